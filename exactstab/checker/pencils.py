"""The polynomials that claims about f-zeros and perfect control are about."""

from fractions import Fraction
from typing import Any, cast

from exactstab.checker.kernel.exact import ONE, Number, Poly, Radical, X, form, is_real
from exactstab.checker.kernel.hints import require
from exactstab.checker.kernel.matrices import Matrix, characteristic, combined, identity, product


def _inverse(value: Any) -> Number:
    """1 / value, by linear algebra over the products of its radicals. The result is verified."""
    if not isinstance(value, Radical):
        return 1 / Fraction(value)
    if lowest := min(value.terms):
        complement = Radical({tuple((b, 1 - e) for b, e in lowest): Fraction(1)})
        return cast(Number, complement * _inverse(value * complement))
    basis, columns = [lowest], []
    for monomial in basis:
        image = value * Radical({monomial: Fraction(1)})
        columns.append(image.terms)
        basis += [other for other in image.terms if other not in basis]
        require(len(basis) <= 64, "a divisor has too many radicals")
    rows = _echelon([[column.get(m, 0) for column in columns] + [int(not m)] for m in basis])[0]
    found: Number = Radical({monomial: row[-1] for monomial, row in zip(basis, rows)}) + 0
    require(value * found == 1, "a divisor may be zero")
    return found


def _echelon(matrix: Matrix) -> tuple[Matrix, list[int]]:
    """The rows other than zero of the reduced echelon form, and their pivot columns."""
    todo, done, pivots = [list(row) for row in matrix], Matrix(), []
    for column in range(len(matrix[0]) if matrix else 0):
        if found := next((row for row in todo if row[column]), None):
            scale = _inverse(found[column])
            pivot = [entry * scale for entry in found]
            for row in todo + done:
                row[:] = combined([row], [pivot], row[column] * -1)[0] if row[column] else row
            done.append(pivot)
            pivots.append(column)
    return done, pivots


def _transposed(matrix: Matrix) -> Matrix:
    return [list(column) for column in zip(*matrix)]


def _pencil(A: Matrix, B: Matrix, C: Matrix, D: Matrix) -> Poly:
    """det [A - wI, B; C, D] up to a constant, from a corner of its inverse at some w = σ."""
    size, whole = len(A), len(A) + len(D)
    require(len(D) == len(D[0]), "the system is not square")
    for shift in range(size + 1):
        rows = [a + b for a, b in zip(combined(A, identity(size), -shift), B)]
        rows += [c + d for c, d in zip(C or [[]] * len(D), D)]
        reduced, pivots = _echelon([row + unit for row, unit in zip(rows, identity(whole))])
        if pivots == list(range(whole)):
            corner = [row[whole : whole + size] for row in reduced[:size]]
            return form(characteristic(corner).dense(), ONE, X + ONE * -shift) if size else ONE
    return Poly()


def transmission_zeros(found: dict[str, Matrix]) -> Poly:
    """The pencil of a minimal realisation: keep the reachable part, of the system and its dual."""
    A, B, C = found["A"], found["B"], found["C"]
    D = found.get("D") or [[0] * len(B[0]) for _ in C]
    if "K" in found:
        A, C = (combined(M, product(N, found["K"]), -1) for M, N in ((A, B), (C, D)))
    for _ in range(2):
        (rows, pivots), known = _echelon(_transposed(B)), 0
        while known < len(rows):
            known = len(rows)
            rows, pivots = _echelon(rows + product(rows, _transposed(A)))
        basis = _transposed(rows)
        part, inputs = product([A[i] for i in pivots], basis), [B[i] for i in pivots]
        A, B, C = _transposed(part), _transposed(product(C, basis)), _transposed(inputs)
    return _pencil(A, B, C, D)


def without_common_factor(top: Poly, bottom: Poly) -> Poly:
    """The numerator of a transfer function in lowest terms, by Euclid's algorithm."""
    require(max(top.degree, bottom.degree) <= 200, "the degree is too high")
    common, rest = top, bottom
    while rest.terms:
        monic = rest * _inverse(rest.lead)
        common, rest = monic, divmod(common, monic)[1]
    return common.into(top, "the denominator is zero")


def controlled(found: dict[str, Matrix], law: Any) -> Poly:
    """Perfect control holds Cx, or for the state law the part of x that B moves, at its target.

    What is left is the motion in the kernel of C, whose f-poles are the zeros of the pencil.
    """
    A, B = found["A"], found["B"]
    require(law in ("state", "output") and "K" not in found, "there is no such control law")
    if law == "state":
        require(all(is_real(entry) for row in B for entry in row), "B is not real")
        C = _echelon(_transposed(B))[0]
        B = _transposed(C)
    else:
        C = found["C"]
        require(not any(entry for row in found.get("D", []) for entry in row), "D is not zero")
    poly = _pencil(A, B, C, [[0] * len(B[0]) for _ in C])
    require(poly.degree == len(A) - len(C), "CB is singular")
    return poly
