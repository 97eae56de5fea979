"""The rule that bounds the singular values of W(z) - A from below, on the whole circle."""

from fractions import Fraction
from math import isqrt
from typing import Any

from exactstab.checker.goals import (
    Count,
    MatrixGoal,
)
from exactstab.checker.kernel.exact import boxed, is_real
from exactstab.checker.kernel.hints import integer, rational, require
from exactstab.checker.kernel.interval import current_precision, real
from exactstab.checker.kernel.matrices import (
    Complex,
    approximate_inverse,
    combined,
    complex_product,
    eliminate,
    fixed,
    identity,
    moduli,
    size_of,
    transposed,
)
from exactstab.checker.rules.winding import cover

_MOST_TERMS = 256


def margin(goal: MatrixGoal, radius: Any, upper: Any, lower: Any = None) -> Count:
    """Every singular value of W - A is above `radius` on the circle. The goal is opened again.

    On an arc, W - A = M + Δ with |Δ_i| ≤ δ_i. It is enough that MᴴM - diag(r²/t + δ_i²/(1 - t))
    is positive definite, where t is the arc's hint in 1024ths. The hint 0 says |w_i| > ‖A‖_F + r,
    and the hint "series" asks for Neumann's series.
    """
    goal.radius, size = rational(radius), len(goal.matrix)
    require(goal.radius > 0, "the radius is not positive")
    symmetric = all(is_real(entry) for row in goal.matrix for entry in row)
    require(symmetric or lower is not None, "the lower half of the circle is missing")
    boxes = [[-boxed(entry) for entry in row] for row in goal.matrix]
    exp = real(goal.radius).size - 32
    norm = sum((entry.norm() for row in boxes for entry in row), real(0)).sqrt()
    require(norm.size - exp < 5 * current_precision(), "the radius is too small for the precision")
    re, im, slips = zip(*(fixed(row, exp) for row in boxes))
    least = real(goal.radius).at(exp)[1] + size * max(map(max, slips))
    for half, sign in [(upper, 1), (lower, -1)][: 2 - (lower is None)]:
        for arc, (hint,) in cover(half, hints=1):
            pairs = [each.enclose(arc) for each in goal.operators]
            if hint != "series" and not integer(hint, 0, 1023):
                far = all(abs(top) > (norm + goal.radius) * abs(bottom) for top, bottom in pairs)
                require(far, "W may be near A on an arc")
                continue
            values = [top / bottom for top, bottom in pairs]
            require(size_of(values) - exp < 5 * current_precision(), "W is too large on an arc")
            centre = [list(row) for row in re], [[sign * x for x in row] for row in im]
            xs, ys, spreads = fixed(values, exp)
            for i in range(size):
                centre[0][i][i] += xs[i]
                centre[1][i][i] += ys[i]
            if hint == "series":
                scalar = len(set(goal.operators)) == 1
                floors = [_needed_at_centre(centre, least, spreads, scalar) ** 2] * size
            else:
                floors = [
                    1024 * least**2 // hint + 1024 * d**2 // (1024 - hint) + 2 for d in spreads
                ]
            require(_exceeds(centre, floors), "a singular value may be under the radius on an arc")
    goal.open(MatrixGoal(goal.operators, goal.matrix))
    return Count()


def _exceeds(matrix: Complex, floors: list[int]) -> bool:
    """True only if MᴴM - diag(floors) is congruent to a strictly diagonally dominant matrix."""
    gram = complex_product(_adjoint(matrix), matrix)
    for i, floor in enumerate(floors):
        gram[0][i][i] -= floor
    width = max(row[i].bit_length() for i, row in enumerate(gram[0]))
    left = eliminate(gram, width, pivoting=False)[1]
    reduced = complex_product(complex_product(left, gram), _adjoint(left))
    return all(2 * reduced[0][i][i] > sum(row) for i, row in enumerate(moduli(reduced)))


def _needed_at_centre(centre: Complex, least: int, spreads: list[int], scalar: bool) -> int:
    """If the singular values of M exceed the result, those of M + Δ exceed `least`.

    With G = -YΔ, (Y⁻¹ + Δ)⁻¹ = (I - G^m)⁻¹ Σ_{k<m} G^k Y. The Frobenius norm of G^k Y is at most
    that of Z(DZ)^k, where D = diag(spreads), and Z is Y for a `scalar` Δ and otherwise |Y|.
    `room` is what the terms with k ≥ 1 leave for ‖Y‖₂.
    """
    inverse, one = _inverse_of_neighbour(centre)
    power = inverse if scalar else (moduli(inverse), identity(len(spreads), 0))
    re, im = ([[d * x for x in row] for d, row in zip(spreads, part)] for part in power)
    room = Fraction(1, least + 1)
    for k in range(1, _MOST_TERMS):
        power = complex_product(power, (re, im))
        term = Fraction(_norm(power), one ** (k + 1))
        room, rest = room - term, term * max(spreads)
        if room <= 0 or 1024 * rest <= 1:
            break
    room -= rest / (least + 1)
    require(room > 0, "the series does not keep the radius on an arc")
    return int(1 / room) + 2


def _inverse_of_neighbour(matrix: Complex) -> tuple[Complex, int]:
    """Y as (integers, denominator), with ‖Y⁻¹ - M‖₂ ≤ ‖M‖ f/(1 - f) ≤ 1 for f = ‖YM - I‖."""
    length = _norm(matrix).bit_length()
    bits = 2 * length + 32
    re, im = ([[x << bits for x in row] for row in part] for part in matrix)
    order, found, _ = approximate_inverse((re, im), length + bits)
    columns, extra = [order.index(j) for j in range(len(order))], 4 * length + 2 * bits
    re, im = ([[row[k] >> extra for k in columns] for row in part] for part in found)
    a, b = complex_product((re, im), matrix)
    residual = _norm((combined(a, identity(len(a), 1 << bits), -1), b))
    require(residual << length + 1 <= 1 << bits, "W - A may be singular on an arc")
    return (re, im), 1 << bits


def _norm(matrix: Complex) -> int:
    """An integer above the Frobenius norm."""
    return isqrt(sum(x * x for part in matrix for row in part for x in row)) + 1


def _adjoint(matrix: Complex) -> Complex:
    re, im = transposed(matrix)
    return re, combined(im, im, -2)
