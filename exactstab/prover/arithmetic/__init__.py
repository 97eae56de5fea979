"""Balls, and integer matrices in fixed point.

May import `model`.
"""
