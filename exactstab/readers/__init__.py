"""Text, files and other libraries' objects in; a validated system out.

May import `model` and `runtime`.
"""
