"""Proofs about many systems at once: ranges of a parameter, and the stability radius.

May import every room of the prover but `details`.
"""
