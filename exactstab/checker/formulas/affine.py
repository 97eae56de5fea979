"""Affine forms on Python integers: centre + Σ slopes[k]·ε_k + r, with |ε_k| ≤ 1 and |r| ≤ rest.

All forms of a cell share the ε_k. Every rounding goes into `rest`.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from fractions import Fraction
from math import isqrt
from typing import TypeAlias

from exactstab.checker.kernel.account import spend
from exactstab.checker.kernel.elementary import argument, exp, log, turn
from exactstab.checker.kernel.hints import require
from exactstab.checker.kernel.interval import Box, Interval, Real, current_precision
from exactstab.checker.kernel.matrices import fixed, size_of

Pair: TypeAlias = tuple[int, int]
_NOWHERE = -(2**300)
_WIDE = Fraction(6, 5)


def _modulus(x: int, y: int) -> int:
    """An integer that is at least |x + iy|."""
    return isqrt(x * x + y * y) + 1 if x and y else abs(x + y)


class Form:
    """All parts are in units of 2^exp, and `reach` is at least Σ|slopes|."""

    __slots__ = ("exp", "im", "re", "reach", "rest", "size", "slopes")

    def __init__(
        self, re: int, im: int, slopes: dict[Hashable, Pair], reach: int, rest: int, exp: int
    ) -> None:
        length = max(abs(re), abs(im), reach, rest).bit_length()
        spend((2 + len(slopes)) * (1500 + length * length // 500))
        drop = length - current_precision()
        if drop > 0:  # Rounding a pair down moves it by under 2 units.
            re, im = re >> drop, im >> drop
            slopes = {key: (x >> drop, y >> drop) for key, (x, y) in slopes.items()}
            reach = -(-reach >> drop) + 2 * len(slopes)
            rest = (rest >> drop) + 3 + 2 * len(slopes)
            exp, length = exp + drop, length - drop
        self.re, self.im, self.slopes, self.reach, self.rest = re, im, slopes, reach, rest
        self.exp = exp if length else _NOWHERE
        self.size = self.exp + length

    @staticmethod
    def of(box: Box) -> Form:
        if not (box.re.lo or box.re.hi or box.im.lo or box.im.hi):
            return Form(0, 0, {}, 0, 0, 0)
        unit = size_of([box]) - current_precision()
        (re,), (im,), (radius,) = fixed([box], unit)
        return Form(re, im, {}, 0, radius, unit)

    @staticmethod
    def disc(radius: Interval) -> Form:
        return Form(0, 0, {}, 0, radius.hi, radius.exp)

    @staticmethod
    def segment(centre: Box, key: Hashable, half_width: Real) -> Form:
        return added([Form.of(centre), Form(0, 0, {key: (1, 0)}, 1, 0, 0) * constant(half_width)])

    def _scaled(self, value: int) -> Interval:
        return Interval(value, value, self.exp)

    @property
    def centre(self) -> Box:
        return Box(self._scaled(self.re), self._scaled(self.im))

    @property
    def spread(self) -> Interval:
        return self._scaled(self.reach + self.rest)

    def __mul__(self, other: Form) -> Form:
        for one, another in ((self, other), (other, self)):
            if not (one.re or one.im or one.slopes):
                return Form(0, 0, {}, 0, one.rest * another._bound(), self.exp + other.exp)
        a, b, c, d = self.re, self.im, other.re, other.im
        slopes = {key: (x * c - y * d, x * d + y * c) for key, (x, y) in self.slopes.items()}
        for key, (x, y) in other.slopes.items():
            before_x, before_y = slopes.get(key, (0, 0))
            slopes[key] = before_x + x * a - y * b, before_y + x * b + y * a
        mine, theirs = _modulus(a, b), _modulus(c, d)
        reach = self.reach * theirs + other.reach * mine
        second_order = (self.reach + self.rest) * (other.reach + other.rest)
        rest = self.rest * theirs + other.rest * mine + second_order
        return Form(a * c - b * d, a * d + b * c, slopes, reach, rest, self.exp + other.exp)

    def _bound(self) -> int:
        """A bound on |value|, from the parts of the slopes along the centre and across it."""
        norm = self.re * self.re + self.im * self.im
        plain = _modulus(self.re, self.im) + self.reach
        if not (self.slopes and norm):
            return plain + self.rest
        along = norm + sum(abs(x * self.re + y * self.im) for x, y in self.slopes.values())
        across = sum(abs(y * self.re - x * self.im) for x, y in self.slopes.values())
        return min(plain, isqrt((along * along + across * across) // norm) + 1) + self.rest

    def modulus(self) -> Interval:
        return self._scaled(self._bound())

    def is_wide(self, times: int = 1) -> bool:
        return self.spread * times > _WIDE

    def change(self) -> Form:
        """The form less its centre."""
        return Form(0, 0, self.slopes, self.reach, self.rest, self.exp)

    def lies_towards(self, x: int, y: int) -> bool:
        """Whether every value lies in the open half plane round the direction x + iy."""
        along_slopes = sum(abs(u * x + v * y) for u, v in self.slopes.values())
        return self.re * x + self.im * y > along_slopes + self.rest * _modulus(x, y)

    def is_off_cut(self) -> bool:
        return self.lies_towards(1, 0) or self.lies_towards(0, 1) or self.lies_towards(0, -1)

    def direction(self) -> Pair | None:
        """One towards which all values lie: across a slope if that will do, or the centre's."""
        for x, y in self.slopes.values():
            across = (-y, x) if self.im * x > self.re * y else (y, -x)
            if self.lies_towards(*across):
                return across
        return (self.re, self.im) if self.lies_towards(self.re, self.im) else None

    def disc_at(self, unit: int) -> tuple[int, int, int]:
        """The centre and radius of a disc that holds the form, in units of 2^unit."""
        parts = (self.re, self.im, self.reach + self.rest)
        re, im, radius = (_shifted(part, self.exp - unit) for part in parts)
        return re, im, radius + 3


def constant(value: Real) -> Form:
    return Form.of(Box(value))


def _shifted(value: int, shift: int) -> int:
    return value << shift if shift >= 0 else value >> -shift


def added(forms: Sequence[Form]) -> Form:
    if len(forms) == 1:
        return forms[0]
    unit = max((form.size for form in forms), default=0) - current_precision()
    re = im = rest = 0
    slopes: dict[Hashable, Pair] = {}
    for form in forms:
        if form.exp == _NOWHERE:
            continue
        shift = form.exp - unit
        re, im = re + _shifted(form.re, shift), im + _shifted(form.im, shift)
        rest += _shifted(form.rest, shift) + (3 + 2 * len(form.slopes)) * (shift < 0)
        for key, (x, y) in form.slopes.items():
            before_x, before_y = slopes.get(key, (0, 0))
            slopes[key] = before_x + _shifted(x, shift), before_y + _shifted(y, shift)
    return Form(re, im, slopes, sum(_modulus(*slope) for slope in slopes.values()), rest, unit)


def exponential(form: Form) -> Form:
    """e^c (1 + δ + r), where |r| ≤ |δ|²/(2 - 2|δ|/3). A wide form gives a disc instead."""
    centre, spread = form.centre, form.spread
    if form.is_wide():
        highest = form.re + sum(abs(x) for x, _ in form.slopes.values()) + form.rest
        return Form.disc(exp(Interval(highest, highest, form.exp).high))
    value = Box(exp(centre.re)) if not form.im else turn(centre.im) * exp(centre.re)
    error = spread * spread / (2 - spread * 2 / 3)
    return Form.of(value) * added([constant(1), form.change(), Form.disc(error)])


def _relative_change(form: Form) -> tuple[Form, Form, Interval]:
    """1/c, δ = form/c - 1, and a bound on |δ| that is under 1."""
    require(form.re or form.im, "a divisor or a logarithm may meet 0 on a cell")
    first = Form.of(Box(1) / form.centre)
    change = form.change() * first
    require(change.spread < 1, "a divisor or a logarithm may meet 0 on a cell")
    return first, change, change.spread


def reciprocal(form: Form) -> Form:
    """(1 - δ + r)/c, where |r| ≤ |δ|²/(1 - |δ|)."""
    first, change, share = _relative_change(form)
    error = Form.disc(share * share / (1 - share))
    return first * added([constant(1), change * constant(-1), error])


def logarithm(form: Form) -> Form:
    """log c + δ + r, where |r| ≤ |δ|²/(2 - 2|δ|). Off the cut, that is the principal value."""
    require(form.is_off_cut(), "the base of a logarithm or root may meet the cut on a cell")
    _, change, share = _relative_change(form)
    centre = form.centre
    angle = argument(Box(centre.re, abs(centre.im))) * (-1 if form.im < 0 else 1)
    error = Form.disc(share * share / (2 - 2 * share))
    return added([Form.of(Box(log(centre.norm()) / 2, angle)), change, error])


def whole_power(form: Form, exponent: int) -> Form:
    if exponent < 0:
        return whole_power(reciprocal(form), -exponent)
    if exponent == 1:
        return form
    half = whole_power(form, exponent // 2)
    return half * half * form if exponent % 2 else half * half
