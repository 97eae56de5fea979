"""The rule that winds the determinant of the whole matrix W(z) - A."""

from fractions import Fraction
from math import isqrt, lcm, prod
from operator import mul
from typing import Any, TypeAlias

from exactstab.checker.goals import Count, Goal
from exactstab.checker.kernel.elementary import argument, pi
from exactstab.checker.kernel.exact import ONE, Number, Poly, boxed, is_real, number
from exactstab.checker.kernel.hints import integer, listed, require
from exactstab.checker.kernel.interval import Box, current_precision, precision
from exactstab.checker.kernel.matrices import (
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
from exactstab.checker.operators.families import (
    Arc,
    base_power,
    departure,
    enclose,
    single,
    spanned,
)
from exactstab.checker.rules.winding import turns

Null: TypeAlias = tuple[int, int, list[Number]]
"""z = ±1, a state, and a vector."""


def _direction(rows: list[list[Box]], width: int) -> Fraction:
    """An angle, in half turns, within a quarter turn of det M for every M in the boxes.

    Scaling a row keeps the angle. For any X with E = XM - I of Frobenius norm e < 1, arg det(I + E)
    is at most |tr E| + e²/(2(1 - e)). The X used here has a determinant of known angle.
    """
    re, im, radii = (list(part) for part in zip(*(fixed(r, size_of(r) - width) for r in rows)))
    (order, inverse, scales), one = approximate_inverse((re, im), width), 1 << 4 * width
    a, b = complex_product(inverse, ([re[i] for i in order], [im[i] for i in order]))
    errors = moduli((combined(a, identity(len(rows), one), -1), b))
    errors = combined(errors, integer_product(moduli(inverse), [radii[i] for i in order]), 1)
    norm = Fraction(isqrt(sum(e * e for row in errors for e in row)) + 1, one)
    trace = Fraction(sum(row[i] for i, row in enumerate(errors)), one)
    # 1.55 leaves room under π/2 for rounding the angle to 2^-10 half turns.
    holds = norm < 1 and trace + norm**2 / (2 * (1 - norm)) < Fraction(155, 100)
    require(holds, "the determinant may vanish or turn too far on an arc")
    with precision(64 + len(rows)):
        low, high = (argument(prod((Box(*s) for s in scales), start=Box(1))) / pi()).at(-10)
    require(high - low <= 3, "the angle of a determinant is too uncertain")
    return sum(i > j for k, i in enumerate(order) for j in order[k:]) - Fraction(low + high, 2048)


def _null_rows(goal: Goal, nulls: list[Null]) -> None:
    """Require vectors v with v·(W(z) - A) = 0 at z = ±1, where W has a derivative."""
    for i, (z, _, vector) in enumerate(nulls):
        values = [v * each.value_at(z) for v, each in zip(vector, goal.operators)]
        residual = combined(product([vector], goal.matrix), [values], -1)
        require(not any(residual[0]), "a vector is not in the left null space")
        pivots = (vector[other[1]] == (i == j) for j, other in enumerate(nulls) if other[0] == z)
        require(all(pivots), "the null vectors are not in echelon form")


def _reduced_rows(goal: Goal, nulls: list[Null]) -> tuple[dict[int, list[Poly]], int]:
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
    return {state: rows[state] for _, state, _ in nulls}, d


def _lowest(row: list[Poly]) -> int:
    return min(power for entry in row for power in entry.terms)


def determinant(goal: Goal, nulls: Any, upper: Any, lower: Any = None) -> Count:
    """Near z = ±1, each null vector's combination of the rows replaces the row of its state.

    That keeps the determinant up to a positive factor, so an arc may leave the reduced rows out,
    by a negative hint. The arc at z = 1 would then fail.
    """
    size, first = len(goal.matrix), goal.operators[0]
    infinite, found = (
        first.kind == "infinite",
        [
            (
                integer(z, -1, 1),
                integer(state, 0, size - 1),
                list(map(number, listed(v, size, size))),
            )
            for z, state, v in (listed(null, 3, 3) for null in listed(nulls, 0, 2 * size + 64))
        ],
    )
    fractional = [null for null in found if infinite and null[0] == 1]
    smooth = [null for null in found if not (infinite and null[0] == 1)]
    _null_rows(goal, smooth)
    reduced, d = _reduced_rows(goal, fractional) if fractional else ({}, 1)
    matrix = [[-boxed(entry) for entry in row] for row in goal.matrix]
    mirror = [[entry.conjugate() for entry in row] for row in matrix]

    def angle(arc: Arc, mirrored: bool, hint: Any) -> Fraction:
        def box(value: Number) -> Box:
            return boxed(value).conjugate() if mirrored else boxed(value)

        def power(k: int, lowest: int) -> Box:
            exponents = Fraction(k, d), Fraction(k - lowest, d)
            return base_power(arc, single(first.beta), spanned(first.h), *exponents, first.forward)

        rows = []
        for i, row in enumerate(mirror if mirrored else matrix):
            top, bottom = enclose(goal.operators[i], arc)
            plain = (infinite and arc[1] is not None) or goal.operators[i].kind == "memory"
            rows.append(list(row) if plain else [entry * bottom for entry in row])
            rows[i][i] += top
        width = integer(hint, -current_precision(), current_precision())
        require(abs(width) >= 8, "the fixed point is too short")
        for state, entries in reduced.items() if width > 0 and arc[1] is not None else ():
            lowest = _lowest(entries)
            powers = {k: power(k, lowest) for k in {k for entry in entries for k in entry.terms}}
            rows[state] = [
                sum((box(c) * powers[k] for k, c in entry.terms.items()), Box(0))
                for entry in entries
            ]
        for z, state, vector in smooth:
            if arc[z == -1] is None:
                rows[state] = [
                    box(v) * departure(each, arc, z) if v else Box(0)
                    for v, each in zip(vector, goal.operators)
                ]
        return _direction(rows, abs(width))

    near = Fraction(sum(map(_lowest, reduced.values())), d) + sum(z == 1 for z, *_ in smooth)
    far = sum(each.far_order for each in goal.operators) + sum(z == -1 for z, *_ in smooth)
    symmetric = all(is_real(entry) for row in goal.matrix for entry in row)
    winding = turns(angle, (upper, lower), symmetric, (near, far), hints=1)
    return Count(sum(each.forward for each in goal.operators) - winding, bool(found))
