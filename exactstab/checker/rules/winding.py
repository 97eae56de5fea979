"""Rules that count roots by the argument principle. Angles are in half turns."""

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from typing import Any

from exactstab.checker.goals import (
    Count,
    Goal,
    PolynomialGoal,
    SquareGoal,
)
from exactstab.checker.kernel.elementary import argument, exp, log, turn
from exactstab.checker.kernel.exact import boxed, is_real
from exactstab.checker.kernel.hints import integer, listed, rational, require
from exactstab.checker.kernel.interval import Box
from exactstab.checker.operators.arcs import Arc, base_power, single, spanned
from exactstab.checker.operators.infinite import Infinite


def cover(half: Any, hints: int = 0) -> list[tuple[Arc, list[Any]]]:
    """Arcs [x0, x1, hint...] that follow each other from z = 1 to z = -1, with their hints."""
    entries = [listed(entry, 2 + hints, 2 + hints) for entry in listed(half, 2)]
    require(entries[0][0] == "-inf" and entries[-1][1] == "inf", "the arcs do not reach z = ±1")
    require(all(a[1] == b[0] for a, b in pairwise(entries)), "there is a gap between two arcs")
    inner = [rational(entry[0]) for entry in entries[1:]]
    require(all(a < b for a, b in pairwise(inner)), "the arcs are out of order")
    arcs = pairwise([None, *inner, None])
    return [(arc, entry[2:]) for arc, entry in zip(arcs, entries)]


def direction(value: Box) -> Fraction:
    """An angle that is less than a quarter turn from every point of the box."""
    require(value.excludes_zero(), "the image of an arc may hold 0")
    return Fraction(value.re.sign < 0) if value.re.sign else Fraction(value.im.sign, 2)


def turns(
    angle: Callable[..., Fraction],
    halves: tuple[Any, Any],
    symmetric: bool,
    orders: tuple[Fraction | int, Fraction | int],
    hints: int = 0,
) -> int:
    """The winding number of F along the circle, indented outwards at z = 1 and z = -1.

    angle(arc, mirrored, *hints) is the direction of F, or of its mirror image, on an arc of the
    upper half. F behaves like |z - 1| and |z + 1| to the powers `orders`.
    """

    def ends(arc: Arc, mirrored: bool, *extra: Any) -> tuple[Fraction, Fraction]:
        found = angle(arc, mirrored, *extra)
        return found, found

    return turns_by_ends(ends, halves, symmetric, orders, hints)


def turns_by_ends(
    ends: Callable[..., tuple[Fraction, Fraction]],
    halves: tuple[Any, Any],
    symmetric: bool,
    orders: tuple[Fraction | int, Fraction | int],
    hints: int,
) -> int:
    """The same from one continuous branch of arg F on each arc, known at its two ends.

    Each of the two angles must be off by less than a quarter turn.
    """
    require(symmetric or halves[1] is not None, "the lower half of the circle is missing")
    above = below = [ends(arc, False, *extra) for arc, extra in cover(halves[0], hints)]
    if halves[1] is not None:
        below = [ends(arc, True, *extra) for arc, extra in cover(halves[1], hints)]
    jumps = [b[0] - a[1] for side in (above, below) for a, b in pairwise(side)]
    past_one = above[0][0] + below[0][0] - orders[0]
    past_minus_one = -above[-1][1] - below[-1][1] - orders[1]
    jumps += [past_one, past_minus_one]
    # The true change is under a half turn, so each whole turn in a jump is one that F made.
    return -sum(round(jump / 2) for jump in jumps)


def winding(goal: SquareGoal, upper: Any, lower: Any = None) -> Count:
    """The roots of U - λV, for all λ in the square at once."""
    operator, pole = goal.operator, goal.box

    def angle(arc: Arc, mirrored: bool) -> Fraction:
        top, bottom = operator.enclose(arc)
        return direction(top - (pole.conjugate() if mirrored else pole) * bottom)

    number = turns(angle, (upper, lower), not goal.square[1], (0, operator.far_order))
    return Count(operator.forward - number)


def powers(goal: PolynomialGoal, upper: Any, lower: Any = None) -> Count:
    """The roots of Σ c_k w^k, as it stands. An arc's hint is a power of |w| to divide by."""
    operator, degree = goal.operator, goal.poly.degree
    require(0 in goal.poly.terms, "the polynomial has no constant term")
    terms = [(k, boxed(c)) for k, c in goal.poly.terms.items()]

    def power(arc: Arc, k: int, scale: int) -> Box:
        if isinstance(operator, Infinite):
            alpha, beta, h = single(operator.alpha), single(operator.beta), spanned(operator.h)
            return base_power(arc, beta, h, k * alpha, (k - scale) * alpha, k * operator.forward)
        top, bottom = operator.fraction(arc)
        size = abs(top) / abs(bottom)
        if top.excludes_zero():
            return turn(k * (argument(top) - argument(bottom))) * exp(k * log(size))
        return Box(0).widened(exp(k * log(size.high))) if k else Box(1)

    def angle(arc: Arc, mirrored: bool, hint: Any) -> Fraction:
        scale = integer(hint, 0, degree)
        values = ((c.conjugate() if mirrored else c) * power(arc, k, scale) for k, c in terms)
        return direction(sum(values, Box(0)))

    def angle_of_v(arc: Arc, mirrored: bool, hint: Any) -> Fraction:
        return (
            Fraction(0) if isinstance(operator, Infinite) else direction(operator.enclose(arc)[1])
        )

    symmetric = all(map(is_real, goal.poly.terms.values()))
    poles = operator.forward - turns(angle_of_v, (upper, lower), symmetric, (0, 0), hints=1)
    orders = (0, degree * operator.far_order)
    return Count(degree * poles - turns(angle, (upper, lower), symmetric, orders, hints=1))


def mirror(goal: SquareGoal, of: Goal) -> Count:
    """Operators have real coefficients, so conjugate squares have the same count."""
    re, im, radius = goal.square
    is_conjugate = isinstance(of, SquareGoal) and of.square == (re, -im, radius)
    require(is_conjugate and of.operators == goal.operators, "not a mirror image")
    is_counted = of.own.complete and not of.count().on_boundary
    require(is_counted, "the image is not counted, or on the boundary")
    require(not of.rests_on(goal), "the image's count rests on this goal")
    goal.image = of
    return Count()
