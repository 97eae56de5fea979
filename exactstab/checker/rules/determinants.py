"""The rule that winds the determinant of the whole matrix W(z) - A."""

from fractions import Fraction
from math import isqrt, lcm, prod
from operator import mul
from typing import Any, NamedTuple

from exactstab.checker.goals import Count, MatrixGoal
from exactstab.checker.kernel.elementary import argument, pi
from exactstab.checker.kernel.exact import ONE, Number, Poly, boxed, is_real, number
from exactstab.checker.kernel.hints import integer, listed, require
from exactstab.checker.kernel.interval import Box, current_precision, precision
from exactstab.checker.kernel.matrices import (
    Matrix,
    approximate_inverse,
    combined,
    complex_product,
    fixed,
    identity,
    integer_product,
    moduli,
    product,
    size_of,
)
from exactstab.checker.operators.arcs import Arc, base_power, single, spanned
from exactstab.checker.operators.infinite import Infinite
from exactstab.checker.rules.winding import turns_by_ends


class Null(NamedTuple):
    """A combination of the rows that vanishes at z = ±1, and replaces the row of `state`."""

    z: int
    state: int
    vector: list[Number]


def determinant_direction(rows: list[list[Box]], width: int) -> Fraction:
    """The same as `direction_of_discs`, for boxes. Scaling a row keeps the angle."""
    scaled_rows = [fixed(row, size_of(row) - width) for row in rows]
    re, im, radii = (list(part) for part in zip(*scaled_rows))
    return direction_of_discs(re, im, radii, width)


def direction_of_discs(re: Matrix, im: Matrix, radii: Matrix, width: int) -> Fraction:
    """An angle, in half turns, within a quarter turn of det M for every M in the discs.

    For any X with E = XM - I of Frobenius norm e < 1, arg det(I + E) is at most
    |tr E| + e²/(2(1 - e)). The X used here has a determinant of known angle.
    """
    order, inverse, scales = approximate_inverse((re, im), width)
    one = 1 << 4 * width
    near_re, near_im = complex_product(inverse, ([re[i] for i in order], [im[i] for i in order]))
    at_centre = moduli((combined(near_re, identity(len(re), one), -1), near_im))
    from_radii = integer_product(moduli(inverse), [radii[i] for i in order])
    errors = combined(at_centre, from_radii, 1)
    norm = Fraction(isqrt(sum(e * e for row in errors for e in row)) + 1, one)
    trace = Fraction(sum(row[i] for i, row in enumerate(errors)), one)
    # 1.55 leaves room under π/2 for rounding the angle to 2^-10 half turns.
    holds = norm < 1 and trace + norm**2 / (2 * (1 - norm)) < Fraction(155, 100)
    require(holds, "the determinant may vanish or turn too far on an arc")
    with precision(64 + len(re)):
        inverse_determinant = prod((Box(*scale) for scale in scales), start=Box(1))
        low, high = (argument(inverse_determinant) / pi()).at(-10)
    require(high - low <= 3, "the angle of a determinant is too uncertain")
    swaps = sum(i > j for k, i in enumerate(order) for j in order[k:])
    return swaps - Fraction(low + high, 2048)


def _read_nulls(hint: Any, size: int) -> list[Null]:
    nulls = []
    for entry in listed(hint, 0, 2 * size + 64):
        z, state, vector = listed(entry, 3, 3)
        entries = [number(text) for text in listed(vector, size, size)]
        nulls.append(Null(integer(z, -1, 1), integer(state, 0, size - 1), entries))
    return nulls


def _require_null_rows(goal: MatrixGoal, nulls: list[Null]) -> None:
    """Require vectors v with v·(W(z) - A) = 0 at z = ±1, where W has a derivative."""
    for null in nulls:
        times_w = [v * each.value_at(null.z) for v, each in zip(null.vector, goal.operators)]
        (residual,) = combined(product([null.vector], goal.matrix), [times_w], -1)
        require(not any(residual), "a vector is not in the left null space")
        for other in nulls:
            if other.z == null.z:
                wanted = 1 if other is null else 0
                require(
                    null.vector[other.state] == wanted, "the null vectors are not in echelon form"
                )


def _reduced_rows(goal: MatrixGoal, nulls: list[Null]) -> tuple[dict[int, list[Poly]], int]:
    """For infinite memory at z = 1: the rows that the vectors replace, as polynomials in u^(1/d).

    The result is those rows by state, and d. A forward row is z·(u^α e - (1 - h·u)·A), less the z.
    """
    first, orders = goal.operators[0], [single(each.alpha) for each in goal.operators]
    d = lcm(*(order.denominator for order in orders))
    delay = ONE + Poly([(d, -single(first.h) * first.forward)])
    rows = [[delay * (entry * -1) for entry in row] for row in goal.matrix]
    for i, order in enumerate(orders):
        rows[i][i] += Poly([(int(order * d), Fraction(1))])
    for _, state, vector in nulls:
        require(vector[state] == 1, "a vector is not 1 at its state")
        before = _lowest(rows[state])
        factors = [Poly([(before - _lowest(row), v)]) for v, row in zip(vector, rows)]
        rows[state] = [sum(map(mul, factors, column), Poly()) for column in zip(*rows)]
        require(_lowest(rows[state]) > before, "a vector is not in the left null space")
    return {null.state: rows[null.state] for null in nulls}, d


def _lowest(row: list[Poly]) -> int:
    return min(power for entry in row for power in entry.terms)


class Deflated:
    """The matrix of a goal on arcs, with its roots at z = ±1 divided out."""

    def __init__(self, goal: MatrixGoal, hint: Any) -> None:
        nulls = _read_nulls(hint, len(goal.matrix))
        self.operators, self.on_boundary = goal.operators, bool(nulls)
        self.symmetric = all(is_real(entry) for row in goal.matrix for entry in row)
        has_branch_point = isinstance(goal.operators[0], Infinite)
        fractional = [null for null in nulls if has_branch_point and null.z == 1]
        self.smooth = [null for null in nulls if not (has_branch_point and null.z == 1)]
        _require_null_rows(goal, self.smooth)
        self.reduced, self.d = _reduced_rows(goal, fractional) if fractional else ({}, 1)
        self.negated = [[-boxed(entry) for entry in row] for row in goal.matrix]
        self.mirror = [[entry.conjugate() for entry in row] for row in self.negated]

    def orders(self) -> tuple[Fraction, Fraction]:
        """The powers of |z - 1| and |z + 1| like which the determinant behaves."""
        near = Fraction(sum(map(_lowest, self.reduced.values())), self.d)
        far = sum((each.far_order for each in self.operators), Fraction(0))
        ends = [null.z for null in self.smooth]
        return near + ends.count(1), far + ends.count(-1)

    def count(self, upper: Any, lower: Any) -> Count:
        winding = turns_by_ends(self.ends, (upper, lower), self.symmetric, self.orders(), hints=1)
        poles = sum(each.forward for each in self.operators)
        return Count(poles - winding, on_boundary=self.on_boundary)

    def ends(self, arc: Arc, mirrored: bool, hint: Any) -> tuple[Fraction, Fraction]:
        """The angle of the determinant at both ends. Here one direction serves the whole arc."""
        rows = self._plain_rows(arc, mirrored)
        width = integer(hint, -current_precision(), current_precision())
        require(abs(width) >= 8, "the fixed point is too short")
        if width > 0 and arc[1] is not None:
            for state, entries in self.reduced.items():
                rows[state] = self._reduced_row(entries, arc, mirrored)
        for z, state, vector in self.smooth:
            touches_z = arc[0 if z == 1 else 1] is None
            if touches_z:
                rows[state] = [
                    _box(v, mirrored) * each.departure(arc, z) if v else Box(0)
                    for v, each in zip(vector, self.operators)
                ]
        angle = determinant_direction(rows, abs(width))
        return angle, angle

    def _plain_rows(self, arc: Arc, mirrored: bool) -> list[list[Box]]:
        rows = []
        for i, row in enumerate(self.mirror if mirrored else self.negated):
            top, bottom = self.operators[i].enclose(arc)
            is_whole = self.operators[i].is_whole(arc)
            rows.append(list(row) if is_whole else [entry * bottom for entry in row])
            rows[i][i] += top
        return rows

    def _reduced_row(self, entries: list[Poly], arc: Arc, mirrored: bool) -> list[Box]:
        """The row divided by its lowest power of |u|."""
        first, lowest = self.operators[0], _lowest(entries)
        beta, h = single(first.beta), spanned(first.h)
        powers = {}
        for k in {k for entry in entries for k in entry.terms}:
            order, exponent = Fraction(k, self.d), Fraction(k - lowest, self.d)
            powers[k] = base_power(arc, beta, h, order, exponent, first.forward)
        return [
            sum((_box(c, mirrored) * powers[k] for k, c in entry.terms.items()), Box(0))
            for entry in entries
        ]


def _box(value: Number, mirrored: bool) -> Box:
    return boxed(value).conjugate() if mirrored else boxed(value)


def determinant(goal: MatrixGoal, nulls: Any, upper: Any, lower: Any = None) -> Count:
    """Near z = ±1, each null vector's combination of the rows replaces the row of its state.

    That keeps the determinant up to a positive factor, so an arc may leave the reduced rows out,
    by a negative hint. The arc at z = 1 would then fail.
    """
    return Deflated(goal, nulls).count(upper, lower)
