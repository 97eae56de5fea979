"""Facts for the report, on which no verdict rests.

May import `function` and what that imports.
"""
