"""Exact and interval arithmetic, and the reading of untrusted values. Imports nothing else."""
