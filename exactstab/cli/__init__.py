"""Options in, report out.

May import every other package.
"""
