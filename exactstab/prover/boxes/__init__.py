"""One search over boxes of parameters, on which ranges and margins rest.

May import `families`, `function` and what that imports.
"""
