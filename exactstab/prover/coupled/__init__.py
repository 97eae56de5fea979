"""Coupled states of different orders: wind the determinant.

May import `arithmetic`, `circle`, `poles`, `function`, the prover's shared modules, `model` and
`runtime`.
"""
