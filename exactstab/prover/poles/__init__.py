"""One order for all states: locate the f-poles, and count the roots of each.

May import `arithmetic`, `circle`, the prover's shared modules, `model` and `runtime`.
"""
