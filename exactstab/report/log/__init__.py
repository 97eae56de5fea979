"""A checked proof as numbered mathematical steps.

May import `model`, `checker` and `text`.
"""
