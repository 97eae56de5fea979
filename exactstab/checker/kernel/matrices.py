"""Matrices: exact ones, and integer ones that stand for complex matrices in fixed point."""

from fractions import Fraction
from math import isqrt, lcm, prod
from operator import lshift, mul
from typing import Any, TypeAlias

from exactstab.checker.kernel.exact import MAX_BITS, Poly, length
from exactstab.checker.kernel.hints import require
from exactstab.checker.kernel.interval import Box

Matrix: TypeAlias = list[list[Any]]
Complex: TypeAlias = tuple[Matrix, Matrix]
"""The real and the imaginary part."""


def product(left: Matrix, right: Matrix) -> Matrix:
    columns = list(zip(*right))
    return [[sum(map(mul, row, column)) for column in columns] for row in left]


def integer_product(left: Matrix, right: Matrix) -> Matrix:
    """The same for integers, and faster: each row of `right` is packed into one long integer.

    An entry of the product is under `half` in size, so with `half` added it fills its own field.
    """
    bounds = (max(abs(entry) for row in matrix for entry in row) for matrix in (left, right))
    half = 1 << (len(right) * prod(bounds)).bit_length()
    width, mask = half.bit_length(), 2 * half - 1
    shifts = range(0, width * len(right[0]), width)
    *packed, halves = (sum(map(lshift, row, shifts)) for row in [*right, [half] * len(shifts)])
    totals = (sum(map(mul, row, packed), halves) for row in left)
    return [[(total >> shift & mask) - half for shift in shifts] for total in totals]


def combined(left: Matrix, right: Matrix, factor: Any) -> Matrix:
    """left + factor · right."""
    return [[a + factor * b for a, b in zip(*rows)] for rows in zip(left, right)]


def identity(size: int, value: Any = 1) -> Matrix:
    return [[value if i == j else 0 for j in range(size)] for i in range(size)]


def characteristic(matrix: Matrix) -> Poly:
    """det(x I - matrix), by Newton's identities from the traces of the powers."""
    size, scale = len(matrix), 1
    if all(isinstance(entry, Fraction) for row in matrix for entry in row):
        for denominator in {entry.denominator for row in matrix for entry in row}:
            scale = lcm(scale, denominator)
            require(size * scale.bit_length() <= MAX_BITS, "the polynomial would be too long")
        matrix = [[int(entry * scale) for entry in row] for row in matrix]
    longest = max(length(entry) for row in matrix for entry in row)
    require(size * longest <= 4 * MAX_BITS, "the polynomial would be too long")
    # tr(A^(i + j·m)) pairs the entries of A^i and of A^(j·m), so 2√n products are enough.
    small, large, traces = [matrix], identity(size), list[Any]()
    while len(small) < isqrt(size):
        small.append(product(small[-1], matrix))
    while len(traces) < size:
        large = product(large, small[-1]) if traces else large
        columns = list(zip(*large))
        traces += [sum(sum(map(mul, *pair)) for pair in zip(power, columns)) for power in small]
    coefficients = [Fraction(1)]
    for k in range(1, size + 1):
        coefficients.append(sum(map(mul, reversed(coefficients), traces)) * Fraction(-1, k))
    return Poly((size - k, c * Fraction(1, scale**k)) for k, c in enumerate(coefficients))


def complex_product(left: Complex, right: Complex) -> Complex:
    (a, b), (c, d) = left, right
    ac, bd = integer_product(a, c), integer_product(b, d)
    both = integer_product(combined(a, b, 1), combined(c, d, 1))
    return combined(ac, bd, -1), combined(both, combined(ac, bd, 1), -1)


def moduli(matrix: Complex) -> Matrix:
    """Integers that are at least the moduli of the entries."""
    return [[isqrt(a * a + b * b) + 1 for a, b in zip(*rows)] for rows in zip(*matrix)]


def size_of(boxes: list[Box]) -> int:
    """An exponent e such that every coordinate is at most 2^e."""
    return max(part.size for box in boxes for part in (box.re, box.im))


def fixed(boxes: list[Box], exp: int) -> tuple[list[int], list[int], list[int]]:
    """Real parts, imaginary parts and radii of discs that hold the boxes, in units of 2^exp."""
    ends = [(*box.re.at(exp), *box.im.at(exp)) for box in boxes]
    radii = [isqrt((b - a + 1) ** 2 + (d - c + 1) ** 2) // 2 + 1 for a, b, c, d in ends]
    return [(a + b) // 2 for a, b, _, _ in ends], [(c + d) // 2 for _, _, c, d in ends], radii


def transposed(matrix: Complex) -> Complex:
    re, im = ([list(column) for column in zip(*part)] for part in matrix)
    return re, im


def eliminate(
    matrix: Complex, width: int, pivoting: bool
) -> tuple[list[int], Complex, Any, Complex]:
    """Gauss's elimination in units of 2^-width: (order, T, pivots, U) with T·M[order] ≈ U.

    Its accuracy is never relied on, only that `order` is a permutation and that T is lower
    triangular with 2^width on its diagonal. T grows in the places that elimination clears.
    """
    size, one = len(matrix[0]), 1 << width
    rows = [(i, list(re), list(im)) for i, (re, im) in enumerate(zip(*matrix))]
    for k in range(size):
        if pivoting:
            rows[k:] = sorted(rows[k:], key=lambda row: -(row[1][k] ** 2 + row[2][k] ** 2))
        _, top_re, top_im = rows[k]
        a, b = top_re[k], top_im[k]
        top = [*zip(top_re[:k], top_im), (one, 0), *zip(top_re[k + 1 :], top_im[k + 1 :])]
        # Trailing zeros change nothing below, and a triangular matrix has many.
        while top[-1] == (0, 0):
            top.pop()
        for _, re, im in rows[k + 1 :]:
            c = ((re[k] * a + im[k] * b) << width) // (a * a + b * b)
            d = ((im[k] * a - re[k] * b) << width) // (a * a + b * b)
            re[k] = im[k] = 0
            re[: len(top)] = [v - (c * x - d * y >> width) for v, (x, y) in zip(re, top)]
            im[: len(top)] = [v - (c * y + d * x >> width) for v, (x, y) in zip(im, top)]
    order, re, im = (list(part) for part in zip(*rows))
    lower_re, lower_im = (
        [[*row[:i], unit] + [0] * (size - i - 1) for i, row in enumerate(part)]
        for part, unit in ((re, one), (im, 0))
    )
    upper_re, upper_im = ([[0] * i + row[i:] for i, row in enumerate(part)] for part in (re, im))
    return (
        order,
        (lower_re, lower_im),
        [(re[i][i], im[i][i]) for i in range(size)],
        (upper_re, upper_im),
    )


def approximate_inverse(matrix: Complex, width: int) -> tuple[list[int], Complex, Matrix]:
    """(order, X, scales) with X·M[order] ≈ 2^(4·width)·I, for entries of about `width` bits.

    Exactly, X = upper · diag(scales) · lower, and the triangular factors have a positive diagonal.
    """
    order, lower, pivots, rest = eliminate(matrix, width, pivoting=True)
    upper = transposed(eliminate(transposed(rest), width, pivoting=False)[1])
    scales = [[(v << 2 * width) // (a * a + b * b) for v in (a, -b)] for a, b in pivots]
    scaled: Complex = (
        [[x * a - y * b for x, y in zip(*row)] for (a, b), *row in zip(scales, *lower)],
        [[x * b + y * a for x, y in zip(*row)] for (a, b), *row in zip(scales, *lower)],
    )
    return order, complex_product(upper, scaled), scales
