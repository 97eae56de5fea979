"""Floating-point methods and outside tools, measured against proved verdicts."""
