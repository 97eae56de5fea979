"""Results as text for a terminal, and as JSON.

May import `model` and `pickles`.
"""
