"""Floating-point methods and outside tools, measured against proved verdicts.

May import `analysis` and the packages below it.
"""
