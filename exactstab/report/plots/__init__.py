"""Pictures, drawn with matplotlib from what has been proved.

May import `model` and `text`.
"""
