"""Roots of det(W(z) - A) at z = ±1, divided out so that the rest can be wound.

If v·(W(z0) - A) = 0, then v·(W(z) - A) has the entries v_i (w_i(z) - w_i(z0)). That row replaces
one of the matrix, which keeps the determinant, and is divided by the power of |z - z0| that it has.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from flint import acb, arb

from exactstab.model.errors import TooLarge
from exactstab.model.matrix import Matrix, add, diagonal, echelon, null_space, transpose
from exactstab.model.numbers import ONE, Number, number_text
from exactstab.model.operator import Operator
from exactstab.prover.arcs import Arc
from exactstab.prover.balls import quotient, real_ball, widened
from exactstab.prover.circle import Circle
from exactstab.prover.contour import SLACK, InfiniteContour, turn
from exactstab.prover.truncated import TruncatedContour


@dataclass(frozen=True)
class NullRow:
    """`vector` has a 1 at `state`, and its row vanishes to `order` at z = `end`."""

    end: int
    state: int
    vector: tuple[Number, ...]
    order: Fraction

    def written(self) -> list[object]:
        return [self.end, self.state, [number_text(value) for value in self.vector]]

    def applies_on(self, arc: Arc, operator: Operator) -> bool:
        if self.end == 1 and operator.degree is None:
            return arc.end != -1
        return arc.end == self.end


def null_rows(matrix: Matrix, operators: Sequence[Operator]) -> list[NullRow]:
    """A basis of the left null vectors at each end, for infinite and truncated memory."""
    first, rows = operators[0], list[NullRow]()
    if first.degree is not None and not first.memory:
        return rows
    # In this order of the states, each vector's pivot has the lowest order in the vector.
    states = sorted(range(len(matrix)), key=lambda i: operators[i].alpha)
    for end in (1, -1):
        with suppress(TooLarge):
            values = [value for each in operators if (value := each.value_at(end)) is not None]
            basis = null_space(transpose(add(diagonal(values), matrix, -ONE))) if values else ()
            if not basis:
                continue
            for vector, pivot in zip(*echelon(tuple(tuple(v[i] for i in states) for v in basis))):
                state, entries = states[pivot], dict(zip(states, vector))
                order = operators[state].alpha if end == 1 and first.degree is None else ONE
                rows.append(NullRow(end, state, tuple(entries[i] for i in sorted(states)), order))
    return rows


def departure(circle: Circle, arc: Arc, row: NullRow) -> acb:
    """w(z) - w(end) on the arc, over a positive function that vanishes to the row's order."""
    contour, operator = circle.contour, circle.operator
    if isinstance(contour, InfiniteContour) and row.end == 1:
        excess = real_ball(operator.alpha - row.order)
        return contour.base.power(arc, contour.alpha, excess, contour.poles)
    # By the mean value theorem, the difference quotient lies in the box round dw/dθ.
    w, q = contour.pair(arc)[0], turn(-arc.theta)
    if isinstance(contour, TruncatedContour):
        inner = _slope(contour, arc, q) * contour.gain
        inner = inner / (1 - contour.at_one) if operator.normalized else inner
        inner = inner if contour.poles else inner * q
    else:
        weight = circle.parameters.weight
        inner = (
            -w
            * circle.parameters.alpha
            * q
            * (quotient(arb(1), 1 - q) + quotient(weight, 1 + weight * q))
        )
    slope = acb(0, row.end) * (w * contour.poles - inner)
    return widened(slope, slope.rad() * (SLACK - 1))


def _slope(contour: TruncatedContour, arc: Arc, q: acb) -> acb:
    """S′(q) on an arc that touches q = 1 or q = -1."""
    series = contour.series
    alpha, memory = series.alpha, series.memory
    if arc.end == 1:
        # |S″| is largest at q = 1, where all its terms have one sign.
        bend = series.product * alpha * abs(1 - alpha) / (2 - alpha) * memory * (memory - 1)
        return widened(acb(-alpha * series.product * memory), bend * arc.theta.abs_upper())
    last = turn(-arc.theta * arb(memory))
    return quotient(alpha * (series.at_one * last - contour.sum_on(arc)), 1 - q)
