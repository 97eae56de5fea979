"""Rules that place all roots or eigenvalues in disjoint squares, by Gershgorin's theorem."""

from collections.abc import Callable, Sequence
from itertools import combinations
from math import prod
from operator import mul
from typing import Any

from exactstab.checker.goals import Count, Goal
from exactstab.checker.kernel.exact import boxed, horner
from exactstab.checker.kernel.hints import integer, listed, rational, require
from exactstab.checker.kernel.interval import Box, Interval, current_precision, precision, real
from exactstab.checker.kernel.matrices import (
    Complex,
    combined,
    complex_product,
    fixed,
    identity,
    moduli,
    size_of,
)
from exactstab.checker.operators.families import DISCRETE, Operator


def _place(
    goal: Goal,
    operator: Operator,
    discs: Any,
    count: int,
    radii: Callable[[list[Box]], Sequence[Any]],
) -> Count:
    """Open a goal for each square, once it is known to hold one root for each of its points.

    `radii` gives, for the points, discs of which each connected group of k holds k roots.
    """
    centres = []
    for entry in (listed(entry, 3, 4) for entry in listed(discs, 0, count)):
        re, im, radius = square = tuple(map(rational, entry[:3]))
        points = [listed(p, 2, 2) for p in listed(entry[3], 1, count)] if entry[3:] else [entry[:2]]
        for x, y in ((rational(x), rational(y)) for x, y in points):
            centres.append((x, y, radius - max(abs(x - re), abs(y - im))))
        goal.children.append(
            (Goal("square", [operator], poly=goal.poly, square=square), len(points))
        )
    require(len(centres) == count, f"{len(centres)} points are given for {count} roots")
    for (a, b, r), (c, d, s) in combinations((child.square for child, _ in goal.children), 2):
        require(abs(a - c) > r + s or abs(b - d) > r + s, "two squares meet")
    for (_, _, room), needed in zip(centres, radii([Box(x, y) for x, y, _ in centres])):
        require(needed < room, "an inclusion disc does not fit in its square")
    return Count()


def _smith(value: Callable[[Box], Box], lead: Box, points: list[Box]) -> list[Interval]:
    """d |f(z_i)| / |lead · Π (z_i - z_j)|, the radii of Smith's discs."""
    sizes = (
        prod(((z - y).norm() for y in points if y is not z), start=lead.norm()) for z in points
    )
    return [len(points) * (value(z).norm() / size).sqrt() for z, size in zip(points, sizes)]


def isolate(goal: Goal, discs: Any) -> Count:
    """The roots of an exact polynomial, or of all those in a spread."""
    main, *others = goal.family or [goal.poly]
    degree = integer(main.degree, 0, 10_000)
    with precision(current_precision() + 2 * degree):
        boxes, spread = main.boxes(), [poly.boxes() for poly in others]

        def value(z: Box) -> Box:
            return sum((horner(each, z) * Interval(-1, 1) for each in spread), horner(boxes, z))

        return _place(goal, goal.operator, discs, degree, lambda z: _smith(value, boxes[-1], z))


def roots(goal: Goal, discs: Any) -> Count:
    """The roots in the z-plane of U(z) - λV(z), for all λ in the square at once."""
    require(goal.operator.kind != "discrete", "the roots are in the z-plane already")
    top, bottom, degree = goal.operator.in_z()
    with precision(current_precision() + 2 * degree):
        pole, upper, lower = goal.box, top.boxes(), bottom.boxes()
        lead = boxed(top.terms.get(degree, 0)) - pole * boxed(bottom.terms.get(degree, 0))
        require(lead.excludes_zero(), "a leading coefficient may be zero")

        def radii(points: list[Box]) -> list[Interval]:
            return _smith(lambda z: horner(upper, z) - pole * horner(lower, z), lead, points)

        # The new squares hold roots of no exact polynomial, so they must not inherit the goal's.
        holder = Goal("square", [DISCRETE], children=goal.children)
        return _place(holder, DISCRETE, discs, degree, radii)


def _integer_matrix(hint: Any, size: int) -> Complex:
    re, im = (
        [
            [integer(x, -(2**200), 2**200) for x in listed(row, size, size)]
            for row in listed(part, size, size)
        ]
        for part in listed(hint, 2, 2)
    )
    return re, im


def similarity(goal: Goal, discs: Any, X: Any, Y: Any, scale: Any) -> Count:
    """The eigenvalues of A, from X⁻¹AX = Λ + X⁻¹(AX - XΛ), where Y / 2^scale is near X⁻¹."""
    size, unit = len(goal.matrix), 2 ** integer(scale, 0, 1000)
    right, left = _integer_matrix(X, size), _integer_matrix(Y, size)
    re, im = complex_product(left, right)
    defect = max(map(sum, moduli((combined(re, identity(size, unit), -1), im))))
    require(defect < unit, "Y is not near enough to the inverse of X")

    def radii(points: list[Box]) -> list[Interval]:
        rows = [[boxed(entry) for entry in row] for row in goal.matrix]
        exp = max(map(size_of, [*rows, points])) - current_precision()
        a, b, errors = (list(part) for part in zip(*(fixed(row, exp) for row in rows)))
        c, d, slips = fixed(points, exp)
        re, im = complex_product((a, b), right)
        for i in range(size):
            for j, (x, y) in enumerate(zip(right[0][i], right[1][i])):
                re[i][j] -= x * c[j] - y * d[j]
                im[i][j] -= x * d[j] + y * c[j]
        sizes = moduli(right)
        row_sums = list(map(sum, sizes))
        residuals = [
            sum(row) + sum(map(mul, error, row_sums)) + sum(map(mul, weights, slips))
            for row, error, weights in zip(moduli((re, im)), errors, sizes)
        ]
        bounds = [sum(map(mul, row, residuals)) for row in moduli(left)]
        extra = real(max(bounds) * defect) / (unit - defect)
        return [(extra + bound) * Interval(1, 1, exp) / unit for bound in bounds]

    return _place(goal, goal.operator, discs, size, radii)
