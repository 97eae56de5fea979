"""The proof that a small disc holds exactly m roots.

On a disc of radius r about c, F(c + t) = Σ_{k<m} a_k t^k + t^m R(t), where R is a mean of the m-th
Taylor coefficient over the disc. If |R| r^m > Σ |a_k| r^k there, then by Rouché's theorem F has as
many roots in the disc as t^m R has, which is m.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import pi
from typing import Any, NamedTuple

import numpy as np
from flint import acb, acb_mat, acb_series, arb, ctx

from exactstab.prover.arithmetic.balls import less, widened
from exactstab.prover.roots.factors import Factor
from exactstab.prover.roots.values import Jets, NoValue

_MOST_MULTIPLICITY = 8
_MOST_STEPS = 9
_SMALL_MATRIX = 3


class Disc(NamedTuple):
    """A ball of v with at least `multiplicity` roots."""

    ball: acb
    multiplicity: int
    is_real: bool
    """Whether s or z is proved to be real."""
    neighbour: complex | None
    """Unproved: another root, too close for floating point to have told it apart."""


def enclose(factor: Factor, guess: complex) -> Disc | None:
    """The roots that lie at the guess, if any are shown to."""
    scale = abs(guess) or 1.0
    with _full_series(), suppress(NoValue, ZeroDivisionError, np.linalg.LinAlgError):
        local = _Local(factor, guess)
        for multiplicity in range(1, _MOST_MULTIPLICITY + 1):
            centre = local.polished(acb(guess), multiplicity, scale)
            if centre is not None and (disc := local.disc(centre, multiplicity, scale)):
                return disc
    return None


@contextmanager
def _full_series() -> Iterator[None]:
    """FLINT cuts each series at a global cap, which a caller may lower, and gives 0 past it."""
    before, ctx.cap = ctx.cap, _MOST_MULTIPLICITY + 2
    try:
        yield
    finally:
        ctx.cap = before


class _Local:
    """A function with the factor's roots near a point: the determinant of a Schur complement."""

    def __init__(self, factor: Factor, guess: complex) -> None:
        self.factor = factor
        self.kept = factor.size
        self.parts = {monomial: [part] for monomial, part in factor.parts.items()}
        if factor.size > _SMALL_MATRIX:
            rows, columns = _singular_corner(factor, guess)
            self.kept = len(rows)
        if self.kept < factor.size:
            self.parts = {m: _quartered(part, rows, columns) for m, part in factor.parts.items()}

    def taylor(self, ball: acb, terms: int) -> list[acb]:
        jets = Jets(self.factor.plane, ball, terms)
        weighted = [(jets.monomial(monomial), blocks) for monomial, blocks in self.parts.items()]
        blocks = [
            [_sum([parts[index] * jet[k] for jet, parts in weighted]) for k in range(terms)]
            for index in range(len(weighted[0][1]))
        ]
        corner = blocks[0] if len(blocks) == 1 else _complement(*blocks)
        span = range(self.kept)
        rows = [[acb_series([m[i, j] for m in corner], prec=terms) for j in span] for i in span]
        value = _determinant(rows)
        return [value[k] for k in range(terms)]

    def polished(self, centre: acb, multiplicity: int, scale: float) -> acb | None:
        """Newton's method on the derivative in which a root of this multiplicity is simple."""
        for _ in range(_MOST_STEPS):
            *_, value, slope = self.taylor(centre, multiplicity + 1)
            if value.contains(0):
                return centre
            step = value.mid() / (slope.mid() * multiplicity)
            if not less(abs(step), arb(scale) / 16):
                return None
            centre = (centre - step).mid()
            if less(abs(step), arb(scale) * arb((1, -ctx.prec // 3))):
                return centre
        return None

    def disc(self, centre: acb, multiplicity: int, scale: float) -> Disc | None:
        on_axis = self._on_axis(centre, scale)
        centre = centre if on_axis is None else on_axis
        *lower, leading, following = self.taylor(centre, multiplicity + 2)
        radius = arb(scale) * arb((1, -ctx.prec))
        for k, coefficient in enumerate(lower):
            ratio = (coefficient.abs_upper() / leading.abs_lower()).upper()
            if not ratio.is_zero():  # FLINT's cube root of 0 is NaN.
                radius = radius.max(3 * ratio.root(multiplicity - k)).upper()
        if not less(radius, arb(min(scale, 1) if self.factor.plane.in_z else scale) / 1000):
            return None
        ball = widened(centre, radius)
        least = self.taylor(ball, multiplicity + 1)[-1].abs_lower()
        rest = sum((abs(c) * radius**k for k, c in enumerate(lower)), arb(0))
        if not less(rest, least * radius**multiplicity):
            return None
        gap = leading / following
        is_close = less(abs(gap), arb(scale) / 10**4)
        # A real function's only root in a disc about the real axis is its own mirror image.
        is_real = on_axis is not None and multiplicity == 1
        return Disc(ball, multiplicity, is_real, complex(centre - gap) if is_close else None)

    def _on_axis(self, centre: acb, scale: float) -> acb | None:
        """The point with real s or z, if the centre is all but that."""
        if not self.factor.is_real:
            return None
        turns = round(float(centre.imag) / pi) if self.factor.plane.in_z else 0
        height = arb.pi() * turns
        is_near = less(abs(centre.imag - height), arb(scale) * arb((1, -ctx.prec // 3)))
        return acb(centre.real, height) if is_near else None


def _singular_corner(factor: Factor, guess: complex) -> tuple[list[int], list[int]]:
    """Rows and columns without which the matrix seems to be regular at the guess."""
    point = guess or 1e-9
    with np.errstate(all="ignore"):
        matrix, beside = factor.floats(np.array([point, point + 0.1 * (abs(guess) or 1)]))
        sizes = abs(matrix) + abs(beside)
        by_row = sizes.max(axis=1, keepdims=True)
        matrix = matrix / by_row / (sizes / by_row).max(axis=0)
    left, values, right = np.linalg.svd(matrix)
    nullity = max(int((values < 1e-7).sum()), 1)
    if nullity > _MOST_MULTIPLICITY:
        raise NoValue
    return _pivots(left.T[-nullity:]), _pivots(right[-nullity:])


def _pivots(vectors: Any) -> list[int]:
    chosen = []
    while len(vectors):
        first, index = vectors[0], int(abs(vectors[0]).argmax())
        chosen.append(index)
        vectors = vectors[1:] - np.outer(vectors[1:, index] / first[index], first)
    return chosen


def _quartered(matrix: acb_mat, rows: list[int], columns: list[int]) -> list[acb_mat]:
    """The corner, the rest of its rows, the rest of its columns, and the remainder."""
    entries, every = matrix.tolist(), range(matrix.nrows())
    return [
        acb_mat([[entries[i][j] for j in across] for i in down])
        for down in (rows, [i for i in every if i not in rows])
        for across in (columns, [j for j in every if j not in columns])
    ]


def _complement(
    D: list[acb_mat], C: list[acb_mat], B: list[acb_mat], P: list[acb_mat]
) -> list[acb_mat]:
    """The series of D - C P^-1 B. Raises ZeroDivisionError unless P is shown to be regular."""
    X: list[acb_mat] = []
    for k in range(len(P)):
        X.append(P[0].solve(_sum([B[k], *(-(P[k - i] * X[i]) for i in range(k))])))
    return [D[k] - _sum([C[k - i] * X[i] for i in range(k + 1)]) for k in range(len(P))]


def _sum(matrices: list[acb_mat]) -> acb_mat:
    return sum(matrices[1:], matrices[0])


def _determinant(rows: list[list[Any]]) -> Any:
    """By minors, each made once: the matrix is singular, so nothing may be divided by."""
    minors = {1 << j: entry for j, entry in enumerate(rows[0])}
    for row in rows[1:]:
        larger: dict[int, Any] = {}
        for used, minor in minors.items():
            for j, entry in enumerate(row):
                if not used >> j & 1:
                    product = minor * entry * (-1) ** (used >> j).bit_count()
                    larger[used | 1 << j] = larger.get(used | 1 << j, 0) + product
        minors = larger
    return minors.popitem()[1]
