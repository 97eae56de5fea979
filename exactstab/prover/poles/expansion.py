"""A system's characteristic function, multiplied out exactly."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from exactstab.model import limits
from exactstab.model.errors import TooLarge
from exactstab.model.exact.matrix import Matrix, characteristic, submatrix
from exactstab.model.exact.polynomial import Poly, dense
from exactstab.model.operators import Operator
from exactstab.model.system import System, denominator_terms
from exactstab.prover.blocks import irreducible_blocks

Entry = TypeVar("Entry")

# The checker expands by minors, whose number doubles with each state.
EXPANDED_STATES = 8


def by_minors(
    rows: Sequence[Sequence[Entry]], combine: Callable[[Entry | None, Entry, Entry, int], Entry]
) -> Entry:
    """The determinant by Laplace expansion. `combine(total, a, b, sign)` is total + sign·a·b."""
    _require_few_states(len(rows))
    minors = {1 << j: entry for j, entry in enumerate(rows[0])}
    for row in rows[1:]:
        larger: dict[int, Entry] = {}
        for columns, minor in minors.items():
            for j, entry in enumerate(row):
                if not columns >> j & 1:
                    key, sign = columns | 1 << j, (-1) ** (columns >> j).bit_count()
                    larger[key] = combine(larger.get(key), minor, entry, sign)
        minors = larger
    return minors[2 ** len(rows) - 1]


def determinant_in_z(matrix: Matrix, operators: Sequence[Operator]) -> Poly:
    """det(diag(U_i(z)) - diag(V_i(z)) A), for finite operators."""
    _require_degree(sum(operator.degree or 0 for operator in operators))
    if len(set(operators)) == 1:
        return characteristic(matrix).homogeneous(*operators[0].fraction())
    _require_few_states(len(matrix))
    rows = []
    for i, operator in enumerate(operators):
        top, bottom = operator.fraction()
        rows.append([top * int(i == j) - bottom * entry for j, entry in enumerate(matrix[i])])
    return by_minors(rows, lambda total, a, b, sign: (total or Poly()) + a * b * sign)


def polynomial_in_z(system: System) -> Poly:
    """The characteristic polynomial of a system with finite operators."""
    if system.tf is not None:
        operator = system.operator
        poly = dense(denominator_terms(system))
        _require_degree((poly.degree + system.excess) * (operator.degree or 0))
        top, bottom = operator.fraction()
        return poly.homogeneous(top, bottom) * bottom**system.excess
    matrix, total = system.closed_loop(), Poly.of([1])
    _require_degree(sum(operator.degree or 0 for operator in system.operators))
    for states in irreducible_blocks(matrix):
        total *= determinant_in_z(submatrix(matrix, states), [system.operators[i] for i in states])
    return total


def _require_few_states(states: int) -> None:
    if states > EXPANDED_STATES:
        raise TooLarge(
            f"more than {EXPANDED_STATES} coupled states of different orders are not expanded"
        )


def _require_degree(degree: int) -> None:
    if degree > limits.POLYNOMIAL_DEGREE:
        raise TooLarge(f"the polynomial in z has degree above {limits.POLYNOMIAL_DEGREE:,}")
