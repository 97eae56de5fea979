"""Rules that count roots by the argument principle. Angles are in half turns."""

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from typing import Any

from exactstab.checker.goals import Count, Goal
from exactstab.checker.hints import listed, rational, require
from exactstab.checker.interval import Box
from exactstab.checker.operators import Arc, enclose


def cover(half: Any, hints: int = 0) -> list[tuple[Arc, list[Any]]]:
    """Arcs [x0, x1, hint...] that follow each other from z = 1 to z = -1, with their hints."""
    entries = [listed(entry, 2 + hints, 2 + hints) for entry in listed(half, 2)]
    require(entries[0][0] == "-inf" and entries[-1][1] == "inf", "the arcs do not reach z = ±1")
    require(all(a[1] == b[0] for a, b in pairwise(entries)), "there is a gap between two arcs")
    inner = [rational(entry[0]) for entry in entries[1:]]
    require(all(a < b for a, b in pairwise(inner)), "the arcs are out of order")
    return list(zip(pairwise([None, *inner, None]), (entry[2:] for entry in entries)))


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
    require(symmetric or halves[1] is not None, "the lower half of the circle is missing")
    above = below = [angle(arc, False, *extra) for arc, extra in cover(halves[0], hints)]
    if halves[1] is not None:
        below = [angle(arc, True, *extra) for arc, extra in cover(halves[1], hints)]
    jumps = [b - a for side in (above, below) for a, b in pairwise(side)]
    jumps += [above[0] + below[0] - orders[0], -above[-1] - below[-1] - orders[1]]
    return -sum(round(jump / 2) for jump in jumps)


def winding(goal: Goal, upper: Any, lower: Any = None) -> Count:
    """The roots of U - λV, for all λ in the square at once."""
    operator, pole = goal.operator, goal.box

    def angle(arc: Arc, mirrored: bool) -> Fraction:
        top, bottom = enclose(operator, arc)
        return direction(top - (pole.conjugate() if mirrored else pole) * bottom)

    number = turns(angle, (upper, lower), not goal.square[1], (0, operator.far_order))
    return Count(operator.forward - number)
