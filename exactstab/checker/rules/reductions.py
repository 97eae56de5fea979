"""Rules that replace a goal by simpler ones, through exact identities."""

from dataclasses import replace
from fractions import Fraction
from math import prod
from typing import Any

from exactstab.checker.goals import (
    Count,
    FunctionGoal,
    ImproperGoal,
    MatrixGoal,
    PolynomialGoal,
)
from exactstab.checker.kernel import matrices
from exactstab.checker.kernel.account import keep, spend, spend_on_integers
from exactstab.checker.kernel.exact import (
    MAX_POWER,
    ONE,
    Poly,
    common_order,
    form,
    multiplied,
    plus,
    polynomial,
)
from exactstab.checker.kernel.hints import integer, listed, require
from exactstab.checker.operators.arcs import UNIT, single
from exactstab.checker.operators.infinite import Infinite
from exactstab.checker.operators.rational import DISCRETE


def blocks(goal: MatrixGoal | FunctionGoal, states: Any) -> Count:
    """The determinant of a block triangular matrix is the product of those of its blocks."""
    for group, block in diagonal_blocks(goal.matrix, states):
        goal.open(goal.with_matrix(block, group))
    return Count()


def diagonal_blocks(matrix: matrices.Matrix, states: Any) -> list[tuple[list[int], Any]]:
    """Each group of states with its block, if the matrix is block triangular."""
    size = len(matrix)
    groups = [[integer(i, 0, size - 1) for i in listed(group, 1)] for group in listed(states)]
    order = [i for group in groups for i in group]
    require(sorted(order) == list(range(size)), "the blocks do not hold each state once")
    earlier: list[int] = []
    for group in groups:
        require(not any(matrix[i][j] for i in group for j in earlier), "not block triangular")
        earlier += group
    return [(group, [[matrix[i][j] for j in group] for i in group]) for group in groups]


def characteristic(goal: MatrixGoal) -> Count:
    """With one operator, det(w I - A) is the characteristic polynomial of A, taken at w."""
    poly = matrices.characteristic(goal.matrix)
    goal.open(PolynomialGoal([goal.operator], poly))
    return Count()


def factor(goal: PolynomialGoal, factors: Any) -> Count:
    """The roots of a product are those of its factors."""
    pairs = (listed(pair, 2, 2) for pair in listed(factors))
    parts = [(polynomial(terms), integer(times, 1, MAX_POWER)) for terms, times in pairs]
    degree = sum(part.degree * times for part, times in parts)
    require(all(part.degree > 0 for part, _ in parts), "a factor is constant")
    require(degree == goal.poly.degree, "the degrees of the factors do not add up")
    whole = prod((part**times for part, times in parts), start=ONE)
    is_multiple = (whole * goal.poly.lead).equals(goal.poly * whole.lead)
    require(is_multiple, "the product is not the polynomial")
    for part, times in parts:
        goal.open(PolynomialGoal(goal.operators, part), times)
    return Count()


def balance(goal: MatrixGoal | FunctionGoal, shifts: Any) -> Count:
    """A diagonal similarity, by 2^shift, commutes with W and keeps the determinant."""
    goal.open(goal.with_matrix(balanced(goal.matrix, shifts)))
    return Count()


def balanced(matrix: matrices.Matrix, shifts: Any) -> matrices.Matrix:
    size = len(matrix)
    powers = [integer(shift, -(10**5), 10**5) for shift in listed(shifts, size, size)]
    keep(0, sum(abs(b - a) for row, a in zip(matrix, powers) for x, b in zip(row, powers) if x))
    return [
        [_shifted(x, b - a) if x else x for x, b in zip(row, powers)]
        for row, a in zip(matrix, powers)
    ]


def _shifted(value: Any, shift: int) -> Any:
    """value · 2^shift."""
    up, down = max(shift, 0), max(-shift, 0)
    if type(value) is not Fraction:
        return value * Fraction(1 << up, 1 << down)
    top, bottom = value.numerator << up, value.denominator << down
    spend_on_integers(2, top.bit_length() + 500, bottom.bit_length() + 500)
    return Fraction(top, bottom)


def transpose(goal: MatrixGoal) -> Count:
    """W is diagonal, so W - A and W - Aᵀ have the same determinant."""
    matrix = matrices.transpose(goal.matrix)
    goal.open(MatrixGoal(goal.operators, matrix))
    return Count()


def substitute(goal: PolynomialGoal, power: Any) -> Count:
    """Without the forward shift, w^k for infinite memory is the operator of order kα."""
    operator, stride = goal.operator, integer(power, 1, MAX_POWER)
    order = single(operator.alpha) * stride
    is_power = isinstance(operator, Infinite) and not operator.forward
    require(is_power, "w^k is no operator of this kind")
    require(order < 2, "the new order is not under 2")
    require(not any(k % stride for k in goal.poly.terms), "not a polynomial in that power")
    poly = Poly((k // stride, c) for k, c in goal.poly.terms.items())
    goal.open(PolynomialGoal([replace(operator, alpha=(order, order))], poly))
    return Count()


def _determinant(matrix: matrices.Matrix, fractions: list[tuple[Poly, Poly]]) -> Poly:
    """det(diag(U) - diag(V)·A)."""
    rows = [
        [top * int(i == j) + bottom * entry * -1 for j, entry in enumerate(matrix[i])]
        for i, (top, bottom) in enumerate(fractions)
    ]
    determinant: Poly = by_minors(rows)
    return determinant


def by_minors(rows: matrices.Matrix) -> Any:
    """The determinant over any ring. A minor's key has a bit for each of its columns."""
    spend(5000 * len(rows) << len(rows))
    minors = {1 << j: entry for j, entry in enumerate(rows[0])}
    for row in rows[1:]:
        larger: dict[int, Any] = {}
        for columns, minor in minors.items():
            for j, entry in enumerate(row):
                if columns >> j & 1:
                    continue
                later_columns = (columns >> j).bit_count()
                term = multiplied(minor, entry * -1 if later_columns % 2 else entry)
                key = columns | 1 << j
                larger[key] = plus(larger[key], term) if key in larger else term
        minors = larger
    return minors[2 ** len(rows) - 1]


def expand(goal: MatrixGoal | PolynomialGoal) -> Count:
    """Finite operators make the goal a polynomial in z. Degrees that it lacks are roots at ∞."""
    forms = [operator.in_z() for operator in goal.operators]
    fractions = [(top, bottom) for top, bottom, _ in forms]
    degree = sum(order for _, _, order in forms)
    if isinstance(goal, PolynomialGoal):
        degree *= goal.poly.degree
    require(goal.operators[0] != DISCRETE, "nothing to expand")
    if isinstance(goal, PolynomialGoal):
        poly = form(goal.poly.dense(), *fractions[0])
    else:
        poly = _determinant(goal.matrix, fractions)
    goal.open(PolynomialGoal([DISCRETE], poly))
    return Count(degree - poly.degree)


def excess(goal: ImproperGoal) -> Count:
    """An improper transfer function has the roots of V as poles, besides its denominator's."""
    operator = goal.operator
    goal.open(PolynomialGoal(goal.operators, goal.poly))
    if operator.forward or operator == DISCRETE:  # V = q
        return Count(goal.excess)
    if isinstance(operator, Infinite):  # V = (1 + aq)^α
        return Count(on_boundary=single(operator.weight) == 1)
    # V does not depend on the period, which may be a range.
    _, bottom, degree = replace(operator, h=UNIT).in_z()
    goal.open(PolynomialGoal([DISCRETE], bottom), goal.excess)
    return Count(goal.excess * (degree - bottom.degree))


def _power(exponent: Fraction) -> Poly:
    return Poly([(integer(int(exponent), 1, MAX_POWER), Fraction(1))])


def commensurate(goal: MatrixGoal) -> Count:
    """Every u^α is a power of one operator. So is q = 1 - h·u, which removes the forward shift."""
    first = goal.operators[0]
    require(isinstance(first, Infinite), "the memory is not infinite")
    orders = [single(each.alpha) for each in goal.operators] + [Fraction(1)] * first.forward
    base = common_order(orders)
    bottom = ONE + _power(1 / base) * -single(first.h) if first.forward else ONE
    tops = [_power(order / base) for order in orders[: len(goal.matrix)]]
    poly = _determinant(goal.matrix, [(top, bottom) for top in tops])
    operator = replace(first, forward=False, alpha=(base, base))
    goal.open(PolynomialGoal([operator], poly))
    return Count()
