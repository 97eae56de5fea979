"""The evaluator of characteristic functions, on an arc times a box of parameters.

May import `arithmetic`, `circle`, `poles`, the prover's shared modules, `model` and `runtime`.
"""
