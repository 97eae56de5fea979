"""Coupled states of different orders: wind the determinant, and expand it where that fails."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from flint import ctx

from exactstab.model.errors import InputError, TooLarge
from exactstab.model.exact.matrix import Matrix
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.operators import Operator
from exactstab.model.transfer import common_order
from exactstab.prover.arithmetic.balancing import balancing
from exactstab.prover.counts.powers import Terms, count_sum
from exactstab.prover.coupled.deflation import Deflation, deflation_of
from exactstab.prover.coupled.determinant import wind_determinant
from exactstab.prover.effort import Effort, Method, OutOfArcs
from exactstab.prover.poles.expansion import by_minors, determinant_in_z
from exactstab.prover.poles.spectrum import count_in_z
from exactstab.prover.tree import Node, branch, open_goal
from exactstab.runtime.progress import progress

# Past floating point, each arc costs n³ operations on balls in Python.
_SMALL, _SMALL_BITS, _LARGE_BITS = 16, 512, 128


def count_coupled(matrix: Matrix, operators: Sequence[Operator], effort: Effort) -> Node:
    """The proof tree for an irreducible matrix whose states do not share one order."""
    if effort.method is Method.REGION:
        raise InputError("method: coupled states of different orders have no f-poles; use winding")
    if effort.method is Method.ROOTS:
        return _by_expansion(matrix, operators, effort)
    shifts = balancing(matrix)
    if not any(shifts):
        return _by_winding(matrix, operators, effort)
    scales = [Fraction(2) ** shift for shift in shifts]
    balanced = tuple(
        tuple(x * (b / a) for x, b in zip(row, scales)) for row, a in zip(matrix, scales)
    )
    return branch({"rule": "balance", "shifts": shifts}, [_by_winding(balanced, operators, effort)])


def _by_winding(matrix: Matrix, operators: Sequence[Operator], effort: Effort) -> Node:
    most = _SMALL_BITS if len(matrix) <= _SMALL else _LARGE_BITS
    deflation, asked = Deflation(), False
    expanded: Node | None = None
    try:
        for bits in replace(effort, max_bits=min(effort.max_bits, most)).precisions():
            with ctx.workprec(bits):
                node = wind_determinant(matrix, operators, deflation, bits, effort.max_arcs)
                if node is None and not asked:
                    asked = True
                    if found := deflation_of(matrix, operators):
                        deflation = found
                        node = wind_determinant(matrix, operators, found, bits, effort.max_arcs)
            if node is not None:
                return node
            if expanded is None and effort.time_for_algebra(bits):
                expanded = _by_expansion(matrix, operators, effort)
                if expanded.step is not None:
                    return expanded
    except OutOfArcs:
        expanded = expanded or _by_expansion(matrix, operators, effort)
        return expanded if expanded.complete else open_goal(effort.out_of_arcs)
    if effort.max_bits < most or expanded is None:
        return open_goal()
    return open_goal(
        f"a root is on the boundary or nearer than {most} bits show, and {expanded.reason}"
    )


def _by_expansion(matrix: Matrix, operators: Sequence[Operator], effort: Effort) -> Node:
    progress("expanding the determinant")
    try:
        if operators[0].degree is None:
            inner = count_sum(*_as_sum(matrix, operators), effort)
            node = branch({"rule": "commensurate"}, [inner])
        else:
            degree = sum(operator.degree or 0 for operator in operators)
            node = count_in_z(determinant_in_z(matrix, operators), degree, effort)
    except TooLarge as error:
        return open_goal(str(error))
    node.unlocated = True
    return node


def _as_sum(matrix: Matrix, operators: Sequence[Operator]) -> tuple[Terms, Operator]:
    """The determinant as a polynomial in an operator whose order divides all the orders.

    For the forward scheme, q = 1 - h·u turns it into a backward problem.
    """
    first = operators[0]
    base = common_order([operator.alpha for operator in operators] + [ONE] * first.is_forward)
    delay = {0: ONE, int(1 / base): -first.h} if first.is_forward else {0: ONE}
    rows = []
    for i, operator in enumerate(operators):
        row: list[Terms] = [{k: -c * entry for k, c in delay.items()} for entry in matrix[i]]
        row[i] = _add_product(row[i], {int(operator.alpha / base): ONE}, {0: ONE}, 1)
        rows.append(row)
    terms = {k: c for k, c in by_minors(rows, _add_product).items() if c}
    return terms, replace(first.unshifted(), alpha=base)


def _add_product(total: Terms | None, left: Terms, right: Terms, sign: int) -> Terms:
    total = total or {}
    for j, b in right.items():
        signed = b * sign
        for k, a in left.items() if signed else ():
            total[j + k] = total.get(j + k, ZERO) + a * signed
    return total
