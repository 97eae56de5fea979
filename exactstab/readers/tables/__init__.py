"""Matrices as they are typed, pasted or saved, with their titles and labels.

May import `model`, `text` and `values`.
"""
