"""Coefficients of the finite operators, over any ring that holds the order α.

The same recurrences serve a rational α, a ball, and α as a polynomial variable.
"""

from typing import TypeVar

from flint import arb, fmpq, fmpq_poly

Ring = TypeVar("Ring", fmpq, fmpq_poly, arb)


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


def pade_weights(alpha: Ring, order: int) -> list[Ring]:
    """The numerator of the [M/M] Padé approximant of y^α at y = 1, in ascending powers of y.

    The denominator has the same coefficients in reverse (both are Jacobi polynomials).
    """
    above, below = binomials(order + alpha, order), binomials(order - alpha, order)
    return [a * b for a, b in zip(above, reversed(below))]


def muir_weights(alpha: Ring, order: int) -> list[Ring]:
    """Muir's F_M(q; α), in ascending powers of q."""
    values = [alpha * 0 + 1]
    for n in range(1, order + 1):
        values.append(alpha * 0)
        if n % 2:
            values = [a - alpha / n * b for a, b in zip(values, reversed(values))]
    return values
