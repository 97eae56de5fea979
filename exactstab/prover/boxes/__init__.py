"""One search over boxes of parameters, on which ranges and margins rest.

May import `families`, `counts` and what that imports.
"""
