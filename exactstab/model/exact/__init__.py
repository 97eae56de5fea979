"""Exact numbers, matrices and polynomials, and their digits.

May import the errors and limits of `model`, and `pickles`.
"""
