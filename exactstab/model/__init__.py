"""Exact numbers, operators, systems and findings.

May import `pickles` only.
"""
