"""Row operations that bring out the order of a root at z = 1, for infinite memory.

Every entry of W - A is a sum of powers of u, up to a common factor z for the forward scheme, where
1/z = 1 - h·u. While the rows' lowest terms are dependent, a combination of rows that cancels them
replaces one row. In the end the determinant vanishes to the sum of the rows' lowest orders.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

from exactstab.model.exact.matrix import Matrix, echelon, null_space, transpose
from exactstab.model.exact.numbers import ONE, ZERO, Number
from exactstab.model.operators import Operator
from exactstab.runtime.progress import progress

Row: TypeAlias = dict[Fraction, dict[int, Number]]
"""For each power of u, its coefficients other than 0 by column."""

# Beyond one for each state. The checker allows as many.
_EXTRA_STEPS = 64


@dataclass(frozen=True)
class Reduction:
    """Each step is a state and a vector with a 1 there. `rows` are the rows of those states."""

    steps: Sequence[tuple[int, tuple[Number, ...]]] = ()
    rows: dict[int, Row] = field(default_factory=dict)


def reduce_rows(matrix: Matrix, operators: Sequence[Operator], rounds: int) -> Reduction | None:
    """None if the lowest terms are still dependent after that many rounds of steps."""
    states, first = range(len(matrix)), operators[0]
    rows = [Row() for _ in states]
    for i, row in enumerate(rows):
        _add(row, {operators[i].alpha: {i: ONE}}, ONE, ZERO)
        _add(row, {ZERO: dict(enumerate(matrix[i]))}, -ONE, ZERO)
        _add(row, {ONE: dict(enumerate(matrix[i]))}, first.h * first.is_forward, ZERO)
    steps: list[tuple[int, tuple[Number, ...]]] = []
    for done in range(rounds + 1):
        progress("dividing out the root at z = 1")
        lowest = [min(row) for row in rows]
        leading = tuple(tuple(r[k].get(j, ZERO) for j in states) for r, k in zip(rows, lowest))
        basis = null_space(transpose(leading))
        if not basis:
            return Reduction(steps, {state: rows[state] for state, _ in steps})
        if done == rounds or len(steps) + len(basis) > len(matrix) + _EXTRA_STEPS:
            break
        # A row that was replaced before is replaced again, so that only few rows grow long.
        ranked = sorted(states, key=lambda i: (-lowest[i], operators[i].alpha))
        for entries, pivot in zip(*echelon(tuple(tuple(v[i] for i in ranked) for v in basis))):
            state, vector = ranked[pivot], tuple(entries[ranked.index(i)] for i in states)
            for i in states:
                if i != state:
                    _add(rows[state], rows[i], vector[i], lowest[state] - lowest[i])
            steps.append((state, vector))
    return None


def _add(target: Row, row: Row, factor: Number, shift: Fraction) -> None:
    """target += factor · u^shift · row."""
    for order, coefficients in row.items() if factor else ():
        total = target.pop(order + shift, {})
        for j, coefficient in coefficients.items():
            total[j] = total.get(j, ZERO) + factor * coefficient
        if remaining := {j: value for j, value in total.items() if value}:
            target[order + shift] = remaining
