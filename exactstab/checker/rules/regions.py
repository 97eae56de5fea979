"""Rules that place an f-pole inside, outside or exactly on a known contour."""

from typing import Any

from exactstab.checker.goals import (
    Count,
    Goal,
    PolynomialGoal,
    SquareGoal,
)
from exactstab.checker.kernel.elementary import argument, exp, log, pi, turn
from exactstab.checker.kernel.exact import (
    IMAGINARY,
    ONE,
    Poly,
    X,
    form,
    horner,
    is_real,
    polynomial,
)
from exactstab.checker.kernel.hints import ProofRejected, integer, listed, rational, require
from exactstab.checker.kernel.interval import Box, current_precision, precision
from exactstab.checker.operators.arcs import UNIT, single, spanned
from exactstab.checker.operators.base import Operator
from exactstab.checker.operators.infinite import Infinite
from exactstab.checker.operators.rational import DISCRETE
from exactstab.checker.operators.truncated import Truncated


def _with_region(goal: Goal) -> Operator:
    require(goal.operator.has_region, "the operator has no closed region")
    return goal.operator


def region(goal: SquareGoal, outside: Any) -> Count:
    """The contour is |λ| = 1, or the lobe k |λ|^(1/α) = cos γ with γ = top / bottom ≤ π/2."""
    operator, pole, outside = _with_region(goal), goal.box, integer(outside, 0, 1)
    if operator == DISCRETE:
        require(abs(pole) > 1 if outside else abs(pole) < 1, "the square is not on that side")
        return Count(outside)
    require(pole.excludes_zero(), "the square may hold 0")
    alpha, angle = spanned(operator.alpha), argument(Box(pole.re, abs(pole.im)))
    top, bottom = (abs(pi() - angle), 2 - alpha) if operator.forward else (abs(angle), alpha)
    scale, log_size = spanned(operator.h) * spanned(operator.beta) / 2, log(abs(pole))
    right_angle = bottom * pi() / 2

    def is_inside_lobe() -> bool:
        if not top < right_angle:
            return False
        return not scale.hi or log_size + alpha * log(scale.high / turn(top / bottom).re) < 0

    def is_outside_lobe() -> bool:
        if top > right_angle:
            return True
        if not scale.sign:
            return False
        largest_cosine = turn(top / bottom.high).re.high
        return log_size + alpha * log(scale / largest_cosine) > 0

    # The lobe is the stable side for the forward scheme, and the unstable side for the others.
    holds = is_inside_lobe() if outside != operator.forward else is_outside_lobe()
    require(holds, "the square is not on that side")
    return Count(outside)


def endpoint(goal: PolynomialGoal, z: Any) -> Count:
    """The polynomial is linear, and its root is exactly w(1) or w(-1)."""
    value = _with_region(goal).value_at(z)
    require(goal.poly.equals((X + ONE * value * -1) * goal.poly.lead), "the root is not w(z)")
    return Count(on_boundary=True)


def origin(goal: PolynomialGoal) -> Count:
    """λ = 0 at a finite memory: the roots of S itself, by Rouché's theorem."""
    operator = goal.operator
    if not isinstance(operator, Truncated):
        raise ProofRejected("the operator has no finite memory")
    require(list(goal.poly.terms) == [1], "the polynomial is not a multiple of w")
    if operator.normalized or operator.alpha == UNIT:
        return Count(on_boundary=True)
    require(operator.alpha[0] > 1 or operator.alpha[1] < 1, "the orders include 1")
    return Count(int(operator.alpha[0] > 1))


def _raised(z: Box, exponent: int) -> Box:
    if exponent == 1:
        return z
    half = _raised(z, exponent // 2)
    return half * half * z if exponent % 2 else half * half


def _on_axis(powers: Poly, operator: Operator) -> Poly:
    """The numerator of e(R(t)), where R = w^r at s = it."""
    p, r = single(operator.alpha).as_integer_ratio()
    top, bottom = ONE + X, ONE + X * -1  # z in terms of s
    if isinstance(operator, Infinite):
        top = top ** (r * operator.forward) * (X * (2 / single(operator.h))) ** p
        bottom = bottom ** (r * operator.forward) * (ONE + X * single(operator.beta)) ** p
    in_s = form(powers.dense(), top, bottom)
    powers_of_i = [1, IMAGINARY, -1, IMAGINARY * -1]
    return Poly((k, c * powers_of_i[k % 4]) for k, c in in_s.terms.items())


def _require_same_root(pole: Box, value: Box, powers: Poly, r: int) -> None:
    """Where e vanishes at both λ^r and w^r, these conditions give λ = w."""
    require(abs(pole - value) * r < 4 * abs(value), "λ and w may differ by a root of unity")
    a, b = _raised(pole, r), _raised(value, r)
    hull = Box(a.re.hull(b.re), a.im.hull(b.im))
    derivative = Poly((k - 1, c * k) for k, c in powers.terms.items())
    require(horner(derivative.boxes(), hull).excludes_zero(), "e may have two roots near λ^r")


def boundary(goal: SquareGoal, half: Any, arc: Any, e: Any, g: Any) -> Count:
    """Every root λ of the parent polynomial in the square is w at a point of the arc.

    With α = p/r and s = it, w^r is a rational function R(t), and t = ±exp(x).
    """
    operator, powers, crossings = _with_region(goal), polynomial(e), polynomial(g)
    r = single(operator.alpha).denominator
    require(half in ("upper", "lower"), "half is not upper or lower")
    require(powers.degree > 0, "e is constant")
    if goal.source is None:
        raise ProofRejected("the square does not come from an exact polynomial")
    raised = Poly((k * r, c) for k, c in powers.terms.items())
    goal.source.into(raised, "e does not vanish at the r-th powers of the roots")
    require(all(map(is_real, crossings.terms.values())), "g is not real")
    crossings.into(_on_axis(powers, operator), "g does not divide the numerator of e(R(t))")
    start, stop = map(rational, listed(arc, 2, 2))
    require(start < stop, "the arc is empty")
    with precision(current_precision() + 2 * max(powers.degree, crossings.degree)):
        side, boxes = 1 if half == "upper" else -1, crossings.boxes()
        first, last = (horner(boxes, Box(side * exp(x))).re.sign for x in (start, stop))
        require(first * last == -1, "g does not change sign on the arc")
        top, bottom = operator.enclose((start, stop))
        value = top / bottom if side > 0 else (top / bottom).conjugate()
        _require_same_root(goal.box, value, powers, r)
    return Count(on_boundary=True)
