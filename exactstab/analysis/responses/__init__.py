"""Time responses.

May import `analysis` and the packages below it.
"""
