"""Questions about a stored proof: does it hold, of which system, and why.

May import `analysis` and the packages below it.
"""
