"""Keys checked against each other, and made into a system.

May import `model`, `text`, `values` and `tables`.
"""
