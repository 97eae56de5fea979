"""Exact numbers and polynomials, and the text in which a proof writes them.

A number is a sum of rational multiples of products of base^exponent, with integer bases and
exponents between 0 and 1; the base -1 with exponent 1/2 is i. Only true identities are applied,
so equal forms are equal numbers. That two numbers differ is shown by intervals alone.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from fractions import Fraction
from math import floor, gcd, isqrt, lcm, prod
from typing import Any, TypeAlias, cast

from exactstab.checker.kernel.account import spend, spend_on_integers
from exactstab.checker.kernel.elementary import exp, log
from exactstab.checker.kernel.hints import MAX_DIGITS, RATIONAL, integer, listed, rational, require
from exactstab.checker.kernel.interval import Box, precision

Monomial: TypeAlias = tuple[tuple[int, Fraction], ...]
MAX_POWER = 10**40


class Radical:
    """A number with at least one irrational or imaginary term."""

    def __init__(self, terms: dict[Monomial, Fraction]) -> None:
        self.terms = terms

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, Radical | Fraction | int):
            return NotImplemented
        return _sum([*self.terms.items(), *_terms(other)])

    def __mul__(self, other: Any) -> Any:
        if not isinstance(other, Radical | Fraction | int):
            return NotImplemented
        spend_on_products(_coefficients(self), _coefficients(other))
        return _sum(
            _term([*monomial, *other_monomial], coefficient * other_coefficient)
            for monomial, coefficient in self.terms.items()
            for other_monomial, other_coefficient in _terms(other)
        )

    __radd__, __rmul__ = __add__, __mul__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Radical) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))


Number: TypeAlias = Fraction | Radical
IMAGINARY = Radical({((-1, Fraction(1, 2)),): Fraction(1)})


def _terms(value: Number | int) -> Iterable[tuple[Monomial, Fraction]]:
    return value.terms.items() if isinstance(value, Radical) else [((), Fraction(value))]


def _coefficients(value: Number | int) -> list[Fraction]:
    return [coefficient for _, coefficient in _terms(value)]


def _term(powers: list[tuple[int, Fraction]], factor: Fraction) -> tuple[Monomial, Fraction]:
    """factor · Π base^exponent, with the whole parts of the exponents moved into the factor."""
    spend(sum(14_000 + 8 * length(exponent) + base.bit_length() for base, exponent in powers))
    exponents: dict[int, Fraction] = {}
    for base, exponent in powers:
        exponents[base] = exponents.get(base, 0) + exponent
    factor *= prod(Fraction(base) ** floor(exponent) for base, exponent in exponents.items())
    fractional = [(base, exponent % 1) for base, exponent in exponents.items() if exponent % 1]
    return tuple(sorted(fractional)), factor


def _sum(terms: Iterable[tuple[Monomial, Fraction]]) -> Number:
    total: dict[Monomial, Fraction] = {}
    for monomial, coefficient in terms:
        total[monomial] = plus(total.get(monomial, 0), coefficient)
    total = {monomial: coefficient for monomial, coefficient in total.items() if coefficient}
    has_radical = any(monomial != () for monomial in total)
    return Radical(total) if has_radical else total.get((), Fraction(0))


def length(value: Number | int) -> int:
    """The bits that the number takes."""
    if isinstance(value, Radical):
        return sum(map(length, value.terms.values()))
    return value.numerator.bit_length() + value.denominator.bit_length()


def _weight(values: Iterable[Any]) -> int:
    """Multiplying each of some numbers by each of others costs the product of their weights."""
    return sum(1200 + (length(v) if type(v) in (Fraction, int) else 0) for v in values)


def spend_on_products(left: Iterable[Any], right: Iterable[Any]) -> None:
    """Charge for each rational of `left` times each of `right`. Other values add their own cost."""
    spend(_weight(left) * _weight(right) // 700)


def spend_on_power(base: Number, exponent: Fraction | int) -> None:
    bits = int(abs(Fraction(exponent)) * (length(base) - length(1)))
    spend_on_integers(1, bits // 2, bits // 2)


def plus(left: Any, right: Any) -> Any:
    """The sum. For fractions, it is the denominators that make it dear."""
    if type(left) is Fraction and type(right) is Fraction:
        below = min(left.denominator.bit_length(), right.denominator.bit_length())
        spend(1500 + (below + 100) * max(length(left), length(right)) // 1000)
    return left + right


def multiplied(left: Any, right: Any) -> Any:
    spend_on_products([left], [right])
    return left * right


def root(value: Fraction, exponent: Fraction) -> Number:
    """value^exponent for value > 0, over the primes under 1,000 and what they leave."""
    require(value > 0 and length(value) < 10_000 and abs(exponent) < 2, "a root is out of range")
    spend(100 * (length(value) + 1000))
    powers = []
    for rest, share in ((value.numerator, exponent), (value.denominator, -exponent)):
        for divisor in range(2, min(rest + 1, 1000)):
            while rest % divisor == 0:
                powers.append((divisor, share))
                rest //= divisor
        while rest > 1 and isqrt(rest) ** 2 == rest:
            rest, share = isqrt(rest), 2 * share
        if rest > 1:
            powers.append((rest, share))
    return _sum([_term(powers, Fraction(1))])


def is_real(value: Number | int) -> bool:
    return all(base > 0 for monomial, _ in _terms(value) for base, _ in monomial)


def conjugate(value: Number) -> Number:
    return _sum((m, c if all(base > 0 for base, _ in m) else -c) for m, c in _terms(value))


def common_order(orders: list[Fraction]) -> Fraction:
    """The largest number that divides all the orders."""
    return Fraction(gcd(*(a.numerator for a in orders)), lcm(*(a.denominator for a in orders)))


def boxed(value: Number | int) -> Box:
    if not isinstance(value, Radical):
        return Box(value)
    total = Box(0)
    for monomial, coefficient in value.terms.items():
        term = Box(coefficient)
        for base, exponent in monomial:
            term *= Box(0, 1) if base < 0 else Box(exp(log(base) * exponent))
        total += term
    return total


def is_nonzero(value: Number) -> bool:
    """True only if that is certain."""
    with precision(256 + min(2 * length(value), 20_000)):
        return boxed(value).excludes_zero()


def is_long_power(coefficients: Collection[Number], exponent: int) -> bool:
    """Whether `power_of_sum` is cheaper than squaring."""
    return min(len(coefficients), exponent) > 1 and exponent * max(map(length, coefficients)) > 2000


def power_of_sum(base: Any, coefficients: Iterable[Number], exponent: int) -> Any:
    """By one factor at a time, over one denominator. That multiplies no two long numbers."""
    spend(1000 * exponent**2)  # The k-th power has k terms or so.
    scale = 1
    for part in (part for each in coefficients for part in _coefficients(each)):
        spend_on_products([scale], [part])
        scale = lcm(scale, part.denominator)
    spend_on_power(Fraction(scale), exponent)
    whole = base * Fraction(scale)
    return prod([whole] * (exponent - 1), start=whole) * Fraction(1, scale**exponent)


class Poly:
    """A sparse polynomial whose coefficients are exact numbers, or else all boxes."""

    def __init__(self, terms: Iterable[tuple[int, Any]] = ()) -> None:
        total: dict[int, Any] = {}
        for power, coefficient in terms:
            total[power] = plus(total[power], coefficient) if power in total else coefficient
        self.terms = {power: coefficient for power, coefficient in total.items() if coefficient}
        self.degree = max(self.terms, default=-1)
        self.lead = self.terms.get(self.degree, Fraction(0))

    def __add__(self, other: Poly) -> Poly:
        return Poly([*self.terms.items(), *other.terms.items()])

    def __mul__(self, other: Any) -> Poly:
        right = other.terms if isinstance(other, Poly) else {0: other}
        spend_on_products(self.terms.values(), right.values())
        return Poly((j + k, a * b) for j, a in self.terms.items() for k, b in right.items())

    def __pow__(self, exponent: int) -> Poly:
        if not exponent:
            return ONE
        if is_long_power(self.terms.values(), exponent):
            return cast(Poly, power_of_sum(self, self.terms.values(), exponent))
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def equals(self, other: Poly) -> bool:
        return not (self + other * -1).terms

    def dense(self) -> list[Any]:
        """All coefficients, in ascending powers."""
        spend(2000 * (self.degree + 1))
        return [self.terms.get(power, Fraction(0)) for power in range(self.degree + 1)]

    def __divmod__(self, monic: Poly) -> tuple[Poly, Poly]:
        require(monic.lead == 1, "a divisor is not monic")
        rest, quotient = self.dense(), []
        while len(rest) > monic.degree:
            factor = rest.pop()
            spend_on_products([factor], monic.terms.values())
            quotient.append((len(rest) - monic.degree, factor))
            for power, coefficient in monic.terms.items():
                if power < monic.degree:
                    place = power - monic.degree
                    rest[place] = plus(rest[place], factor * coefficient * -1)
        return Poly(quotient), Poly(enumerate(rest))

    def into(self, other: Poly, otherwise: str) -> Poly:
        """other / self, which must leave no remainder."""
        quotient, remainder = divmod(other, self)
        require(not remainder.terms, otherwise)
        return quotient

    def boxes(self) -> list[Box]:
        return [boxed(coefficient) for coefficient in self.dense()]


ONE, X = Poly([(0, Fraction(1))]), Poly([(1, Fraction(1))])


def horner(coefficients: list[Box], point: Box) -> Box:
    total = Box(0)
    for coefficient in reversed(coefficients):
        total = total * point + coefficient
    return total


def form(coefficients: list[Any], upper: Poly, lower: Poly, one: Poly = ONE) -> Poly:
    """Σ c_k upper^k lower^(M-k), for coefficients c_0..c_M."""
    total, lower_power = Poly(), one
    for k in reversed(range(len(coefficients))):
        total = total * upper + lower_power * coefficients[k]
        if k:
            lower_power *= lower
    return total


def polynomial(terms: Any) -> Poly:
    """From a list of [power, coefficient]."""
    pairs = (listed(term, 2, 2) for term in listed(terms))
    return Poly((integer(power, 0, MAX_POWER), number(text)) for power, text in pairs)


_PLAIN = re.compile(f"-?(?:{RATIONAL})")
_BETWEEN_TERMS = re.compile(r"(?<=[0-9j)])(?=[+-])")
_FACTOR = re.compile(rf"1j|([0-9]+)\^\(({RATIONAL})\)|({RATIONAL})")


def number(text: Any) -> Number:
    """From a sum of products of rationals, `1j` and `base^(exponent)`, such as `1-3*2^(1/2)*1j`."""
    require(type(text) is str and 0 < len(text) <= 10 * MAX_DIGITS, "expected a number as a string")
    if _PLAIN.fullmatch(text):
        return rational(text)
    total: Number = Fraction(0)
    for term in listed(_BETWEEN_TERMS.split(text), 1, 1024):
        value: Number = Fraction(-1 if term[0] == "-" else 1)
        unsigned = term[1:] if term[0] in "+-" else term
        for factor in listed(unsigned.split("*"), 1, 200):
            value = multiplied(value, _factor(factor))
        total = plus(total, value)
    return total


def _factor(text: str) -> Number:
    """From a rational, `1j` or `base^(exponent)`."""
    match = _FACTOR.fullmatch(text)
    require(match, f"{text[:40]!a} is not a factor of a number")
    base, exponent, plain = match.groups() if match else ()
    if base:
        return root(rational(base), rational(exponent))
    return rational(plain) if plain else IMAGINARY
