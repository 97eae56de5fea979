"""Families of systems: what holds for every point of a box of parameters.

May import `kernel`, `operators`, `formulas` and `rules`.
"""
