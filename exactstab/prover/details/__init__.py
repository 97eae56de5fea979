"""Facts for the report, on which no verdict rests.

May import `arithmetic`, `circle`, `poles`, the prover's shared modules, `model` and `runtime`.
"""
