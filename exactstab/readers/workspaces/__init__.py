"""Saved variables, of which only some belong to the system.

May import `model`, `text`, `values` and `tables`.
"""
