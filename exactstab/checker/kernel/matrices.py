"""Matrices: exact ones, and integer ones that stand for complex matrices in fixed point."""

from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from math import isqrt, lcm
from operator import add, lshift, mul, neg, sub
from typing import Any, TypeAlias

from exactstab.checker.kernel.account import spend, spend_on_integers
from exactstab.checker.kernel.exact import Poly, multiplied, plus, spend_on_power, spend_on_products
from exactstab.checker.kernel.interval import Box

Matrix: TypeAlias = list[list[Any]]
Complex: TypeAlias = tuple[Matrix, Matrix]
"""The real and the imaginary part."""


def product(left: Matrix, right: Matrix) -> Matrix:
    columns = list(zip(*right))
    if not all(type(entry) is int for row in (*left, *right) for entry in row):
        return [[_dot(row, column) for column in columns] for row in left]
    if left and columns:
        count = len(left) * len(right) * len(columns)
        spend_on_integers(count, _largest(left).bit_length(), _largest(right).bit_length())
    return [[sum(map(mul, row, column)) for column in columns] for row in left]


def _dot(row: Iterable[Any], column: Iterable[Any]) -> Any:
    return reduce(plus, map(multiplied, row, column), 0)


def integer_product(left: Matrix, right: Matrix) -> Matrix:
    """The same for integers, and faster: each row of `right` is packed into one long integer.

    An entry of the product is under `half` in size, so with `half` added it fills its own field.
    """
    largest = _largest(left)
    bound = len(right) * largest * _largest(right)
    half = 1 << bound.bit_length()
    width, mask = half.bit_length(), 2 * half - 1
    entries = len(left) * len(right[0])
    spend(1500 * entries)
    spend_on_integers(len(left) * len(right), largest.bit_length(), width * len(right[0]))
    shifts = range(0, width * len(right[0]), width)
    packed_rows = [sum(map(lshift, row, shifts)) for row in right]
    half_in_each_field = sum(half << shift for shift in shifts)
    result = []
    for row in left:
        packed = sum(map(mul, row, packed_rows), half_in_each_field)
        result.append([((packed >> shift) & mask) - half for shift in shifts])
    return result


def _largest(matrix: Matrix) -> int:
    return int(max(max(map(abs, row)) for row in matrix))


def transpose(matrix: Matrix) -> Matrix:
    return [list(column) for column in zip(*matrix)]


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
            spend_on_products([scale], [denominator])
            scale = lcm(scale, denominator)
        spend_on_products([scale], (entry for row in matrix for entry in row))
        matrix = [[int(entry * scale) for entry in row] for row in matrix]
    traces = _traces_of_powers(matrix)
    coefficients = [Fraction(1)]
    for k in range(1, size + 1):
        # k·c_k = -(c_(k-1) tr A + c_(k-2) tr A² + ... + c_0 tr A^k)
        weighted_traces = _dot(reversed(coefficients), traces)
        coefficients.append(weighted_traces * Fraction(-1, k))
    spend_on_power(Fraction(scale), size)
    scaled = (multiplied(c, Fraction(1, scale**k)) for k, c in enumerate(coefficients))
    return Poly((size - k, c) for k, c in enumerate(scaled))


def _traces_of_powers(matrix: Matrix) -> list[Any]:
    """tr A, tr A², ..., at least up to the size n of A.

    tr(A^(i + j·m)) pairs the entries of A^i and of A^(j·m), so 2√n products are enough.
    """
    size = len(matrix)
    small_powers = [matrix]
    while len(small_powers) < isqrt(size):
        small_powers.append(product(small_powers[-1], matrix))
    large_power = identity(size)
    traces: list[Any] = []
    while len(traces) < size:
        if traces:
            large_power = product(large_power, small_powers[-1])
        columns = transpose(large_power)
        for power in small_powers:
            diagonal = (product([row], transpose([col]))[0][0] for row, col in zip(power, columns))
            traces.append(reduce(plus, diagonal))
    return traces


def complex_product(left: Complex, right: Complex) -> Complex:
    """(a + ib)(c + id) from three real products, as ad + bc = (a + b)(c + d) - ac - bd."""
    (a, b), (c, d) = left, right
    ac, bd = integer_product(a, c), integer_product(b, d)
    product_of_sums = integer_product(combined(a, b, 1), combined(c, d, 1))
    re = combined(ac, bd, -1)
    im = combined(product_of_sums, combined(ac, bd, 1), -1)
    return re, im


def paired_product(left: Complex, right: Complex) -> Complex:
    """The same, at the cost of one real product if the rows of `left` and the columns of `right`
    are real or come in conjugate pairs: parts that are equal up to their sign are multiplied once.
    """
    rows, (re_rows, im_rows) = _distinct_rows(left)
    columns, (re_columns, im_columns) = _distinct_rows(transposed(right))
    if _largest(rows) <= _largest(columns):  # It is quicker to pack the longer entries.
        products = integer_product(rows, transpose(columns))
    else:
        products = transpose(integer_product(columns, transpose(rows)))

    def part(row: tuple[int, int], own_columns: list[tuple[int, int]]) -> list[int]:
        entries, row_sign = products[row[0]], row[1]
        return [row_sign * sign * entries[place] for place, sign in own_columns]

    pairs = list(zip(re_rows, im_rows))
    re = [list(map(sub, part(a, re_columns), part(b, im_columns))) for a, b in pairs]
    im = [list(map(add, part(a, im_columns), part(b, re_columns))) for a, b in pairs]
    return re, im


def _distinct_rows(matrix: Complex) -> tuple[Matrix, list[list[tuple[int, int]]]]:
    """Real rows V, and for each row of each part (place, sign) such that it is sign · V[place]."""
    places: dict[tuple[int, ...], int] = {}

    def locate(row: list[int]) -> tuple[int, int]:
        sign = -1 if next(filter(None, row), 0) < 0 else 1
        vector = tuple(row if sign > 0 else map(neg, row))
        return places.setdefault(vector, len(places)), sign

    located = [list(map(locate, part)) for part in matrix]
    return list(map(list, places)), located


def moduli(matrix: Complex) -> Matrix:
    """Integers that are at least the moduli of the entries."""
    return [[isqrt(a * a + b * b) + 1 for a, b in zip(*rows)] for rows in zip(*matrix)]


def size_of(boxes: list[Box]) -> int:
    """An exponent e such that every coordinate is at most 2^e."""
    return max(part.size for box in boxes for part in (box.re, box.im))


def fixed(boxes: list[Box], exp: int) -> tuple[list[int], list[int], list[int]]:
    """Real parts, imaginary parts and radii of discs that hold the boxes, in units of 2^exp."""
    reals, imaginaries, radii = [], [], []
    for box in boxes:
        left, right = box.re.at(exp)
        bottom, top = box.im.at(exp)
        reals.append((left + right) // 2)
        imaginaries.append((bottom + top) // 2)
        # One more unit on each side length makes up for the rounding of the centre.
        diagonal = isqrt((right - left + 1) ** 2 + (top - bottom + 1) ** 2)
        radii.append(diagonal // 2 + 1)
    return reals, imaginaries, radii


def transposed(matrix: Complex) -> Complex:
    re, im = matrix
    return transpose(re), transpose(im)


def eliminate(
    matrix: Complex, width: int, pivoting: bool
) -> tuple[list[int], Complex, Any, Complex]:
    """Gauss's elimination in units of 2^-width: (order, T, pivots, U) with T·M[order] ≈ U.

    Its accuracy is never relied on, only that `order` is a permutation and that T is lower
    triangular with 2^width on its diagonal. T grows in the places that elimination clears.
    """
    size, one = len(matrix[0]), 1 << width
    spend_on_integers(2 * size**3 + 8 * size**2, width, width)
    rows = [(origin, list(re), list(im)) for origin, (re, im) in enumerate(zip(*matrix))]
    for k in range(size):
        if pivoting:  # The largest modulus in column k comes first.
            rows[k:] = sorted(rows[k:], key=lambda row: -(row[1][k] ** 2 + row[2][k] ** 2))
        _, top_re, top_im = rows[k]
        top = list(zip(top_re, top_im))
        a, b = top[k]
        pivot_norm = a * a + b * b
        top[k] = (one, 0)  # Column k now passes from U to T.
        # Trailing zeros change nothing below, and a triangular matrix has many.
        while top[-1] == (0, 0):
            top.pop()
        for _, re, im in rows[k + 1 :]:
            # Subtract (c + id) · top, where c + id is this row's entry over the pivot a + ib.
            c = ((re[k] * a + im[k] * b) << width) // pivot_norm
            d = ((im[k] * a - re[k] * b) << width) // pivot_norm
            re[k] = im[k] = 0
            re[: len(top)] = [v - ((c * x - d * y) >> width) for v, (x, y) in zip(re, top)]
            im[: len(top)] = [v - ((c * y + d * x) >> width) for v, (x, y) in zip(im, top)]
    order, re, im = (list(part) for part in zip(*rows))
    lower = _lower_triangle(re, diagonal=one), _lower_triangle(im, diagonal=0)
    upper = _upper_triangle(re), _upper_triangle(im)
    pivots = [(re[i][i], im[i][i]) for i in range(size)]
    return order, lower, pivots, upper


def _lower_triangle(matrix: Matrix, diagonal: int) -> Matrix:
    """The entries below the diagonal, with `diagonal` on it and zeros above."""
    return [[*row[:i], diagonal] + [0] * (len(row) - i - 1) for i, row in enumerate(matrix)]


def _upper_triangle(matrix: Matrix) -> Matrix:
    return [[0] * i + row[i:] for i, row in enumerate(matrix)]


def approximate_inverse(matrix: Complex, width: int) -> tuple[list[int], Complex, Matrix]:
    """(order, X, scales) with X·M[order] ≈ 2^(4·width)·I, for entries of about `width` bits.

    Exactly, X = upper · diag(scales) · lower, and the triangular factors have a positive diagonal.
    """
    order, lower, pivots, rest = eliminate(matrix, width, pivoting=True)
    _, upper_transposed, _, _ = eliminate(transposed(rest), width, pivoting=False)
    upper = transposed(upper_transposed)
    scales, scaled_re, scaled_im = [], [], []
    for (pivot_re, pivot_im), row_re, row_im in zip(pivots, *lower):
        # Multiply the row of `lower` by a + ib ≈ 2^(2·width) / pivot.
        pivot_norm = pivot_re * pivot_re + pivot_im * pivot_im
        a = (pivot_re << (2 * width)) // pivot_norm
        b = (-pivot_im << (2 * width)) // pivot_norm
        scales.append([a, b])
        scaled_re.append([x * a - y * b for x, y in zip(row_re, row_im)])
        scaled_im.append([x * b + y * a for x, y in zip(row_re, row_im)])
    return order, complex_product(upper, (scaled_re, scaled_im)), scales
