"""Bounds on the inverse and the determinant of one matrix. Floats propose, and integers decide."""

from fractions import Fraction
from math import frexp, isqrt, ldexp, prod
from operator import mul
from typing import NamedTuple, TypeAlias

from exactstab.checker.kernel.account import spend
from exactstab.checker.kernel.elementary import argument, pi
from exactstab.checker.kernel.hints import require
from exactstab.checker.kernel.interval import Box, precision
from exactstab.checker.kernel.matrices import Complex, combined, complex_product, identity

WIDTH = 58
"""Matrices come in units of 2^-WIDTH, with entries of about 1 at most."""

_Floats: TypeAlias = list[list[complex]]
_ONE = 1 << WIDTH


class Centred(NamedTuple):
    """‖M⁻¹ - unit · inverse‖_F ≤ error, and arg det M is within 0.01 radians of `angle` · π."""

    inverse: Complex
    unit: Fraction
    error: Fraction
    angle: Fraction


def centred(matrix: Complex, doubt: int) -> Centred:
    """What holds for every M within `doubt` units of the matrix, in the Frobenius norm."""
    spend(80 * len(matrix[0]) ** 3)
    order, lower, upper = _factorize([list(map(complex, *rows)) for rows in zip(*matrix)])
    guess = _inverse(order, lower, upper)
    shift = WIDTH - frexp(max(abs(entry) for row in guess for entry in row))[1]
    inverse, unit = _rounded(guess, shift), Fraction(2) ** (WIDTH - shift)
    size = _norm(inverse) * unit

    # If ‖YM - I‖ ≤ ρ < 1, then ‖M⁻¹ - Y‖ ≤ ‖Y‖ρ/(1 - ρ).
    re, im = complex_product(inverse, matrix)
    at_centre = _norm((combined(re, identity(len(re), 1 << shift), -1), im))
    residual = Fraction(at_centre, 1 << shift) + size * Fraction(doubt, _ONE)
    require(residual < Fraction(1, 2), "a matrix is too near singular for floating point")
    error = size * residual / (1 - residual)

    # LU = M[order] + G. The eigenvalues of M[order]⁻¹G have moduli that sum to at most ‖M⁻¹‖‖G‖,
    # and each turns the determinant by under 1.01 times its modulus.
    left, right = _rounded(lower, WIDTH), _rounded(upper, 0)
    re, im = (
        combined(found, [wanted[i] for i in order], -_ONE)
        for found, wanted in zip(complex_product(left, right), matrix)
    )
    mismatch = Fraction(_norm((re, im)), _ONE * _ONE) + Fraction(doubt, _ONE)
    require((size + error) * mismatch < Fraction(1, 200), "a factorization is too coarse")
    with precision(64 + len(order)):
        pivots = (Box(right[0][i][i], right[1][i][i]) for i in range(len(order)))
        low, high = (argument(prod(pivots, start=Box(1))) / pi()).at(-12)
    require(high - low <= 3, "the angle of a determinant is too uncertain")
    swaps = sum(i > j for k, i in enumerate(order) for j in order[k:])
    return Centred(inverse, unit, error, swaps + Fraction(low + high, 8192))


def _norm(matrix: Complex) -> int:
    """An integer above the Frobenius norm."""
    return isqrt(sum(sum(map(mul, row, row)) for part in matrix for row in part)) + 1


def _rounded(matrix: _Floats, shift: int) -> Complex:
    """Integers near matrix · 2^shift. Zeros and ones stay exact."""
    scale = ldexp(1, shift)
    re = [[int(entry.real * scale) for entry in row] for row in matrix]
    im = [[int(entry.imag * scale) for entry in row] for row in matrix]
    return re, im


def _factorize(rows: _Floats) -> tuple[list[int], _Floats, _Floats]:
    """(order, L, U) with L·U ≈ rows[order].

    Only this is relied on: `order` is a permutation, L is unit lower and U upper triangular.
    """
    size = len(rows)
    order = list(range(size))
    lower: _Floats = [[] for _ in rows]  # by original row, up to the diagonal
    columns: _Floats = [[] for _ in rows]  # of U, down to the diagonal
    for k, column in enumerate(columns):
        rest = {i: rows[i][k] - sum(map(mul, lower[i], column)) for i in order[k:]}
        order[k:] = sorted(rest, key=lambda i: -abs(rest[i]))
        top = order[k]
        for j in range(k, size):
            columns[j].append(rows[top][j] - sum(map(mul, lower[top], columns[j])))
        for i in order[k + 1 :]:
            lower[i].append(rest[i] / rest[top])
    unit_lower = [[*lower[i], 1] + [0j] * (size - k - 1) for k, i in enumerate(order)]
    upper = [[0j] * k + [column[k] for column in columns[k:]] for k in range(size)]
    return order, unit_lower, upper


def _inverse(order: list[int], lower: _Floats, upper: _Floats) -> _Floats:
    """About the inverse of the matrix that was factorized, a row y at a time: y·L·U = e_i."""
    size = len(order)
    upper_columns = list(zip(*upper))
    lower_columns = [column[::-1] for column in zip(*lower)]
    places = sorted(range(size), key=order.__getitem__)
    rows = []
    for i in range(size):
        solved = [1 / upper[i][i]]  # y·L, from column i on
        for j in range(i + 1, size):
            solved.append(-sum(map(mul, solved, upper_columns[j][i:j])) / upper[j][j])
        backwards: list[complex] = []
        for value, column in zip(reversed([0j] * i + solved), reversed(lower_columns)):
            backwards.append(value - sum(map(mul, backwards, column)))
        rows.append([backwards[size - 1 - place] for place in places])
    return rows
