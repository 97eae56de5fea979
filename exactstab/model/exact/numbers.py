"""Exact numbers: rationals, and sums of rational multiples of real radicals and i.

A monomial is a product of base^exponent with exponents strictly between 0 and 1; the base -1,
with exponent 1/2, is i. Equal forms are equal numbers. The converse holds when all bases are
prime (Besicovitch), and no verdict relies on it: only balls ever show that two numbers differ.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import floor, isqrt
from typing import TypeAlias

from flint import acb, arb, fmpq, fmpq_mat

from exactstab.model import limits
from exactstab.model.errors import InputError, NotPlain, TooLarge
from exactstab.model.exact.digits import exact_text, integer_text
from exactstab.pickles import pickled_by_kind

Monomial: TypeAlias = tuple[tuple[int, Fraction], ...]
ZERO, HALF, ONE = Fraction(0), Fraction(1, 2), Fraction(1)


@pickled_by_kind
class Radical:
    """An irrational or complex exact number. Arithmetic returns a Fraction where it can."""

    __slots__ = ("terms",)

    def __init__(self, terms: Mapping[Monomial, Fraction]) -> None:
        self.terms = dict(sorted(terms.items()))

    def __add__(self, other: Number | int) -> Number:
        if not isinstance(other, Radical | Fraction | int):
            return NotImplemented
        return collect([*self.terms.items(), *terms_of(other).items()])

    def __mul__(self, other: Number | int) -> Number:
        if not isinstance(other, Radical | Fraction | int):
            return NotImplemented
        products = []
        for left, a in self.terms.items():
            for right, b in terms_of(other).items():
                monomial, carry = multiply_monomials(left, right)
                products.append((monomial, a * b * carry))
        return collect(products)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Number:
        return self * -1

    def __sub__(self, other: Number | int) -> Number:
        return self + -other

    def __rsub__(self, other: Fraction | int) -> Number:
        return -self + other

    def __truediv__(self, other: Number) -> Number:
        return self * inverse(other)

    def __rtruediv__(self, other: Fraction | int) -> Number:
        return inverse(self) * other

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Radical) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(tuple(self.terms.items()))

    def __complex__(self) -> complex:
        return complex(to_ball(self))

    def __repr__(self) -> str:
        return number_text(self)


Number: TypeAlias = Fraction | Radical
IMAGINARY_UNIT = Radical({((-1, HALF),): ONE})


def terms_of(value: Number | int) -> Mapping[Monomial, Fraction]:
    if isinstance(value, Radical):
        return value.terms
    return {(): Fraction(value)} if value else {}


def collect(terms: Iterable[tuple[Monomial, Fraction]]) -> Number:
    """The sum of the terms."""
    total: dict[Monomial, Fraction] = {}
    for monomial, coefficient in terms:
        total[monomial] = total.get(monomial, ZERO) + coefficient
    total = {monomial: coefficient for monomial, coefficient in total.items() if coefficient}
    if len(total) > limits.RADICAL_TERMS:
        raise TooLarge(f"a number has more than {limits.RADICAL_TERMS} different radicals")
    return Radical(total) if any(total) else total.get((), ZERO)


def multiply_monomials(left: Monomial, right: Monomial) -> tuple[Monomial, int]:
    """The product as (monomial, integer factor)."""
    if not left or not right:
        return left or right, 1
    exponents, carry = dict(left), 1
    for base, exponent in right:
        exponents[base] = exponents.get(base, ZERO) + exponent
        if exponents[base] >= 1:
            exponents[base] -= 1
            carry *= base
    return tuple(sorted(item for item in exponents.items() if item[1])), carry


def field_basis(monomials: Iterable[Monomial], limit: int) -> list[Monomial]:
    """All products of the monomials, 1 first. Raises TooLarge when there are over `limit`."""
    generators, basis = sorted(set(monomials)), list[Monomial]([()])
    for known in basis:
        for generator in generators:
            product = multiply_monomials(known, generator)[0]
            if product not in basis:
                basis.append(product)
        if len(basis) > limit:
            raise TooLarge(f"the radicals span a number field of degree above {limit}")
    return basis


def inverse(value: Number) -> Number:
    """1 / value, by linear algebra in the field that its radicals span."""
    if not value:
        raise InputError("division by zero")
    if isinstance(value, Fraction):
        return 1 / value
    if monomial := next(iter(value.terms)):  # A radical common to all terms need not be spanned.
        complement = Radical({tuple((base, 1 - exponent) for base, exponent in monomial): ONE})
        return complement * inverse(value * complement)
    basis = field_basis(value.terms, 64)
    if len(basis) * size_in_bits(value) > limits.NUMBER_BITS:
        raise TooLarge("the divisor is too long to invert exactly")
    columns = [terms_of(value * Radical({monomial: ONE})) for monomial in basis]
    product = fmpq_mat([[to_fmpq(column.get(row, ZERO)) for column in columns] for row in basis])
    try:
        solution = product.solve(fmpq_mat([[int(not row)] for row in basis]))
    except ZeroDivisionError:
        raise TooLarge("cannot divide by this sum of radicals; simplify it first") from None
    return collect(zip(basis, map(to_fraction, solution.entries())))


def size_in_bits(value: Number) -> int:
    """An estimate from above of how many bits each multiplication by `value` adds."""
    if isinstance(value, Fraction):
        return max(value.numerator.bit_length(), value.denominator.bit_length())
    return sum(
        max(c.numerator.bit_length(), c.denominator.bit_length())
        + sum(base.bit_length() for base, _ in monomial)
        for monomial, c in terms_of(value).items()
    )


def power(value: Number, exponent: Fraction) -> Number:
    """The principal value^exponent. Refuses results that are too long or not sums of radicals."""
    if not value:
        if exponent < 0:
            raise InputError("division by zero")
        return ZERO if exponent else ONE
    if value == 1:
        return ONE
    if abs(exponent) * size_in_bits(value) > limits.NUMBER_BITS:
        raise TooLarge(f"a power would have more than {limits.NUMBER_BITS:,} bits")
    if exponent.denominator == 1:
        return _integer_power(value, int(exponent))
    (monomial, coefficient), *others = terms_of(value).items()
    if not is_real(value):
        raise InputError("a fractional power of a complex number is not supported")
    if others:
        raise NotPlain("a fractional power of a sum of radicals is not an exact number")
    if coefficient < 0:
        if exponent.denominator != 2:
            raise InputError("a fractional power of a negative number is ambiguous")
        return power(IMAGINARY_UNIT, 2 * exponent) * power(-value, exponent)
    result: Number = ONE
    bases = [(base, ONE * count) for base, count in _bases(coefficient.numerator)]
    bases += [(base, -ONE * count) for base, count in _bases(coefficient.denominator)]
    for base, count in [*monomial, *bases]:
        whole = floor(count * exponent)
        rest = count * exponent - whole
        result *= collect([(((base, rest),) if rest else (), Fraction(base) ** whole)])
    return result


def _integer_power(value: Number, exponent: int) -> Number:
    if isinstance(value, Fraction):
        return value**exponent
    if exponent <= 0:
        return _integer_power(inverse(value), -exponent) if exponent else ONE
    half = _integer_power(value, exponent // 2)
    if len(terms_of(half)) * size_in_bits(half) > 20 * limits.NUMBER_BITS:
        raise TooLarge("a power of a sum of radicals is too long")
    return half * half * (value if exponent % 2 else ONE)


def _bases(value: int) -> list[tuple[int, int]]:
    """Prime factors under 1,000, then the rest with its square roots taken (as in the proofs)."""
    if value.bit_length() > limits.RADICAND_BITS:
        raise TooLarge(f"a number under a root has more than {limits.RADICAND_BITS:,} bits")
    found = []
    for prime in range(2, min(value + 1, 1000)):
        count = 0
        while value % prime == 0:
            value, count = value // prime, count + 1
        if count:
            found.append((prime, count))
    count = 1
    while value > 1 and isqrt(value) ** 2 == value:
        value, count = isqrt(value), 2 * count
    return [*found, (value, count)] if value > 1 else found


def is_imaginary(monomial: Monomial) -> bool:
    return bool(monomial) and monomial[0][0] == -1


def is_real(value: Number) -> bool:
    return isinstance(value, Fraction) or not any(map(is_imaginary, value.terms))


def conjugate(value: Number) -> Number:
    return collect((m, -c if is_imaginary(m) else c) for m, c in terms_of(value).items())


def to_fmpq(value: Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def to_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def monomial_ball(monomial: Monomial) -> acb:
    product = acb(1)
    for base, exponent in monomial:
        product *= acb(0, 1) if base == -1 else acb(arb(base) ** arb(to_fmpq(exponent)))
    return product


def to_ball(value: Number) -> acb:
    """A ball round `value`, at the working precision."""
    if isinstance(value, Fraction):
        return acb(to_fmpq(value))
    return sum((monomial_ball(m) * to_fmpq(c) for m, c in value.terms.items()), acb(0))


def number_text(value: Number) -> str:
    """The exact text that system files and proofs hold, such as `0.8+0.1*1j` or `-2^(1/2)`."""
    if isinstance(value, Fraction):
        return exact_text(value)
    text = ""
    for monomial, coefficient in value.terms.items():
        factors = [exact_text(abs(coefficient))] if abs(coefficient) != 1 or not monomial else []
        for base, exponent in monomial:
            ratio = f"{integer_text(exponent.numerator)}/{integer_text(exponent.denominator)}"
            factors.append("1j" if base == -1 else f"{integer_text(base)}^({ratio})")
        text += ("-" if coefficient < 0 else "+") + "*".join(factors)
    return text.removeprefix("+")
