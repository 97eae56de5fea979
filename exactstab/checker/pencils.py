"""The polynomials that claims about f-zeros and perfect control are about."""

from fractions import Fraction
from typing import Any

from exactstab.checker.kernel.account import spend
from exactstab.checker.kernel.elimination import echelon, inverse
from exactstab.checker.kernel.exact import ONE, Poly, X, form, is_real
from exactstab.checker.kernel.hints import require
from exactstab.checker.kernel.matrices import (
    Matrix,
    characteristic,
    combined,
    identity,
    product,
    transpose,
)

_PRIME = 2**61 - 1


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
        reduced, pivots = echelon(augmented)
        if pivots != list(range(whole)):
            continue
        if not size:
            return ONE
        corner = [row[whole : whole + size] for row in reduced[:size]]
        return form(characteristic(corner).dense(), ONE, X + ONE * -shift)
    return Poly()


def _dual_of_reachable_part(A: Matrix, B: Matrix, C: Matrix) -> tuple[Matrix, Matrix, Matrix]:
    """(Aᵀ, Cᵀ, Bᵀ) of the system restricted to the span of B, AB, A²B, ..."""
    spanning, pivots = echelon(transpose(B))
    dimension = 0
    while dimension < len(spanning):
        dimension = len(spanning)
        images = product(spanning, transpose(A))
        spanning, pivots = echelon(spanning + images)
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


def _are_coprime(first: Poly, second: Poly) -> bool:
    """True only if both are rational and have no common factor, by Euclid modulo a prime.

    If the prime divides no denominator and no leading coefficient, a common factor keeps its
    degree modulo the prime, by Gauss's lemma.
    """
    residues = []
    for poly in (first, second):
        coefficients = poly.dense()
        if not all(type(c) is Fraction and c.denominator % _PRIME for c in coefficients):
            return False
        if not poly.lead.numerator % _PRIME:
            return False
        residues.append(
            [c.numerator * pow(c.denominator, -1, _PRIME) % _PRIME for c in coefficients]
        )
    rest, divisor = residues
    while divisor:
        scale = pow(divisor[-1], -1, _PRIME)
        while len(rest) >= len(divisor):
            spend(300 * len(divisor))
            factor = rest[-1] * scale
            upper = zip(rest[-len(divisor) :], divisor)
            rest[-len(divisor) :] = [(a - factor * b) % _PRIME for a, b in upper]
            while rest and not rest[-1]:
                rest.pop()
        rest, divisor = divisor, rest
    return len(rest) == 1


def without_common_factor(top: Poly, bottom: Poly) -> Poly:
    """The numerator of a transfer function in lowest terms, by Euclid's algorithm."""
    if _are_coprime(top, bottom):
        return top
    common, rest = top, bottom
    while rest.terms:
        monic = rest * inverse(rest.lead)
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
        C, _ = echelon(transpose(B))
        B = transpose(C)
    else:
        C = found["C"]
        require(not any(entry for row in found.get("D", []) for entry in row), "D is not zero")
    poly = _pencil(A, B, C, [[0] * len(B[0]) for _ in C])
    require(poly.degree == len(A) - len(C), "CB is singular")
    return poly
