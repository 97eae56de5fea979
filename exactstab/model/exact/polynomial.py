"""Dense polynomials over the exact numbers, held as one FLINT polynomial per radical."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

from flint import acb_poly, fmpq_poly

from exactstab.model import limits
from exactstab.model.errors import TooLarge
from exactstab.model.exact.numbers import (
    ZERO,
    Monomial,
    Number,
    collect,
    field_basis,
    inverse,
    is_imaginary,
    monomial_ball,
    multiply_monomials,
    number_text,
    terms_of,
    to_fmpq,
    to_fraction,
)

# Euclid's algorithm with radicals runs in Python, and its coefficients swell.
_EUCLID_FIELD_DEGREE = 16
_EUCLID_DEGREE = 100


class Poly:
    """An immutable polynomial in one variable. The zero polynomial has degree -1."""

    __slots__ = ("degree", "parts")

    def __init__(self, parts: Iterable[tuple[Monomial, fmpq_poly]] = ()) -> None:
        total: dict[Monomial, fmpq_poly] = {}
        for monomial, part in parts:
            total[monomial] = total[monomial] + part if monomial in total else part
        self.parts = {monomial: part for monomial, part in total.items() if not part.is_zero()}
        self.degree: int = max((part.degree() for part in self.parts.values()), default=-1)
        if len(self.parts) > limits.RADICAL_TERMS:
            raise TooLarge(f"a polynomial has more than {limits.RADICAL_TERMS} different radicals")

    @staticmethod
    def of(coefficients: Sequence[Number | int]) -> Poly:
        """From coefficients in ascending powers."""
        terms = [terms_of(coefficient) for coefficient in coefficients]
        monomials = sorted({monomial for term in terms for monomial in term})
        return Poly((m, fmpq_poly([to_fmpq(t.get(m, ZERO)) for t in terms])) for m in monomials)

    @staticmethod
    def from_flint(rational: fmpq_poly) -> Poly:
        return Poly([((), rational)])

    @property
    def rational(self) -> fmpq_poly | None:
        """The FLINT polynomial, if every coefficient is rational."""
        return None if any(self.parts) else self.parts.get((), fmpq_poly())

    def __getitem__(self, index: int) -> Number:
        return collect((m, to_fraction(part[index])) for m, part in self.parts.items())

    def coefficients(self) -> list[Number]:
        return [self[index] for index in range(self.degree + 1)]

    def __add__(self, other: Poly) -> Poly:
        return Poly([*self.parts.items(), *other.parts.items()])

    def __sub__(self, other: Poly) -> Poly:
        return Poly([*self.parts.items(), *((m, -part) for m, part in other.parts.items())])

    def __mul__(self, other: Poly | Number | int) -> Poly:
        factor = other if isinstance(other, Poly) else Poly.of([other])
        products = []
        for left, a in self.parts.items():
            for right, b in factor.parts.items():
                monomial, carry = multiply_monomials(left, right)
                products.append((monomial, a * b * carry))
        return Poly(products)

    def __pow__(self, exponent: int) -> Poly:
        if not exponent:
            return Poly.of([1])
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __divmod__(self, monic: Poly) -> tuple[Poly, Poly]:
        """Quotient and remainder by a polynomial whose leading coefficient is 1."""
        divisor = monic.rational
        if divisor is not None:
            pairs = [(m, divmod(part, divisor)) for m, part in self.parts.items()]
            return Poly((m, q) for m, (q, _) in pairs), Poly((m, r) for m, (_, r) in pairs)
        quotient, remainder = Poly(), self
        while remainder.degree >= monic.degree:
            term = Poly.of([remainder[remainder.degree]]).shifted(remainder.degree - monic.degree)
            quotient, remainder = quotient + term, remainder - term * monic
        return quotient, remainder

    def __call__(self, point: Number) -> Number:
        return divmod(self, Poly.of([-point, 1]))[1][0]

    def shifted(self, places: int) -> Poly:
        return Poly((m, part.left_shift(places)) for m, part in self.parts.items())

    def derivative(self) -> Poly:
        return Poly((m, part.derivative()) for m, part in self.parts.items())

    def monic(self) -> Poly:
        return self * inverse(self[self.degree])

    def real_and_imaginary(self) -> tuple[Poly, Poly]:
        return (
            Poly((m, part) for m, part in self.parts.items() if not is_imaginary(m)),
            Poly((m[1:], part) for m, part in self.parts.items() if is_imaginary(m)),
        )

    def gcd(self, other: Poly) -> Poly:
        """The monic greatest common divisor. With radicals it may raise TooLarge."""
        first, second = self.rational, other.rational
        if first is not None and second is not None:
            return Poly.from_flint(first.gcd(second))
        a, b = (poly.monic() if poly.degree >= 0 else poly for poly in (self, other))
        if a.rational is not None and b.rational is not None:
            return a.gcd(b)
        field_basis([*a.parts, *b.parts], _EUCLID_FIELD_DEGREE)
        if min(self.degree, other.degree) > _EUCLID_DEGREE:
            raise TooLarge(f"a polynomial with radicals has degree above {_EUCLID_DEGREE}")
        while b.degree >= 0:
            a, b = b, divmod(a, b.monic())[1]
        return a.monic()

    def homogeneous(self, numerator: Poly, denominator: Poly) -> Poly:
        """denominator^degree · self(numerator / denominator)."""
        total, weight = Poly(), Poly.of([1])
        for coefficient in reversed(self.coefficients()):
            total, weight = total * numerator + weight * coefficient, weight * denominator
        return total

    def ball(self) -> acb_poly:
        """The polynomial with ball coefficients, at the working precision."""
        parts = (acb_poly(part) * monomial_ball(m) for m, part in self.parts.items())
        return sum(parts, acb_poly([]))

    def sparse(self) -> dict[int, Number]:
        used = {k for part in self.parts.values() for k, value in enumerate(part.coeffs()) if value}
        return {index: self[index] for index in sorted(used)}

    def written(self) -> list[list[int | str]]:
        return written(self.sparse())


def written(terms: dict[int, Number]) -> list[list[int | str]]:
    """A polynomial as proofs hold it: [power, coefficient] for each term."""
    return [[index, number_text(value)] for index, value in sorted(terms.items())]


def dense(terms: dict[int, Number]) -> Poly:
    """The polynomial with these coefficients by power."""
    if max(terms, default=0) > limits.POLYNOMIAL_DEGREE:
        raise TooLarge(f"a polynomial has degree above {limits.POLYNOMIAL_DEGREE:,}")
    return Poly.of([terms.get(index, Fraction(0)) for index in range(max(terms, default=0) + 1)])
