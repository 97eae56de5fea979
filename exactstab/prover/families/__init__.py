"""Proofs about many systems at once: ranges of a parameter, and the stability radius.

May import `coupled` and what that imports.
"""
