"""The public questions, each answered through the prover.

May import every package but `cli`.
"""
