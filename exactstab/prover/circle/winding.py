"""The argument principle: count roots from the directions of a function along the circle.

Directions are in half turns. On its arc, the function stays less than a quarter turn from the
direction, so the directions alone fix the winding number. The contour need not be simple.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from flint import acb

from exactstab.model.finding import Count
from exactstab.prover.arithmetic.balls import sign
from exactstab.prover.circle.arcs import Arc, cover
from exactstab.prover.circle.circles import Circle
from exactstab.prover.tree import Node, Step


def direction(value: acb) -> float | None:
    """The direction of an open half plane that holds the ball, if one does. It is exact."""
    if side := sign(value.real):
        return 0.0 if side > 0 else 1.0
    if side := sign(value.imag):
        return side / 2
    return None


def winding_number(
    upper: Sequence[float | Fraction],
    lower: Sequence[float | Fraction],
    near_order: Fraction | int = 0,
    far_order: Fraction | int = 0,
) -> int:
    """The turns of F along the circle, which is indented outwards at z = 1 and z = -1.

    `upper` holds the directions of F from z = 1 to z = -1, and `lower` those of its mirror image.
    F behaves like |z - 1|^near_order and |z + 1|^far_order.
    """

    def turns(directions: Sequence[float | Fraction]) -> int:
        return -sum(round((b - a) / 2) for a, b in pairwise(directions))

    near = Fraction(upper[0]) + Fraction(lower[0]) - near_order
    far = -Fraction(lower[-1]) - Fraction(upper[-1]) - far_order
    return turns(upper) + turns(lower) - round(near / 2) - round(far / 2)


def winding_step(bits: int, halves: Sequence[Sequence[Sequence[object]]]) -> Step:
    return {"rule": "winding", "bits": bits} | dict(zip(("upper", "lower"), halves))


def wind_round(pole: acb, circle: Circle, max_arcs: int) -> Node | None:
    """Count the roots of w(z) = λ for every λ in the ball `pole`. None if it may touch w."""
    contour = circle.contour
    halves = []
    for point in [pole] if pole.imag.mid().is_zero() else [pole, pole.conjugate()]:

        def test(arc: Arc, point: acb = point) -> float | None:
            top, bottom = contour.pair(arc)
            return direction(top - point * bottom)

        def hopeless(arc: Arc, depth: int) -> bool:
            if depth % (2 if circle.wide else 16):
                return False
            middle = arc.halves[0].stop
            return test(Arc(middle, middle)) is None

        half = cover(circle.quarters, test, circle.bits, max_arcs, hopeless)
        if half is None:
            return None
        halves.append(half)
    upper, lower = ([angle for _, angle in half] for half in (halves[0], halves[-1]))
    outside = contour.poles - winding_number(upper, lower, 0, contour.far_order)
    step = winding_step(circle.bits, [[arc.text() for arc, _ in half] for half in halves])
    return Node(step, Count(outside))
