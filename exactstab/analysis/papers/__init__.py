"""The conditions, coefficients and control laws of the papers.

May import `responses`, `analysis` and the packages below it.
"""
