"""Enclosures of the operators on arcs of the unit circle, and winding counts.

May import `arithmetic`, the prover's shared modules, `model` and `runtime`.
"""
