"""Root counts of characteristic functions: formulas, and sparse sums of powers.

May import `function` and what that imports.
"""
