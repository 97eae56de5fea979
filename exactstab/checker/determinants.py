"""The rule that winds the determinant of the whole matrix W(z) - A."""

from fractions import Fraction
from math import isqrt, prod
from typing import Any

from exactstab.checker.elementary import argument, pi
from exactstab.checker.exact import boxed, is_real, number
from exactstab.checker.goals import Count, Goal
from exactstab.checker.hints import integer, listed, require
from exactstab.checker.interval import Box, current_precision, precision
from exactstab.checker.matrices import (
    Matrix,
    approximate_inverse,
    combined,
    complex_product,
    fixed,
    identity,
    moduli,
    product,
    size_of,
)
from exactstab.checker.operators import Arc, departure, enclose, single
from exactstab.checker.winding import turns


def _direction(rows: list[list[Box]], width: int) -> Fraction:
    """An angle, in half turns, within a quarter turn of det M for every M in the boxes.

    Scaling a row keeps the angle. For any X with E = XM - I of Frobenius norm e < 1, arg det(I + E)
    is at most |tr E| + e²/(2(1 - e)). The X used here has a determinant of known angle.
    """
    re, im, radii = (list(part) for part in zip(*(fixed(r, size_of(r) - width) for r in rows)))
    (order, inverse, scales), one = approximate_inverse((re, im), width), 1 << 4 * width
    a, b = complex_product(inverse, ([re[i] for i in order], [im[i] for i in order]))
    errors = moduli((combined(a, identity(len(rows), one), -1), b))
    errors = combined(errors, product(moduli(inverse), [radii[i] for i in order]), 1)
    norm = Fraction(isqrt(sum(e * e for row in errors for e in row)) + 1, one)
    trace = Fraction(sum(row[i] for i, row in enumerate(errors)), one)
    # 1.55 leaves room under π/2 for rounding the angle to 2^-10 half turns.
    holds = norm < 1 and trace + norm**2 / (2 * (1 - norm)) < Fraction(155, 100)
    require(holds, "the determinant may vanish or turn too far on an arc")
    with precision(64 + len(rows)):
        low, high = (argument(prod((Box(*s) for s in scales), start=Box(1))) / pi()).at(-10)
    require(high - low <= 3, "the angle of a determinant is too uncertain")
    return sum(i > j for k, i in enumerate(order) for j in order[k:]) - Fraction(low + high, 2048)


def _null_rows(goal: Goal, nulls: Any) -> list[tuple[int, int, Matrix, Fraction]]:
    """(z, state, vector, order) for vectors v with v·(W(z) - A) = 0 at z = ±1."""
    size, found = len(goal.matrix), []
    for z, state, entries in (listed(null, 3, 3) for null in listed(nulls, 0, 2 * size)):
        vector: Matrix = [[number(entry) for entry in listed(entries, size, size)]]
        values = [v * each.value_at(z) for v, each in zip(vector[0], goal.operators)]
        residual = combined(product(vector, goal.matrix), [values], -1)
        require(not any(residual[0]), "a vector is not in the left null space")
        orders = [single(each.alpha) for v, each in zip(vector[0], goal.operators) if v]
        fractional = z == 1 and goal.operators[0].kind == "infinite"
        found.append(
            (z, integer(state, 0, size - 1), vector, min(orders) if fractional else Fraction(1))
        )
    for i, (z, _, vector, _) in enumerate(found):
        pivots = (vector[0][other[1]] == (i == j) for j, other in enumerate(found) if other[0] == z)
        require(all(pivots), "the null vectors are not in echelon form")
    return found


def determinant(goal: Goal, nulls: Any, upper: Any, lower: Any = None) -> Count:
    """Near z = ±1, each null vector's combination of the rows replaces the row of its state."""
    found, infinite = _null_rows(goal, nulls), goal.operators[0].kind == "infinite"
    matrix = [[-boxed(entry) for entry in row] for row in goal.matrix]
    mirror = [[entry.conjugate() for entry in row] for row in matrix]

    def angle(arc: Arc, mirrored: bool, width: Any) -> Fraction:
        rows = []
        for i, row in enumerate(mirror if mirrored else matrix):
            top, bottom = enclose(goal.operators[i], arc)
            plain = (infinite and arc[1] is not None) or goal.operators[i].kind == "memory"
            rows.append(list(row) if plain else [entry * bottom for entry in row])
            rows[i][i] += top
        for z, state, (vector,), order in found:
            if arc[1] is not None if z == 1 and infinite else arc[z == -1] is None:
                weights = [boxed(v).conjugate() if mirrored else boxed(v) for v in vector]
                rows[state] = [
                    weight * departure(each, arc, z, order) if v else weight
                    for v, weight, each in zip(vector, weights, goal.operators)
                ]
        return _direction(rows, integer(width, 8, current_precision()))

    near, far = (sum((null[3] for null in found if null[0] == z), Fraction(0)) for z in (1, -1))
    far += sum(each.far_order for each in goal.operators)
    symmetric = all(is_real(entry) for row in goal.matrix for entry in row)
    winding = turns(angle, (upper, lower), symmetric, (near, far), hints=1)
    return Count(sum(each.forward for each in goal.operators) - winding, bool(found))
