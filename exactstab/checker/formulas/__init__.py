"""Formulas, and their enclosures on cells. May import the kernel and the operators."""
