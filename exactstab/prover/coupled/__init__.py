"""Coupled states of different orders: wind the determinant.

May import `counts` and what that imports.
"""
