"""Rules that place all roots or eigenvalues in disjoint squares, by Gershgorin's theorem."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations
from math import prod
from operator import mul
from typing import Any, TypeAlias

from exactstab.checker.goals import (
    Count,
    Goal,
    MatrixGoal,
    PolynomialGoal,
    SpreadGoal,
    SquareGoal,
)
from exactstab.checker.kernel.exact import Poly, boxed, horner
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
from exactstab.checker.operators.base import Operator
from exactstab.checker.operators.rational import DISCRETE

Square: TypeAlias = tuple[Fraction, ...]
Radii: TypeAlias = Callable[[list[Box]], Sequence[Interval]]
"""For some points, the radii of discs of which each connected group of k holds k roots."""


def _squares(discs: Any, count: int, radii: Radii) -> list[tuple[Square, int]]:
    """The squares, each with its number of points, once it is known to hold that many roots."""
    squares, points, rooms = [], [], []
    for hint in listed(discs, 0, count):
        entry = listed(hint, 3, 4)
        re, im, radius = square = tuple(map(rational, entry[:3]))
        own_points = listed(entry[3], 1, count) if entry[3:] else [entry[:2]]
        for point in own_points:
            x, y = map(rational, listed(point, 2, 2))
            points.append(Box(x, y))
            rooms.append(radius - max(abs(x - re), abs(y - im)))
        squares.append((square, len(own_points)))
    require(len(points) == count, f"{len(points)} points are given for {count} roots")
    for (a, b, r), (c, d, s) in combinations((square for square, _ in squares), 2):
        require(abs(a - c) > r + s or abs(b - d) > r + s, "two squares meet")
    for room, needed in zip(rooms, radii(points)):
        require(needed < room, "an inclusion disc does not fit in its square")
    return squares


def _open(
    goal: Goal, operator: Operator, squares: list[tuple[Square, int]], source: Poly | None = None
) -> Count:
    for square, times in squares:
        goal.open(SquareGoal([operator], square, source), times)
    return Count()


def _smith(value: Callable[[Box], Box], lead: Box) -> Radii:
    """d |f(z_i)| / |lead · Π (z_i - z_j)|, the radii of Smith's discs."""

    def radii(points: list[Box]) -> list[Interval]:
        found = []
        for z in points:
            distances = ((z - other).norm() for other in points if other is not z)
            squared = value(z).norm() / prod(distances, start=lead.norm())
            found.append(len(points) * squared.sqrt())
        return found

    return radii


def isolate(goal: PolynomialGoal | SpreadGoal, discs: Any) -> Count:
    """The roots of an exact polynomial, or of all those in a spread."""
    is_exact = isinstance(goal, PolynomialGoal)
    others = goal.spread if isinstance(goal, SpreadGoal) else []
    degree = integer(goal.poly.degree, 0, 10_000)
    with precision(current_precision() + 2 * degree):
        main, spread = goal.poly.boxes(), [poly.boxes() for poly in others]

        def value(z: Box) -> Box:
            return sum((horner(each, z) * Interval(-1, 1) for each in spread), horner(main, z))

        squares = _squares(discs, degree, _smith(value, main[-1]))
    return _open(goal, goal.operator, squares, goal.poly if is_exact else None)


def roots(goal: SquareGoal, discs: Any) -> Count:
    """The roots in the z-plane of U(z) - λV(z), for all λ in the square at once."""
    require(goal.operator != DISCRETE, "the roots are in the z-plane already")
    top, bottom, degree = goal.operator.in_z()
    with precision(current_precision() + 2 * degree):
        pole, upper, lower = goal.box, top.boxes(), bottom.boxes()
        lead = boxed(top.terms.get(degree, 0)) - pole * boxed(bottom.terms.get(degree, 0))
        require(lead.excludes_zero(), "a leading coefficient may be zero")

        def value(z: Box) -> Box:
            return horner(upper, z) - pole * horner(lower, z)

        return _open(goal, DISCRETE, _squares(discs, degree, _smith(value, lead)))


def _integer_matrix(hint: Any, size: int) -> Complex:
    def read_row(row: Any) -> list[int]:
        return [integer(x, -(2**200), 2**200) for x in listed(row, size, size)]

    re, im = ([read_row(row) for row in listed(part, size, size)] for part in listed(hint, 2, 2))
    return re, im


def _residual_sums(goal: MatrixGoal, right: Complex, points: list[Box]) -> tuple[list[int], int]:
    """Bounds on the row sums of |AX - XΛ| in units of 2^exp, and exp."""
    rows = [[boxed(entry) for entry in row] for row in goal.matrix]
    exp = max(map(size_of, [*rows, points])) - current_precision()
    a_re, a_im, a_errors = (list(part) for part in zip(*(fixed(row, exp) for row in rows)))
    point_re, point_im, point_errors = fixed(points, exp)
    re, im = complex_product((a_re, a_im), right)
    for i in range(len(rows)):
        for j, (x, y) in enumerate(zip(right[0][i], right[1][i])):
            re[i][j] -= x * point_re[j] - y * point_im[j]
            im[i][j] -= x * point_im[j] + y * point_re[j]
    sizes = moduli(right)
    row_sums = list(map(sum, sizes))
    sums = []
    for residuals, errors, weights in zip(moduli((re, im)), a_errors, sizes):
        rounding = sum(map(mul, errors, row_sums)) + sum(map(mul, weights, point_errors))
        sums.append(sum(residuals) + rounding)
    return sums, exp


def similarity(goal: MatrixGoal, discs: Any, X: Any, Y: Any, scale: Any) -> Count:
    """The eigenvalues of A, from X⁻¹AX = Λ + X⁻¹(AX - XΛ), where Y / 2^scale is near X⁻¹."""
    size, unit = len(goal.matrix), 2 ** integer(scale, 0, 1000)
    right, left = _integer_matrix(X, size), _integer_matrix(Y, size)
    re, im = complex_product(left, right)
    defects = moduli((combined(re, identity(size, unit), -1), im))
    defect = max(map(sum, defects))
    require(defect < unit, "Y is not near enough to the inverse of X")

    def radii(points: list[Box]) -> list[Interval]:
        residuals, exp = _residual_sums(goal, right, points)
        bounds = [sum(map(mul, row, residuals)) for row in moduli(left)]
        from_defect = real(max(bounds) * defect) / (unit - defect)
        return [(from_defect + bound) * Interval(1, 1, exp) / unit for bound in bounds]

    return _open(goal, goal.operator, _squares(discs, size, radii))
