"""Rules about the whole matrix W(z) - A on the circle: its determinant and its singular values."""

from fractions import Fraction
from math import isqrt, prod
from typing import Any

from exactstab.checker.elementary import argument, pi
from exactstab.checker.exact import boxed, is_real, number
from exactstab.checker.goals import Count, Goal
from exactstab.checker.hints import integer, listed, rational, require
from exactstab.checker.interval import Box, current_precision, precision, real
from exactstab.checker.matrices import (
    Complex,
    Matrix,
    combined,
    complex_product,
    eliminate,
    fixed,
    identity,
    moduli,
    product,
    size_of,
    transposed,
)
from exactstab.checker.operators import Arc, departure, enclose, single
from exactstab.checker.winding import cover, turns


def _direction(rows: list[list[Box]], width: int) -> Fraction:
    """An angle, in half turns, within a quarter turn of det M for every M in the boxes.

    Scaling a row keeps the angle. For any X with E = XM - I of Frobenius norm e < 1, arg det(I + E)
    is at most |tr E| + e²/(2(1 - e)). Here X = upper · diagonal · lower · permutation, where the
    triangular factors have a positive diagonal, so that its determinant has a known angle.
    """
    re, im, radii = (list(part) for part in zip(*(fixed(r, size_of(r) - width) for r in rows)))
    order, lower, pivots, rest = eliminate((re, im), width, pivoting=True)
    upper = transposed(eliminate(transposed(rest), width, pivoting=False)[1])
    scales = [[(v << 2 * width) // (a * a + b * b) for v in (a, -b)] for a, b in pivots]
    scaled: Complex = (
        [[x * a - y * b for x, y in zip(*row)] for (a, b), *row in zip(scales, *lower)],
        [[x * b + y * a for x, y in zip(*row)] for (a, b), *row in zip(scales, *lower)],
    )
    inverse, one = complex_product(upper, scaled), 1 << 4 * width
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


def _adjoint(matrix: Complex) -> Complex:
    re, im = transposed(matrix)
    return re, combined(im, im, -2)


def margin(goal: Goal, radius: Any, upper: Any, lower: Any = None) -> Count:
    """Every singular value of W - A is above `radius` on the circle. The goal is opened again.

    On an arc, W - A = M + Δ with |Δ_i| ≤ δ_i. It is enough that MᴴM - diag(r²/t + δ_i²/(1 - t))
    is positive definite, where t is the arc's hint in 1024ths. The hint 0 says |w_i| > ‖A‖_F + r.
    """
    goal.radius, size = rational(radius), len(goal.matrix)
    require(goal.radius > 0, "the radius is not positive")
    symmetric = all(is_real(entry) for row in goal.matrix for entry in row)
    require(symmetric or lower is not None, "the lower half of the circle is missing")
    boxes, exp = (
        [[-boxed(entry) for entry in row] for row in goal.matrix],
        real(goal.radius).size - 32,
    )
    norm = sum((entry.norm() for row in boxes for entry in row), real(0)).sqrt()
    require(norm.size - exp < 5 * current_precision(), "the radius is too small for the precision")
    re, im, slips = zip(*(fixed(row, exp) for row in boxes))
    least = real(goal.radius).at(exp)[1] + size * max(map(max, slips))
    for half, sign in [(upper, 1), (lower, -1)][: 2 - (lower is None)]:
        for arc, (hint,) in cover(half, hints=1):
            pairs, share = [enclose(each, arc) for each in goal.operators], integer(hint, 0, 1023)
            if not share:
                far = all(abs(top) > (norm + goal.radius) * abs(bottom) for top, bottom in pairs)
                require(far, "W may be near A on an arc")
                continue
            values = [top / bottom for top, bottom in pairs]
            require(size_of(values) - exp < 5 * current_precision(), "W is too large on an arc")
            centre = [list(row) for row in re], [[sign * x for x in row] for row in im]
            discs = list(zip(*fixed(values, exp)))
            for i, (x, y, _) in enumerate(discs):
                centre[0][i][i] += x
                centre[1][i][i] += y
            gram = complex_product(_adjoint(centre), centre)
            for i, (_, _, spread) in enumerate(discs):
                gram[0][i][i] -= 1024 * least**2 // share + 1024 * spread**2 // (1024 - share) + 2
            width = max(row[i].bit_length() for i, row in enumerate(gram[0]))
            left = eliminate(gram, width, pivoting=False)[1]
            reduced = complex_product(complex_product(left, gram), _adjoint(left))
            dominant = all(2 * reduced[0][i][i] > sum(row) for i, row in enumerate(moduli(reduced)))
            require(dominant, "a singular value may be under the radius on an arc")
    goal.children.append((Goal("matrix", goal.operators, goal.matrix), 1))
    return Count()
