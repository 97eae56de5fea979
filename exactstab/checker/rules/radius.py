"""The rule that bounds the singular values of W(z) - A from below, on the whole circle."""

from fractions import Fraction
from math import isqrt
from typing import Any

from exactstab.checker.goals import Count, MatrixGoal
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
    goal.radius = rational(radius)
    require(goal.radius > 0, "the radius is not positive")
    symmetric = all(is_real(entry) for row in goal.matrix for entry in row)
    require(symmetric or lower is not None, "the lower half of the circle is missing")

    # From here on, integers count units of 2^exp, about 32 bits under the radius.
    exp = real(goal.radius).size - 32
    most_bits = 5 * current_precision()
    negated = [[-boxed(entry) for entry in row] for row in goal.matrix]
    norm = sum((entry.norm() for row in negated for entry in row), real(0)).sqrt()
    require(norm.size - exp < most_bits, "the radius is too small for the precision")
    re, im, slips = (list(part) for part in zip(*(fixed(row, exp) for row in negated)))
    rounding_of_matrix = len(negated) * max(map(max, slips))  # at least its 2-norm
    least = real(goal.radius).at(exp)[1] + rounding_of_matrix
    scalar = all(each == goal.operators[0] for each in goal.operators)

    halves = [(upper, (re, im))]
    if lower is not None:  # Its mirror image is the upper half, with the conjugate of A.
        halves.append((lower, _conjugate((re, im))))
    for half, minus_matrix in halves:
        for arc, (hint,) in cover(half, hints=1):
            pairs = [each.enclose(arc) for each in goal.operators]
            if hint != "series" and integer(hint, 0, 1023) == 0:
                reach = norm + goal.radius
                far = all(abs(top) > reach * abs(bottom) for top, bottom in pairs)
                require(far, "W may be near A on an arc")
                continue
            values = [top / bottom for top, bottom in pairs]
            require(size_of(values) - exp < most_bits, "W is too large on an arc")
            w_re, w_im, spreads = fixed(values, exp)
            centre = _plus_diagonal(minus_matrix, w_re, w_im)
            if hint == "series":
                needed = _needed_at_centre(centre, least, spreads, scalar)
                floors = [needed**2] * len(spreads)
            else:
                floors = [_floor(least, spread, hint) for spread in spreads]
            require(_exceeds(centre, floors), "a singular value may be under the radius on an arc")
    goal.open(MatrixGoal(goal.operators, goal.matrix))
    return Count()


def _plus_diagonal(matrix: Complex, diagonal_re: list[int], diagonal_im: list[int]) -> Complex:
    re, im = ([list(row) for row in part] for part in matrix)
    for i, (x, y) in enumerate(zip(diagonal_re, diagonal_im)):
        re[i][i] += x
        im[i][i] += y
    return re, im


def _floor(radius: int, spread: int, share: int) -> int:
    """An integer above r²/t + δ²/(1 - t), for t = share/1024."""
    for_radius = 1024 * radius**2 // share + 1
    for_spread = 1024 * spread**2 // (1024 - share) + 1
    return for_radius + for_spread


def _exceeds(matrix: Complex, floors: list[int]) -> bool:
    """True only if MᴴM - diag(floors) is congruent to a strictly diagonally dominant matrix."""
    gram = complex_product(_adjoint(matrix), matrix)
    for i, floor in enumerate(floors):
        gram[0][i][i] -= floor
    width = max(row[i].bit_length() for i, row in enumerate(gram[0]))
    _, left, _, _ = eliminate(gram, width, pivoting=False)
    reduced = complex_product(complex_product(left, gram), _adjoint(left))
    diagonal = [row[i] for i, row in enumerate(reduced[0])]
    row_sums = map(sum, moduli(reduced))  # Each includes its diagonal entry.
    return all(2 * entry > row_sum for entry, row_sum in zip(diagonal, row_sums))


def _needed_at_centre(centre: Complex, least: int, spreads: list[int], scalar: bool) -> int:
    """If the singular values of M exceed the result, those of M + Δ exceed `least`.

    With G = -YΔ, (Y⁻¹ + Δ)⁻¹ = (I - G^m)⁻¹ Σ_{k<m} G^k Y. The Frobenius norm of G^k Y is at most
    that of Z(DZ)^k, where D = diag(spreads), and Z is Y for a `scalar` Δ and otherwise |Y|.
    `room` is what the terms with k ≥ 1 leave for ‖Y‖₂.
    """
    inverse, one = _inverse_of_neighbour(centre)
    zeros = identity(len(spreads), 0)
    power = inverse if scalar else (moduli(inverse), zeros)  # Z(DZ)^k, times one^(k+1)
    step_re, step_im = (
        [[spread * x for x in row] for spread, row in zip(spreads, part)] for part in power
    )
    room = Fraction(1, least + 1)  # The added unit covers ‖Y⁻¹ - M‖₂.
    for k in range(1, _MOST_TERMS):
        power = complex_product(power, (step_re, step_im))
        term = Fraction(_norm(power), one ** (k + 1))  # at least ‖G^k Y‖
        rest = term * max(spreads)  # at least ‖G^(k+1)‖
        room -= term
        if room <= 0 or 1024 * rest <= 1:
            break
    room -= rest / (least + 1)
    require(room > 0, "the series does not keep the radius on an arc")
    return int(1 / room) + 2


def _inverse_of_neighbour(matrix: Complex) -> tuple[Complex, int]:
    """Y as (integers, denominator), with ‖Y⁻¹ - M‖₂ ≤ ‖M‖ f/(1 - f) ≤ 1 for f = ‖YM - I‖."""
    length = _norm(matrix).bit_length()
    bits = 2 * length + 32
    one = 1 << bits
    re, im = ([[x << bits for x in row] for row in part] for part in matrix)
    order, found, _ = approximate_inverse((re, im), length + bits)
    # found · M[order] ≈ 2^(4·length + 3·bits) I. Undo the order, and scale that down to `one`.
    columns = [order.index(j) for j in range(len(order))]
    extra = 4 * length + 2 * bits
    re, im = ([[row[k] >> extra for k in columns] for row in part] for part in found)
    inverse = re, im
    product_re, product_im = complex_product(inverse, matrix)
    defect_re = combined(product_re, identity(len(order), one), -1)
    residual = _norm((defect_re, product_im))  # at least f · one
    # As ‖M‖ < 2^length, this gives f ≤ 1/2 and 2f‖M‖ ≤ 1.
    require(residual << (length + 1) <= one, "W - A may be singular on an arc")
    return inverse, one


def _norm(matrix: Complex) -> int:
    """An integer above the Frobenius norm."""
    return isqrt(sum(x * x for part in matrix for row in part for x in row)) + 1


def _conjugate(matrix: Complex) -> Complex:
    re, im = matrix
    return re, [[-x for x in row] for row in im]


def _adjoint(matrix: Complex) -> Complex:
    return _conjugate(transposed(matrix))
