"""Terminal text, proof logs and plots. No decision is taken here.

May import `model` and `pickles`, and for proof logs `checker`.
"""
