"""Counts roots in exact and ball arithmetic, and writes the steps of the proof.

May import `model` and `runtime`.
"""
