"""The polynomials that claims about f-zeros and perfect control are about."""

from fractions import Fraction
from typing import Any, cast

from exactstab.checker.kernel.exact import ONE, Number, Poly, Radical, X, form, is_real
from exactstab.checker.kernel.hints import require
from exactstab.checker.kernel.matrices import (
    Matrix,
    characteristic,
    combined,
    identity,
    product,
    transpose,
)


def _inverse(value: Any) -> Number:
    """1 / value, by linear algebra over the products of its radicals. The result is verified."""
    if not isinstance(value, Radical):
        return 1 / Fraction(value)
    lowest = min(value.terms)
    if lowest:  # There is no rational term. This factor makes one.
        powers = tuple((base, 1 - exponent) for base, exponent in lowest)
        complement = Radical({powers: Fraction(1)})
        return cast(Number, complement * _inverse(value * complement))
    # The basis grows until multiplying by `value` leads to no new monomial.
    basis, columns = [lowest], []
    for monomial in basis:
        image = value * Radical({monomial: Fraction(1)})
        columns.append(image.terms)
        basis += [other for other in image.terms if other not in basis]
        require(len(basis) <= 64, "a divisor has too many radicals")
    equations = []  # value · x = 1, monomial by monomial
    for monomial in basis:
        right_side = 0 if monomial else 1
        equations.append([column.get(monomial, 0) for column in columns] + [right_side])
    solved, _ = _echelon(equations)
    terms = {monomial: row[-1] for monomial, row in zip(basis, solved)}
    found: Number = Radical(terms) + 0  # The sum drops terms that are zero.
    require(value * found == 1, "a divisor may be zero")
    return found


def _echelon(matrix: Matrix) -> tuple[Matrix, list[int]]:
    """The rows other than zero of the reduced echelon form, and their pivot columns."""
    todo = [list(row) for row in matrix]
    done: Matrix = []
    pivots = []
    for column in range(len(matrix[0]) if matrix else 0):
        found = next((row for row in todo if row[column]), None)
        if found is None:
            continue
        scale = _inverse(found[column])
        pivot_row = [entry * scale for entry in found]
        for row in todo + done:
            if row[column]:
                factor = row[column] * -1
                row[:] = [entry + factor * other for entry, other in zip(row, pivot_row)]
        done.append(pivot_row)
        pivots.append(column)
    return done, pivots


def _pencil(A: Matrix, B: Matrix, C: Matrix, D: Matrix) -> Poly:
    """det [A - wI, B; C, D] up to a constant, from a corner of its inverse at some w = σ.

    With N the upper left corner of that inverse, the determinant is a multiple of
    det(I - (w - σ) N). If it vanishes at n + 1 values of σ, it is the zero polynomial.
    """
    size, whole = len(A), len(A) + len(D)
    require(len(D) == len(D[0]), "the system is not square")
    lower_rows = [c + d for c, d in zip(C, D)] if C else D
    for shift in range(size + 1):
        shifted = combined(A, identity(size), -shift)
        upper_rows = [a + b for a, b in zip(shifted, B)]
        augmented = [row + unit for row, unit in zip(upper_rows + lower_rows, identity(whole))]
        reduced, pivots = _echelon(augmented)
        if pivots != list(range(whole)):
            continue
        if not size:
            return ONE
        corner = [row[whole : whole + size] for row in reduced[:size]]
        return form(characteristic(corner).dense(), ONE, X + ONE * -shift)
    return Poly()


def _dual_of_reachable_part(A: Matrix, B: Matrix, C: Matrix) -> tuple[Matrix, Matrix, Matrix]:
    """(Aᵀ, Cᵀ, Bᵀ) of the system restricted to the span of B, AB, A²B, ..."""
    spanning, pivots = _echelon(transpose(B))
    dimension = 0
    while dimension < len(spanning):
        dimension = len(spanning)
        images = product(spanning, transpose(A))
        spanning, pivots = _echelon(spanning + images)
    # In a reduced echelon basis, the coordinates of a vector are its entries at the pivots.
    basis = transpose(spanning)
    reachable_A = product([A[i] for i in pivots], basis)
    reachable_B = [B[i] for i in pivots]
    reachable_C = product(C, basis)
    return transpose(reachable_A), transpose(reachable_C), transpose(reachable_B)


def transmission_zeros(found: dict[str, Matrix]) -> Poly:
    """The pencil of a minimal realisation: keep the reachable part, of the system and its dual."""
    A, B, C = found["A"], found["B"], found["C"]
    D = found.get("D") or [[0] * len(B[0]) for _ in C]
    if "K" in found:
        A = combined(A, product(B, found["K"]), -1)
        C = combined(C, product(D, found["K"]), -1)
    dual = _dual_of_reachable_part(A, B, C)
    A, B, C = _dual_of_reachable_part(*dual)
    return _pencil(A, B, C, D)


def without_common_factor(top: Poly, bottom: Poly) -> Poly:
    """The numerator of a transfer function in lowest terms, by Euclid's algorithm."""
    require(max(top.degree, bottom.degree) <= 200, "the degree is too high")
    common, rest = top, bottom
    while rest.terms:
        monic = rest * _inverse(rest.lead)
        _, remainder = divmod(common, monic)
        common, rest = monic, remainder
    return common.into(top, "the denominator is zero")


def controlled(found: dict[str, Matrix], law: Any) -> Poly:
    """Perfect control holds Cx, or for the state law the part of x that B moves, at its target.

    What is left is the motion in the kernel of C, whose f-poles are the zeros of the pencil.
    """
    A, B = found["A"], found["B"]
    require(law in ("state", "output") and "K" not in found, "there is no such control law")
    if law == "state":
        require(all(is_real(entry) for row in B for entry in row), "B is not real")
        C, _ = _echelon(transpose(B))
        B = transpose(C)
    else:
        C = found["C"]
        require(not any(entry for row in found.get("D", []) for entry in row), "D is not zero")
    poly = _pencil(A, B, C, [[0] * len(B[0]) for _ in C])
    require(poly.degree == len(A) - len(C), "CB is singular")
    return poly
