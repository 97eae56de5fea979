"""Transfer functions as they are written: ratios of products of sums of powers.

Nothing is cancelled, because a cancelled factor is still a mode of the system.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from math import gcd, lcm
from typing import TypeAlias

from exactstab.model import limits
from exactstab.model.errors import NoMember, NotPlain, TooLarge
from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.numbers import (
    ONE,
    ZERO,
    Number,
    collect,
    inverse,
    number_text,
    power,
    size_in_bits,
    terms_of,
)
from exactstab.pickles import pickled_by_kind

PowerSum: TypeAlias = tuple[tuple[Fraction, Number], ...]
"""(order, coefficient) pairs, the highest order first, no coefficient zero."""


def power_sum(terms: Iterable[tuple[Fraction, Number]]) -> PowerSum:
    total: dict[Fraction, Number] = {}
    for order, coefficient in terms:
        total[order] = total.get(order, ZERO) + coefficient
    if len(total) > limits.TRANSFER_TERMS:
        raise TooLarge(f"a sum has more than {limits.TRANSFER_TERMS:,} terms")
    return tuple((order, total[order]) for order in sorted(total, reverse=True) if total[order])


def multiply(left: PowerSum, right: PowerSum) -> PowerSum:
    if len(left) * len(right) > 20 * limits.TRANSFER_TERMS:
        raise TooLarge("a product has too many terms")
    if sum(max((size_in_bits(c) for _, c in side), default=0) for side in (left, right)) > (
        limits.NUMBER_BITS
    ):
        raise TooLarge(f"a coefficient would have more than {limits.NUMBER_BITS:,} bits")
    return power_sum((a + b, c * d) for a, c in left for b, d in right)


def common_order(orders: Iterable[Fraction]) -> Fraction:
    """The largest number that divides all the orders; 0 if they are all 0."""
    pairs = [(order.numerator, order.denominator) for order in orders]
    return Fraction(gcd(*(p for p, _ in pairs)), lcm(*(q for _, q in pairs)))


@pickled_by_kind
@dataclass(frozen=True)
class Product:
    """gain · variable^order · Π factor^count. Each factor has a constant and another term."""

    gain: Number = ONE
    order: Fraction = ZERO
    factors: tuple[tuple[PowerSum, int], ...] = ()

    def __post_init__(self) -> None:
        if self.top_order > limits.TRANSFER_ORDER:
            raise TooLarge(f"an order is above {limits.TRANSFER_ORDER:,}")
        if sum(count for _, count in self.factors) > limits.TRANSFER_ORDER:
            raise TooLarge(f"there are more than {limits.TRANSFER_ORDER:,} factors")
        if size_in_bits(self.gain) > limits.NUMBER_BITS:
            raise TooLarge(f"a coefficient has more than {limits.NUMBER_BITS:,} bits")

    @staticmethod
    def of(terms: PowerSum) -> Product:
        if len(terms) < 2:
            return Product(terms[0][1], terms[0][0]) if terms else Product(ZERO)
        lowest = terms[-1][0]
        return Product(ONE, lowest, ((tuple((a - lowest, c) for a, c in terms), 1),))

    @property
    def top_order(self) -> Fraction:
        return self.order + sum(factor[0][0] * count for factor, count in self.factors)

    def __mul__(self, other: Product) -> Product:
        counts = Counter(dict(self.factors)) + Counter(dict(other.factors))
        return Product(self.gain * other.gain, self.order + other.order, tuple(counts.items()))

    def shared_with(self, other: Product) -> Product:
        """The factors written in both."""
        counts = Counter(dict(self.factors)) & Counter(dict(other.factors))
        return Product(ONE, min(self.order, other.order), tuple(counts.items()))

    def without(self, shared: Product) -> Product:
        counts = Counter(dict(self.factors)) - Counter(dict(shared.factors))
        return Product(self.gain, self.order - shared.order, tuple(counts.items()))

    def __add__(self, other: Product) -> Product:
        shared = self.shared_with(other)
        terms = [*self.without(shared).expanded(), *other.without(shared).expanded()]
        return shared * Product.of(power_sum(terms))

    def raised(self, exponent: Fraction) -> Product:
        if self.factors and exponent.denominator != 1:
            raise NotPlain("a fractional power of a sum is not a sum of powers")
        factors = tuple((factor, count * int(exponent)) for factor, count in self.factors)
        return Product(
            power(self.gain, exponent), self.order * exponent, factors if exponent else ()
        )

    def expanded(self) -> PowerSum:
        total = power_sum([(self.order, self.gain)])
        work = 0
        for factor, count in self.factors:
            for _ in range(count):
                work += len(total) * len(factor)
                if work > 25 * limits.TRANSFER_TERMS:
                    raise TooLarge("the product is too large to multiply out")
                total = multiply(total, factor)
        return total

    def orders(self) -> list[Fraction]:
        return [self.order, *(order for factor, _ in self.factors for order, _ in factor)]

    def text(self, variable: str) -> str:
        parts = [
            f"({sum_text(factor, variable)})" + f"^{count}" * (count > 1)
            for factor, count in self.factors
        ]
        if self.gain != 1 or self.order or not parts:
            parts.insert(0, f"({sum_text(power_sum([(self.order, self.gain)]), variable)})")
        return "*".join(parts)


def sum_text(terms: PowerSum, variable: str) -> str:
    """Exact text such as `s^0.9 - 1.6*s^(2/3) + 2`."""
    text = ""
    for order, coefficient in terms:
        exponent = exact_text(order)
        exponent = f"({exponent})" if "/" in exponent else exponent
        for monomial, rational in terms_of(coefficient).items():
            size = number_text(collect([(monomial, abs(rational))]))
            parts = [size] if size != "1" or not order else []
            parts += [variable + f"^{exponent}" * (order != 1)] if order else []
            text += (" - " if rational < 0 else " + ") + "*".join(parts)
    return text.removeprefix(" + ").replace(" - ", "-", text.startswith(" - ")) or "0"


@pickled_by_kind
@dataclass(frozen=True)
class TransferFunction:
    """numerator / denominator in `variable`, which is "s" or "z"."""

    variable: str
    numerator: Product
    denominator: Product = Product()

    def __mul__(self, other: TransferFunction) -> TransferFunction:
        top, bottom = self.numerator * other.numerator, self.denominator * other.denominator
        return TransferFunction(self.variable, top, bottom)

    def __truediv__(self, other: TransferFunction) -> TransferFunction:
        """Cleared of the inner denominators as by hand, so that L/(1 + L) invents no mode."""
        shared = self.denominator.shared_with(other.denominator)
        top, bottom = (
            replace(side, denominator=side.denominator.without(shared)) for side in (self, other)
        )
        return top * bottom.raised(-ONE)

    def __add__(self, other: TransferFunction) -> TransferFunction:
        """Over the least common denominator, so that adding invents no shared factor."""
        shared = self.denominator.shared_with(other.denominator)
        mine, theirs = self.denominator.without(shared), other.denominator.without(shared)
        top = self.numerator * theirs + other.numerator * mine
        return TransferFunction(self.variable, top, self.denominator * theirs)

    def raised(self, exponent: Fraction) -> TransferFunction:
        top, bottom = self.numerator, self.denominator
        if exponent < 0:
            gain = bottom.gain * inverse(top.gain)
            top, bottom = replace(bottom, gain=gain), replace(top, gain=ONE)
        size = abs(exponent)
        return TransferFunction(self.variable, top.raised(size), bottom.raised(size))

    def closed(self) -> TransferFunction:
        """G / (1 + G)."""
        top, bottom = self.numerator, self.denominator
        loop = bottom + top
        if not loop.gain or loop.top_order < max(
            top.top_order if top.gain else 0, bottom.top_order
        ):
            raise NoMember("the loop is not well posed: 1 + G vanishes at infinity")
        return TransferFunction(self.variable, top, loop)

    def orders(self) -> list[Fraction]:
        return self.numerator.orders() + self.denominator.orders()

    def __str__(self) -> str:
        return f"{self.numerator.text(self.variable)}/({self.denominator.text(self.variable)})"


def in_base(terms: PowerSum, base: Fraction) -> dict[int, Number]:
    """The coefficients by power of variable^base, which must divide every order."""
    return {int(order / base): coefficient for order, coefficient in terms}


def from_base(terms: Mapping[int, Number], base: Fraction) -> PowerSum:
    return power_sum((index * base, coefficient) for index, coefficient in terms.items())
