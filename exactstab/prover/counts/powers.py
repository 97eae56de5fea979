"""Sparse sums of powers of w, such as the denominator of a tf with many-digit orders.

Their degree in the base order can be in the millions, so they are wound as they stand.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import gcd
from typing import TypeAlias

from flint import acb, arb, ctx

from exactstab.model import limits
from exactstab.model.errors import TooLarge
from exactstab.model.exact.matrix import is_real_matrix
from exactstab.model.exact.numbers import ONE, Number, to_ball
from exactstab.model.exact.polynomial import Poly, dense
from exactstab.model.finding import Count
from exactstab.model.operators import Operator
from exactstab.prover.arithmetic.balls import excludes_zero, real_ball, sign, widened
from exactstab.prover.circle.arcs import Arc, cover
from exactstab.prover.circle.circles import Circle
from exactstab.prover.circle.contour import InfiniteContour, turn
from exactstab.prover.circle.winding import direction, winding_number, winding_step
from exactstab.prover.effort import Effort, Method, OutOfArcs
from exactstab.prover.poles.factors import product_node
from exactstab.prover.poles.spectrum import count_polynomial
from exactstab.prover.tree import Node, branch, open_goal

Terms: TypeAlias = dict[int, Number]

# Up to this degree the f-poles are located, which also settles repeated and boundary roots.
_LOCATED_DEGREE = 64
# Factors with boundary roots are looked for among the polynomials in s^(1/60).
_SIMPLE_DENOMINATOR = 60


def count_product(factors: Sequence[tuple[Terms, int]], operator: Operator, effort: Effort) -> Node:
    return product_node(factors, [count_sum(terms, operator, effort) for terms, _ in factors])


def count_sum(terms: Terms, operator: Operator, effort: Effort) -> Node:
    """The proof tree for Σ terms[k] · w^k."""
    lowest, degree = min(terms), max(terms)
    if degree <= _LOCATED_DEGREE:
        return count_polynomial(dense(terms), operator, effort)
    if lowest:
        rest = {k - lowest: c for k, c in terms.items()}
        return count_product([({1: ONE}, lowest), *[(rest, 1)] * (len(rest) > 1)], operator, effort)
    stride = _stride(terms, operator)
    if stride > 1:
        coarser = replace(operator, alpha=operator.alpha * stride)
        inner = count_sum({k // stride: c for k, c in terms.items()}, coarser, effort)
        return branch({"rule": "substitute", "power": stride}, [inner])
    if effort.method in (Method.REGION, Method.ROOTS):
        reason = f"the degree in the base order is above {limits.POLYNOMIAL_DEGREE:,}; use winding"
        return _by_poles(terms, operator, effort) or open_goal(reason)
    return _by_winding(terms, operator, effort)


def _stride(terms: Terms, operator: Operator) -> int:
    """A k such that the sum is a polynomial in w^k, and w^k is the operator of order kα < 2."""
    if operator.degree is not None or operator.is_forward:
        return 1
    common = gcd(*terms)
    fewest = int(common * operator.alpha / 2) + 1
    return next((common // n for n in range(fewest, fewest + 1000) if common % n == 0), 1)


def _by_poles(terms: Terms, operator: Operator, effort: Effort) -> Node | None:
    with suppress(TooLarge):
        return count_polynomial(dense(terms), operator, effort)
    return None


def _by_winding(terms: Terms, operator: Operator, effort: Effort) -> Node:
    asked_algebra = False
    for bits in effort.precisions():
        reason = None
        try:
            with ctx.workprec(bits):
                if node := _wind(terms, Circle(operator, bits), effort.max_arcs):
                    return node
        except OutOfArcs:
            reason = effort.out_of_arcs
        if not asked_algebra and (reason or effort.time_for_algebra(bits)):
            asked_algebra = True
            if factors := _simple_factors(terms, operator):
                return count_product(factors, operator, effort)
            if node := _by_poles(terms, operator, effort):
                return node
        if reason:
            return open_goal(reason)
    return open_goal(f"{effort.out_of_bits} (the exact boundary test is past its size limit)")


def _simple_factors(terms: Terms, operator: Operator) -> list[tuple[Terms, int]]:
    """Split off the largest factor whose orders are all simple fractions, if there is one.

    Terms whose orders differ by such a fraction form a polynomial, and the factor divides each.
    """
    stride = (operator.alpha * _SIMPLE_DENOMINATOR).denominator
    classes: dict[int, Terms] = {}
    for k, coefficient in terms.items():
        classes.setdefault(k % stride, {})[k // stride] = coefficient
    try:
        parts = {offset: dense(part) for offset, part in classes.items()}
        common = Poly()
        for part in parts.values():
            common = common.gcd(part)
    except TooLarge:
        return []
    if len(parts) == 1 or common.degree < 1:
        return []
    rest = {
        offset + k * stride: coefficient
        for offset, part in parts.items()
        for k, coefficient in divmod(part, common)[0].sparse().items()
    }
    return [({k * stride: c for k, c in common.sparse().items()}, 1), (rest, 1)]


def _wind(terms: Terms, circle: Circle, max_arcs: int) -> Node | None:
    contour, degree = circle.contour, max(terms)
    balls = {k: to_ball(c) for k, c in terms.items()}
    mirrors = [] if is_real_matrix((tuple(terms.values()),)) else [True]
    halves = []
    for mirrored in [False, *mirrors]:
        side = {k: c.conjugate() for k, c in balls.items()} if mirrored else balls

        def test(arc: Arc, side: dict[int, acb] = side) -> tuple[float, float, int] | None:
            if isinstance(contour, InfiniteContour):
                value, scale = _sum_of_powers(side, contour, arc)
                below: float | None = 0.0
            else:
                value, scale = _sum_at(side, *contour.fraction(arc)), 0
                below = direction(contour.pair(arc)[1])
            angle = direction(value)
            return None if angle is None or below is None else (angle, below, scale)

        half = cover(circle.quarters, test, circle.bits, max_arcs)
        if half is None:
            return None
        halves.append(half)
    angles, belows = (
        [[found[i] for _, found in h] for h in (halves[0], halves[-1])] for i in (0, 1)
    )
    poles = degree * (contour.poles - winding_number(belows[0], belows[1]))
    outside = poles - winding_number(angles[0], angles[1], 0, degree * contour.far_order)
    arcs = [[[*arc.text(), found[2]] for arc, found in half] for half in halves]
    return Node(
        winding_step(circle.bits, arcs) | {"rule": "powers"}, Count(outside), unlocated=True
    )


def _sum_of_powers(terms: dict[int, acb], contour: InfiniteContour, arc: Arc) -> tuple[acb, int]:
    """The sum divided by |w|^scale, where `scale` is the power of its largest term; and `scale`."""
    if contour.base.is_open(arc):
        scale = 0 if arc.end == 1 else max(terms)
    else:
        growth = contour.alpha * contour.base.log(arc).real.mid()
        scale = max(terms, key=lambda k: float(terms[k].abs_upper().log() + k * growth))
    total = acb(0)
    for k, coefficient in terms.items():
        order, exponent = (real_ball(Fraction(n) * contour.order) for n in (k, k - scale))
        total += coefficient * contour.base.power(arc, order, exponent, k * contour.poles)
    return total, scale


def _sum_at(terms: dict[int, acb], top: acb, bottom: acb) -> acb:
    """Powers by modulus and angle, which spares the ball the growth of repeated squaring."""
    size = abs(top) / abs(bottom)
    if not excludes_zero(top):
        rest = (abs(c) * size.upper() ** k for k, c in terms.items() if k)
        return widened(terms[0], 2 * sum(rest, arb(0)))
    angle, growth = _angle(top) - _angle(bottom), size.log()
    return sum((c * (turn(k * angle) * (k * growth).exp()) for k, c in terms.items()), acb(0))


def _angle(value: acb) -> arb:
    return (-value).arg() + arb.pi() if sign(value.real) < 0 else value.arg()
