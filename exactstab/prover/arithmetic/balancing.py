"""Diagonal similarities by powers of 2. Any exponents are sound, so floats choose them."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import log2
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactstab.model.exact.matrix import Matrix
from exactstab.model.exact.numbers import Number
from exactstab.prover.arithmetic.fixed import size_of

_Floats: TypeAlias = NDArray[np.float64]

_SWEEPS, _NEWTON_STEPS, _HALVINGS = 50, 30, 12


def balanced_by(matrix: Matrix, shifts: Sequence[int]) -> Matrix:
    """The matrix with the entries A_ij · 2^(shift_j - shift_i)."""
    power = cache(lambda exponent: Fraction(2) ** exponent)
    return tuple(
        tuple(x * power(b - a) if x and a != b else x for x, b in zip(row, shifts))
        for row, a in zip(matrix, shifts)
    )


def balancing(matrix: Matrix) -> list[int]:
    """Exponents d that bring the entries A_ij · 2^(d_j - d_i) to a like size (Osborne)."""
    sizes = np.array([[size_of([x]) if x else -np.inf for x in row] for row in matrix], float)
    np.fill_diagonal(sizes, -np.inf)
    return _sweeps(sizes)


def least_norm_balancing(matrix: Matrix) -> list[int]:
    """The exponents that give an irreducible matrix about its least Frobenius norm.

    That makes it as near to normal as scaling can. Sweeps alone stall on a chain of states, where
    each row is as large as its column and yet all the weight lies on one side of the diagonal.
    """
    sizes = np.array([[_log_size(x) if x else -np.inf for x in row] for row in matrix], float)
    np.fill_diagonal(sizes, -np.inf)
    shifts = np.array(_sweeps(sizes.copy()), float)
    for _ in range(_NEWTON_STEPS):
        step = _newton_step(_shifted(sizes, shifts))
        shifts += step
        if np.ptp(step) < 0.25:
            break
    return [round(shift) for shift in shifts - shifts[0]]


def _log_size(value: Number) -> float:
    if isinstance(value, Fraction):
        return log2(abs(value.numerator)) - log2(value.denominator)
    return size_of([value])


def _sweeps(sizes: _Floats) -> list[int]:
    """Even out the largest entry of each row and its column in turn. `sizes` is overwritten."""
    shifts = [0] * len(sizes)
    for _ in range(_SWEEPS):
        before = list(shifts)
        for i in range(len(sizes)):
            step = int((sizes[i].max() - sizes[:, i].max()) / 2)
            if abs(step) > 1:
                sizes[i] -= step
                sizes[:, i] += step
                shifts[i] += step
        if shifts == before:
            break
    return shifts


def _shifted(sizes: _Floats, shifts: _Floats) -> _Floats:
    return sizes + shifts[None, :] - shifts[:, None]


def _row_norms(sizes: _Floats) -> tuple[_Floats, _Floats]:
    """log2 of each row's 2-norm, and each entry's share of its square."""
    largest = sizes.max(axis=1)
    squares = np.exp2(np.maximum(2 * (sizes - largest[:, None]), -500))
    totals = squares.sum(axis=1)
    return largest + np.log2(totals) / 2, squares / totals[:, None]


def _log_norm(sizes: _Floats) -> float:
    return float(_row_norms(sizes.reshape(1, -1))[0][0])


def _newton_step(sizes: _Floats) -> _Floats:
    """Shifts that bring each row's norm nearer to its column's, and do not raise the whole norm."""
    (rows, row_shares), (columns, column_shares) = _row_norms(sizes), _row_norms(sizes.T)
    # A common shift changes nothing, so the Jacobian needs a little more on its diagonal.
    jacobian = (2 + 1e-9) * np.eye(len(sizes)) - row_shares - column_shares
    step: _Floats = np.linalg.solve(jacobian, rows - columns).astype(float)
    step -= step.mean()
    allowed = _log_norm(sizes) + 1e-9
    for _ in range(_HALVINGS):
        if _log_norm(_shifted(sizes, step)) <= allowed:
            return step
        step /= 4
    return np.zeros(len(sizes))
