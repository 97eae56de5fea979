"""Single values and the names of keys, from Python and from other libraries.

May import `model` and `text`.
"""
