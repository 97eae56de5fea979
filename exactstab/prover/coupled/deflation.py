"""Roots of det(W(z) - A) at z = ±1, divided out so that the rest can be wound.

If v·(W(z0) - A) = 0, then v·(W(z) - A) has the entries v_i (w_i(z) - w_i(z0)). That row replaces
one of the matrix, which keeps the determinant, and is divided by the power of |z - z0| that it has.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction

from flint import acb

from exactstab.model.errors import TooLarge
from exactstab.model.exact.matrix import Matrix, add, diagonal, null_space, transpose
from exactstab.model.exact.numbers import ONE, ZERO, Number, number_text, to_ball
from exactstab.model.operators import Operator
from exactstab.prover.arithmetic.balls import real_ball
from exactstab.prover.circle.arcs import Arc
from exactstab.prover.circle.circles import Circle
from exactstab.prover.circle.contour import InfiniteContour
from exactstab.prover.circle.slopes import departure
from exactstab.prover.coupled.row_reduction import Reduction, reduce_rows


@dataclass(frozen=True)
class NullRow:
    """`vector` has a 1 at `state`, and its row vanishes to first order at z = `end`."""

    end: int
    state: int
    vector: tuple[Number, ...]


@dataclass(frozen=True)
class Deflation:
    """`reduction` is for infinite memory at z = 1, where W has no derivative.

    If `transposed`, everything is about the transpose of A.
    """

    transposed: bool = False
    reduction: Reduction = field(default_factory=Reduction)
    nulls: Sequence[NullRow] = ()

    def order(self, end: int) -> Fraction:
        """The determinant behaves like |z - end| to this power."""
        fractional = sum(map(min, self.reduction.rows.values()), ZERO) if end == 1 else ZERO
        return fractional + sum(null.end == end for null in self.nulls)

    def written(self) -> list[list[object]]:
        steps = [NullRow(1, *step) for step in self.reduction.steps]
        return [[n.end, n.state, list(map(number_text, n.vector))] for n in [*steps, *self.nulls]]

    def rows_on(
        self, arc: Arc, circles: Sequence[Circle], mirrored: bool
    ) -> dict[int, dict[int, acb]]:
        """The rows that are replaced on the arc, by state, each with its entries by column."""

        def ball(value: Number) -> acb:
            return to_ball(value).conjugate() if mirrored else to_ball(value)

        rows = {
            null.state: {
                i: ball(v) * departure(circles[i], arc) for i, v in enumerate(null.vector) if v
            }
            for null in self.nulls
            if null.end == arc.end
        }
        contour = circles[0].contour
        if arc.end != -1 and isinstance(contour, InfiniteContour):
            for state, row in self.reduction.rows.items():
                entries, lowest = rows.setdefault(state, {}), min(row)
                for order, coefficients in row.items():
                    exponents = real_ball(order), real_ball(order - lowest)
                    power = contour.base.power(arc, *exponents, contour.poles)
                    for j, coefficient in coefficients.items():
                        entries[j] = entries.get(j, 0) + ball(coefficient) * power
        return rows


def deflation_of(matrix: Matrix, operators: Sequence[Operator]) -> Deflation | None:
    """For infinite and truncated memory. None if no root at z = ±1 can be divided out."""
    first, reduction, transposed = operators[0], Reduction(), False
    if first.is_short_fraction:
        return None
    if first.degree is None:
        found = _reduce_either_way(matrix, operators)
        if found is None:
            return None
        reduction, transposed = found
    matrix, nulls = transpose(matrix) if transposed else matrix, list[NullRow]()
    for end in (1, -1) if first.memory else (-1,):
        with suppress(TooLarge):
            values = [value for each in operators if (value := each.value_at(end)) is not None]
            for v in null_space(transpose(add(diagonal(values), matrix, -ONE))) if values else ():
                nulls.append(NullRow(end, max(i for i, entry in enumerate(v) if entry), v))
    return Deflation(transposed, reduction, nulls) if nulls or reduction.steps else None


def _reduce_either_way(
    matrix: Matrix, operators: Sequence[Operator]
) -> tuple[Reduction, bool] | None:
    """Two equal rows take one step. Two equal columns take many, unless A is transposed."""
    for rounds in (1, 4, 64):
        for transposed in (False, True):
            with suppress(TooLarge):
                found = reduce_rows(transpose(matrix) if transposed else matrix, operators, rounds)
                if found is not None:
                    return found, transposed
    return None
