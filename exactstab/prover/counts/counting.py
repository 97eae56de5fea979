"""The count for an equation with delays, constants or powers of sums, at one point."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from flint import ctx

from exactstab.model.errors import TooLarge
from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.numbers import number_text
from exactstab.model.exact.polynomial import Poly
from exactstab.model.finding import Count
from exactstab.model.formulas import ring
from exactstab.model.formulas.equation import Equation
from exactstab.model.formulas.ring import Scalar
from exactstab.model.formulas.values import ball_of
from exactstab.model.operators import UNIT_DELAY, Operator, Scheme, operator_of
from exactstab.model.operators.scheme import fixed_values
from exactstab.prover.blocks import blocks_node, irreducible_blocks
from exactstab.prover.counts.cuts import numerator_hints, require_analytic
from exactstab.prover.counts.oscillators import count_by_signs
from exactstab.prover.counts.powers import count_sum
from exactstab.prover.counts.winding import wind
from exactstab.prover.effort import Effort, OutOfArcs
from exactstab.prover.function import algebra, infinity
from exactstab.prover.function.building import Function, Rows, function_of
from exactstab.prover.function.cells import Evaluator, Region
from exactstab.prover.function.directions import Tester
from exactstab.prover.tree import Node, branch, open_goal

# Up to this many states the determinant is multiplied out at once: its arcs are far longer.
_EXPANDED_FIRST = 3
# Past floating point, each arc of a determinant costs n³ operations on balls in Python.
_MOST_MATRIX_BITS = 512

FRAGILE = (
    "the equation is neutral, and its leading delayed terms are neither weaker than the undelayed "
    "one nor is the longest delay's stronger, so roots may crowd the axis at high frequencies"
)


def count_equation(equation: Equation, effort: Effort) -> Node:
    """The proof tree for a resolved equation without intervals."""
    function = function_of(equation)
    require_analytic(function)
    counter = Counter(function.is_bounded, effort, equation.operator.is_continuous)
    if equation.tf is None:
        return counter.rows(function.factors[0][0])
    return count_product(function, effort, counter)


def _has_nonzero(values: tuple[Scalar, ...]) -> bool:
    """Whether one is shown not to be 0, with bits to spare for the checker's coarser enclosures."""
    for bits in (64, 512, 3072):
        with ctx.workprec(bits):
            if any(abs(ball_of(value)) > 0 for value in values):
                return True
    return False


def count_product(function: Function, effort: Effort, counter: Counter | None = None) -> Node:
    if not all(map(_has_nonzero, function.leading)):
        return open_goal("the leading terms may cancel, so the degree is not certain")
    cuts = numerator_hints(function)
    if cuts is None:
        return open_goal("it is not shown that the numerator is analytic on the unstable side")
    step, is_improper = {"rule": "factors"} | cuts, False
    if function.numerator and not function.is_bounded:
        for bits in effort.precisions():
            with ctx.workprec(bits):
                test = partial(infinity.is_improper, function=function)
                if found := infinity.first_at_infinity(test, Evaluator(), Region({})):
                    is_improper, step = found[0], step | found[1]
                    step["bits"] = max(bits, cuts.get("bits", 0))
                    break
        else:
            return open_goal("it is not shown whether the transfer function is proper")
    counter = counter or Counter(function.is_bounded, effort)
    nodes = [counter.rows(rows) for rows, _ in function.factors]
    node = branch(step, nodes, [times for _, times in function.factors])
    node.count = node.count._replace(on_boundary=node.count.on_boundary or is_improper)
    return node


class Counter:
    """With `in_s`, roots on the boundary are reported in the s-plane."""

    def __init__(self, is_bounded: bool, effort: Effort, in_s: bool = False) -> None:
        self.is_bounded, self.effort, self.in_s = is_bounded, effort, in_s

    def rows(self, rows: Rows) -> Node:
        pattern: Any = rows
        blocks = irreducible_blocks(pattern)
        nodes = [self._block([[rows[i][j] for j in states] for i in states]) for states in blocks]
        return blocks_node(blocks, nodes)

    def _block(self, rows: Rows) -> Node:
        if len(rows) == 1:
            return self.scalar(rows[0][0])
        if len(rows) <= _EXPANDED_FIRST and (node := self._by_minors(rows)).step:
            return node
        shifts = balancing_shifts(rows)
        if not any(shifts):
            return self._matrix(rows)
        return branch({"rule": "balance", "shifts": shifts}, [self._matrix(balanced(rows, shifts))])

    def _by_minors(self, rows: Rows) -> Node:
        try:
            value = algebra.determinant(rows)
        except TooLarge as error:
            return open_goal(str(error))
        return branch({"rule": "minors"}, [self.scalar(value)])

    def _wind(self, rows: Rows, bits: int) -> Node | None:
        with ctx.workprec(bits):
            return wind(rows, self.is_bounded, Evaluator(), bits, self.effort.max_arcs)

    def _matrix(self, rows: Rows, combinations: int = 0) -> Node:
        effort = replace(self.effort, max_bits=min(self.effort.max_bits, _MOST_MATRIX_BITS))
        expanded = None
        try:
            for attempt, bits in enumerate(effort.precisions()):
                if node := self._wind(rows, bits):
                    return node
                may_combine = not attempt and combinations < len(rows) + 8
                if may_combine and (found := algebra.null_combination(rows, Evaluator())):
                    inner = self._matrix(algebra.combined(rows, *found), combinations + 1)
                    step = {"state": found[0], "vector": list(map(number_text, found[1]))}
                    return branch({"rule": "combine"} | step, [inner])
                if expanded is None and (expanded := self._by_minors(rows)).step:
                    return expanded
        except OutOfArcs:
            return open_goal(effort.out_of_arcs)
        return open_goal(f"a root is on the boundary or nearer than {effort.max_bits} bits show")

    def scalar(self, value: Scalar) -> Node:
        effort, asked_algebra = self.effort, False
        for bits in effort.precisions():
            reason = None
            try:
                if node := self._wind([[value]], bits) or self._chain(value, bits):
                    return node
            except OutOfArcs:
                reason = effort.out_of_arcs
            if not asked_algebra and (reason or effort.time_for_algebra(bits)):
                asked_algebra = True
                if node := self._divided(value):
                    return node
            if asked_algebra and (node := self._by_signs(value, bits)):
                return node
            if reason:
                return open_goal(reason)
        return open_goal(self._why_undecided(value))

    def _chain(self, value: Scalar, bits: int) -> Node | None:
        if not any(atom == ring.DELAY for atom, _ in ring.all_powers(value)):
            return None
        with ctx.workprec(bits):
            evaluator, region = Evaluator(), Region({})
            if Tester([[value]], evaluator, {}).terms_at(-1, region):
                return None
            test = partial(infinity.has_chain, value=value)
            found = infinity.first_at_infinity(test, evaluator, region)
        if found is None:
            return None
        step = {"rule": "chain", "bits": bits} | found[1]
        return Node(step, Count(1, complete=False), unlocated=True)

    def _by_signs(self, value: Scalar, bits: int) -> Node | None:
        with ctx.workprec(bits), suppress(TooLarge):
            return count_by_signs(value, self.is_bounded, self.in_s)
        return None

    def _divided(self, value: Scalar) -> Node | None:
        try:
            division = algebra.shared_polynomial(value, self.is_bounded)
        except TooLarge:
            return None
        if division is None:
            return None
        step, inner, at_infinity = self.exact_factor(division)
        return branch(step, [inner, self.scalar(division.quotient)], at_infinity=at_infinity)

    def exact_factor(self, division: algebra.Division) -> tuple[dict[str, Any], Node, int]:
        """The step that divides by it, its proof, and how many roots it has at z = ∞."""
        factor, order, _ = division
        step: dict[str, Any] = {"rule": "divide", "factor": factor.written()}
        operator: Operator
        if order is None:
            in_z, operator = Poly.of(factor.coefficients()[::-1]), UNIT_DELAY
        else:
            in_z, step["order"] = factor, exact_text(order)
            scheme = Scheme.CONTINUOUS
            operator = operator_of(scheme, alpha=order, **fixed_values(scheme))
        inner = count_sum(in_z.sparse(), operator, self.effort)
        inner.unlocated = True
        return step, inner, factor.degree - in_z.degree

    def _why_undecided(self, value: Scalar) -> str:
        with ctx.workprec(self.effort.max_bits):
            evaluator = Evaluator()
            settled = Tester([[value]], evaluator, {}).terms_at(-1, Region({}))
            if not settled and infinity.kind_of(value, evaluator) in ("neutral", "advanced"):
                return FRAGILE
        return f"{self.effort.out_of_bits} (a root may lie exactly on the boundary)"


def balancing_shifts(rows: Rows) -> list[int]:
    """Exponents that bring the entries to a like size, judged by their largest coefficients."""
    from exactstab.prover.arithmetic.balancing import balancing  # NumPy is slow to load

    def largest(entry: Scalar) -> Any:
        return max(ring.terms_of(entry).values(), key=lambda c: abs(complex(c)), default=0)

    return balancing(tuple(tuple(map(largest, row)) for row in rows))


def balanced(rows: Rows, shifts: list[int]) -> Rows:
    scales = [Fraction(2) ** shift for shift in shifts]
    return [[x * (b / a) for x, b in zip(row, scales)] for row, a in zip(rows, scales)]
