"""Bytes to text, TOML and JSON documents, and the grammar of expressions.

May import `model`.
"""
