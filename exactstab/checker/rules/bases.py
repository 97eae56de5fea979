"""Rules that change the basis of a matrix whose states share one operator."""

from fractions import Fraction
from math import lcm
from operator import mul
from typing import Any

from exactstab.checker.goals import Count, MatrixGoal, PolynomialGoal
from exactstab.checker.kernel.exact import Poly, boxed, spend_on_products
from exactstab.checker.kernel.hints import integer, listed, rational, require
from exactstab.checker.kernel.interval import Box, Interval, current_precision, real
from exactstab.checker.kernel.matrices import (
    Complex,
    complex_product,
    fixed,
    moduli,
    size_of,
)
from exactstab.checker.rules.inclusion import held_squares, inverse_defect, open_squares

_MOST_BITS = 2048


def deflate(goal: MatrixGoal, value: Any, states: Any, vectors: Any) -> Count:
    """Eigenvectors in place of the unit vectors of `states` make the matrix block triangular."""
    operator, matrix, size = goal.operator, goal.matrix, len(goal.matrix)
    eigenvalue = rational(value)
    taken = [integer(i, 0, size - 1) for i in listed(states, 1, size - 1)]
    kept = [i for i in range(size) if i not in taken]
    rest = [[matrix[i][j] for j in kept] for i in kept]
    for place, hint in enumerate(listed(vectors, len(taken), len(taken))):
        vector = [rational(text) for text in listed(hint, size, size)]
        # This also fails if a state is listed twice.
        is_unit = all(vector[i] == (k == place) for k, i in enumerate(taken))
        require(is_unit, "a vector is not 1 at its own state and 0 at the others")
        spend_on_products(vector, vector)
        scale = lcm(*{weight.denominator for weight in vector})
        weights = [int(weight * scale) for weight in vector]
        for row, weight in zip(matrix, weights):
            require(_dot(row, weights) == eigenvalue * weight, "a vector is no eigenvector")
        pivot_row = matrix[taken[place]]
        entries = [(k, pivot_row[j]) for k, j in enumerate(kept) if pivot_row[j]]
        for row, i in zip(rest, kept):
            for k, entry in entries if vector[i] else ():
                row[k] -= entry if vector[i] == 1 else entry * vector[i]
    goal.open(PolynomialGoal([operator], Poly([(1, Fraction(1)), (0, -eigenvalue)])), len(taken))
    goal.open(goal.with_matrix(rest, kept))
    return Count()


def _dot(row: list[Any], weights: list[int]) -> Fraction:
    """Over one denominator, which is several times as fast as adding fractions."""
    require(all(type(entry) is Fraction for entry in row), "the matrix is not rational")
    ratios = [entry.as_integer_ratio() for entry in row]
    common = lcm(*{bottom for _, bottom in ratios})
    terms = (top * (common // bottom) * w for (top, bottom), w in zip(ratios, weights) if top)
    return Fraction(sum(terms), common)


def _long_matrix(hint: Any, size: int) -> Complex:
    most = 2**_MOST_BITS
    re, im = (
        [[integer(x, -most, most) for x in listed(row, size, size)] for row in rows]
        for rows in (listed(part, size, size) for part in listed(hint, 2, 2))
    )
    return re, im


def diagonalise(goal: MatrixGoal, discs: Any, X: Any, Y: Any, scale: Any) -> Count:
    """The eigenvalues of A, from X⁻¹AX = G + E(I - E)⁻¹G, with G = Y'AX and E = I - Y'X.

    Y' is Y / 2^scale. Unlike `similarity`, this multiplies by Y' before it takes moduli.
    """
    size, unit = len(goal.matrix), 2 ** integer(scale, 0, _MOST_BITS)
    right, left = _long_matrix(X, size), _long_matrix(Y, size)
    defect = inverse_defect(left, right, unit)
    require(defect < unit, "Y is not near enough to the inverse of X")

    rows = [[boxed(entry) for entry in row] for row in goal.matrix]
    exp = max(map(size_of, rows)) - current_precision()
    a_re, a_im, a_errors = (list(part) for part in zip(*(fixed(row, exp) for row in rows)))
    g_re, g_im = complex_product(left, complex_product((a_re, a_im), right))
    # Rounding A by D changes the row sums of |G| by at most those of |Y'||D||X|.
    spread = list(map(sum, moduli(right)))
    for factor in (a_errors, moduli(left)):
        spread = [sum(map(mul, row, spread)) for row in factor]
    sizes = moduli((g_re, g_im))
    norm = max(sum(row) + error for row, error in zip(sizes, spread))
    from_defect = real(norm * defect) / (unit - defect)
    to_value = Interval(1, 1, exp) / unit

    def radii(points: list[Box]) -> list[Interval]:
        found = []
        for i, point in enumerate(points):
            centre = Box(g_re[i][i] * to_value, g_im[i][i] * to_value)
            others = sum(sizes[i]) - sizes[i][i] + spread[i]
            found.append(abs(centre - point) + (from_defect + others) * to_value)
        return found

    return open_squares(goal, goal.operator, held_squares(discs, size, radii))
