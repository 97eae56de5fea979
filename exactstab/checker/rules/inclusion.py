"""Rules that place all roots or eigenvalues in disjoint squares, by Gershgorin's theorem."""

from collections.abc import Callable, Sequence
from fractions import Fraction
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
from exactstab.checker.kernel.hints import integer, keyed, listed, rational, require
from exactstab.checker.kernel.interval import Box, Interval, current_precision, precision, real
from exactstab.checker.kernel.matrices import (
    Complex,
    combined,
    fixed,
    identity,
    moduli,
    paired_product,
    size_of,
    transposed,
)
from exactstab.checker.kernel.packed import unpacked_vectors
from exactstab.checker.operators.base import Operator
from exactstab.checker.operators.rational import DISCRETE

Square: TypeAlias = tuple[Fraction, ...]
Radii: TypeAlias = Callable[[list[Box]], Sequence[Interval]]
"""For some points, the radii of discs of which each connected group of k holds k roots."""


def held_squares(discs: Any, count: int, radii: Radii) -> list[tuple[Square, int]]:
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
    _require_disjoint([square for square, _ in squares])
    for room, needed in zip(rooms, radii(points)):
        require(needed < room, "an inclusion disc does not fit in its square")
    return squares


def _require_disjoint(squares: list[Square]) -> None:
    """From left to right, each square is compared with those that reach as far as its left side."""
    reaching: list[Square] = []
    for re, im, radius in sorted(squares, key=lambda square: square[0] - square[2]):
        left_side = re - radius
        reaching = [other for other in reaching if other[0] >= left_side]
        require(all(abs(im - y) > radius + r for _, y, r in reaching), "two squares meet")
        reaching.append((re + radius, im, radius))


def open_squares(
    goal: Goal, operator: Operator, squares: list[tuple[Square, int]], source: Poly | None = None
) -> Count:
    """Close the goal by opening each square as many times as it holds roots."""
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

        squares = held_squares(discs, degree, _smith(value, main[-1]))
    return open_squares(goal, goal.operator, squares, goal.poly if is_exact else None)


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

        return open_squares(goal, DISCRETE, held_squares(discs, degree, _smith(value, lead)))


def _integer_matrix(hint: Any, size: int, packed_by: str) -> Complex:
    if type(hint) is dict:
        vectors = unpacked_vectors(keyed(hint, {packed_by})[packed_by], size)
        return vectors if packed_by == "rows" else transposed(vectors)

    def read_row(row: Any) -> list[int]:
        return [integer(x, -(2**200), 2**200) for x in listed(row, size, size)]

    re, im = ([read_row(row) for row in listed(part, size, size)] for part in listed(hint, 2, 2))
    return re, im


def _row_size(row: list[Any]) -> int:
    """An exponent e such that every coordinate is at most 2^e. It only sets the precision."""
    if any(row) and all(type(entry) is Fraction for entry in row):
        return int(max(x.numerator.bit_length() - x.denominator.bit_length() for x in row if x)) + 1
    return size_of(list(map(boxed, row)))


def _fixed_row(row: list[Any], exp: int) -> tuple[list[int], list[int], list[int]]:
    """As `fixed`. A rational is rounded down, by under one unit."""
    if not all(type(entry) is Fraction for entry in row):
        return fixed(list(map(boxed, row)), exp)
    up, down = max(-exp, 0), max(exp, 0)
    floors = [(x.numerator << up) // (x.denominator << down) for x in row]
    return floors, [0] * len(row), [1] * len(row)


def _residual_sums(goal: MatrixGoal, right: Complex, points: list[Box]) -> tuple[list[int], int]:
    """Bounds on the row sums of |AX - XΛ| in units of 2^exp, and exp."""
    rows = goal.matrix
    exp = max(size_of(points), *map(_row_size, rows)) - current_precision()
    a_re, a_im, a_errors = (list(part) for part in zip(*(_fixed_row(row, exp) for row in rows)))
    point_re, point_im, point_errors = fixed(points, exp)
    re, im = paired_product((a_re, a_im), right)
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


def inverse_defect(left: Complex, right: Complex, unit: int) -> int:
    """A bound on the row sums of |left · right - unit · I|."""
    re, im = paired_product(left, right)
    return int(max(map(sum, moduli((combined(re, identity(len(re), unit), -1), im)))))


def similarity(goal: MatrixGoal, discs: Any, X: Any, Y: Any, scale: Any) -> Count:
    """The eigenvalues of A, from X⁻¹AX = Λ + X⁻¹(AX - XΛ), where Y / 2^scale is near X⁻¹."""
    size, unit = len(goal.matrix), 2 ** integer(scale, 0, 1000)
    right, left = _integer_matrix(X, size, "columns"), _integer_matrix(Y, size, "rows")
    defect = inverse_defect(left, right, unit)
    require(defect < unit, "Y is not near enough to the inverse of X")

    def radii(points: list[Box]) -> list[Interval]:
        residuals, exp = _residual_sums(goal, right, points)
        bounds = [sum(map(mul, row, residuals)) for row in moduli(left)]
        from_defect = real(max(bounds) * defect) / (unit - defect)
        return [(from_defect + bound) * Interval(1, 1, exp) / unit for bound in bounds]

    return open_squares(goal, goal.operator, held_squares(discs, size, radii))
