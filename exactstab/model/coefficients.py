"""Binomial series, over any ring that holds the order α.

The same recurrences serve a rational α, a ball, and α as a polynomial variable.
"""

from fractions import Fraction
from typing import TypeVar

from flint import arb, fmpq, fmpq_poly

Ring = TypeVar("Ring", Fraction, fmpq, fmpq_poly, arb)


def binomials(top: Ring, last: int) -> list[Ring]:
    """C(top, 0), ..., C(top, last)."""
    values = [top * 0 + 1]
    for j in range(last):
        values.append(values[-1] * (top - j) / (j + 1))
    return values


def difference_weights(alpha: Ring, memory: int) -> list[Ring]:
    """P_0(α), ..., P_J(α): the series of (1 - q)^α."""
    return [-value if j % 2 else value for j, value in enumerate(binomials(alpha, memory))]


def normalizer(alpha: Ring, memory: int) -> Ring:
    """N = -(P_1 + ... + P_J), which is 1 - P_J(α - 1)."""
    return 1 - difference_weights(alpha - 1, memory)[-1]
