"""Constants that must differ from 0. Formulas apply few identities, so 0 can hide in them."""

from collections.abc import Sequence

from exactstab.checker.formulas.affine import added, constant, reciprocal
from exactstab.checker.formulas.cells import Evaluator, Region
from exactstab.checker.formulas.ring import Scalar
from exactstab.checker.kernel.interval import precision
from exactstab.checker.kernel.matrices import Matrix

_PRECISIONS = (128, 1024, 4096)


def has_nonzero(values: Sequence[Scalar]) -> bool:
    """Whether one of the constants is shown not to be 0."""
    return any(_has_pivots([[value]], bits) for bits in _PRECISIONS for value in values)


def is_regular(matrix: Matrix) -> bool:
    """Whether a square matrix of constants is shown to have an inverse."""
    return any(_has_pivots(matrix, bits) for bits in _PRECISIONS)


def _has_pivots(matrix: Matrix, bits: int) -> bool:
    """Gauss's elimination on enclosures, in which each pivot must exclude 0."""
    with precision(bits):
        cell = Evaluator().cell((None, None), Region({}))
        rows = [[cell.of(entry) for entry in row] for row in matrix]
        while rows:
            usable = [row for row in rows if abs(row[0].centre) > row[0].spread * 2]
            if not usable:
                return False
            pivot = max(usable, key=lambda row: row[0].size)
            scale = reciprocal(pivot[0]) * constant(-1)
            step = [entry * scale for entry in pivot[1:]]
            rows = [
                [added([entry, row[0] * other]) for entry, other in zip(row[1:], step)]
                for row in rows
                if row is not pivot
            ]
    return True
