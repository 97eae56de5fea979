"""Characteristic functions that are wound as they stand, without f-poles.

May import `arithmetic`, `circle`, `poles`, the prover's shared modules, `model` and `runtime`.
"""
