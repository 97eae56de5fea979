"""Real intervals and complex boxes on Python integers.

Every operation returns an interval that holds all its possible results, or rejects the proof.
The precision affects only the width.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from math import isqrt
from typing import Any, TypeAlias, TypeVar, cast

from exactstab.checker.kernel.account import current_account, spend, spend_on_integers
from exactstab.checker.kernel.hints import require

Function = TypeVar("Function", bound=Callable[..., Any])
_BITS = ContextVar("bits", default=128)
_MOST_REMEMBERED = 200_000
_NOWHERE = -(2**300)  # the exponent of [0, 0], so that it never sets the scale of a sum

current_precision = _BITS.get


@contextmanager
def precision(bits: int) -> Iterator[None]:
    token = _BITS.set(bits)
    try:
        yield
    finally:
        _BITS.reset(token)


def remembered(function: Function) -> Function:
    """Cache a pure function by its arguments and the precision."""

    def cached(*arguments: Any) -> Any:
        results, key = current_account().results, (function, current_precision(), arguments)
        result = results.get(key)
        if result is None:
            if len(results) * (key[1] + 1024) > _MOST_REMEMBERED * 1024:
                results.clear()
            result = results[key] = function(*arguments)
        return result

    return cast(Function, cached)


class Interval:
    """[lo, hi] · 2^exp, rounded outwards. `a < b` is true only if it holds for all points."""

    __slots__ = ("exp", "hi", "lo", "size")

    def __init__(self, lo: int, hi: int, exp: int = 0) -> None:
        length = (hi if hi > -lo else lo).bit_length()
        if not length:
            exp = _NOWHERE
        self.size = exp + length  # every point has a modulus of at most 2^size
        drop = length - current_precision()
        if drop > 0:  # `x >> n` rounds down, and so `-(-x >> n)` rounds up.
            lo, hi, exp = lo >> drop, -(-hi >> drop), exp + drop
        self.lo, self.hi, self.exp = lo, hi, exp

    def at(self, exp: int) -> tuple[int, int]:
        """Integer bounds in units of 2^exp."""
        shift = exp - self.exp
        if shift >= 0:
            return self.lo >> shift, -(-self.hi >> shift)
        if self.lo or self.hi:
            spend(-shift)
        return self.lo << -shift, self.hi << -shift

    def _aligned(self, other: Interval) -> tuple[int, int, int, int, int]:
        """(lo, hi, other's lo, other's hi, exp) in one unit. Far-apart scales round outwards."""
        shift, reach = self.exp - other.exp, 2 * current_precision()
        if 0 <= shift <= reach:
            return self.lo << shift, self.hi << shift, other.lo, other.hi, other.exp
        if 0 <= -shift <= reach:
            return self.lo, self.hi, other.lo << -shift, other.hi << -shift, self.exp
        exp = max(self.size, other.size) - reach
        return *self.at(exp), *other.at(exp), exp

    def __add__(self, other: Real) -> Interval:
        other = real(other)
        if not (other.lo or other.hi):
            return self
        a, b, c, d, exp = self._aligned(other)
        return Interval(a + c, b + d, exp)

    def __mul__(self, other: Real) -> Interval:
        other = real(other)
        a, b, c, d = self.lo, self.hi, other.lo, other.hi
        spend(2500 + b.bit_length() * d.bit_length() // 300)  # with the sums that go with it
        if a >= 0 and c >= 0:
            return Interval(a * c, b * d, self.exp + other.exp)
        ends = a * c, a * d, b * c, b * d
        return Interval(min(ends), max(ends), self.exp + other.exp)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Interval:
        return Interval(-self.hi, -self.lo, self.exp)

    def __sub__(self, other: Real) -> Interval:
        return self + -other

    def __rsub__(self, other: Real) -> Interval:
        return -self + other

    def __truediv__(self, other: Real) -> Interval:
        other = real(other)
        require(other.sign, "division by an interval that holds 0")
        shift = 2 * current_precision() + other.size - other.exp
        spend_on_integers(4, shift, other.size - other.exp)
        one = 1 << shift
        rounded_down, rounded_up = one // other.hi, -(-one // other.lo)
        return self * Interval(rounded_down, rounded_up, -shift - other.exp)

    def __abs__(self) -> Interval:
        return Interval(max(self.lo, -self.hi, 0), max(self.hi, -self.lo), self.exp)

    def __lt__(self, other: Real) -> bool:
        return (self - other).hi < 0

    def __gt__(self, other: Real) -> bool:
        return (self - other).lo > 0

    @property
    def sign(self) -> int:
        """1 or -1 if all points have that sign, else 0."""
        return (self.lo > 0) - (self.hi < 0)

    @property
    def low(self) -> Interval:
        return Interval(self.lo, self.lo, self.exp)

    @property
    def high(self) -> Interval:
        return Interval(self.hi, self.hi, self.exp)

    def hull(self, other: Real) -> Interval:
        a, b, c, d, exp = self._aligned(real(other))
        return Interval(min(a, c), max(b, d), exp)

    def meet(self, other: Interval) -> Interval:
        """The common part of two enclosures of one number."""
        a, b, c, d, exp = self._aligned(other)
        require(max(a, c) <= min(b, d), "two enclosures of one number are disjoint")
        return Interval(max(a, c), min(b, d), exp)

    def squared(self) -> Interval:
        return abs(self) * abs(self)

    def sqrt(self) -> Interval:
        require(self.lo >= 0, "square root of an interval that reaches below 0")
        half = self.size // 2 - current_precision()
        lo, hi = self.at(2 * half)
        return Interval(isqrt(lo), isqrt(hi) + (hi > 0), half)


Real: TypeAlias = Interval | Fraction | int


def real(value: Real) -> Interval:
    if type(value) is Interval:
        return value
    if isinstance(value, int):
        return Interval(value, value)
    top, bottom = cast(Fraction, value).as_integer_ratio()
    bits, divisor_bits = current_precision(), bottom.bit_length()
    shift = max(bits + divisor_bits - top.bit_length(), 0)
    scaled = top << shift
    spend_on_integers(4, scaled.bit_length() - divisor_bits, divisor_bits)
    rounded_down, rounded_up = scaled // bottom, -(-scaled // bottom)
    return Interval(rounded_down, rounded_up, -shift)


def least(first: Interval, *others: Interval) -> Interval:
    """A point that is at least as large as the smallest of some upper bounds."""
    for other in others:
        first = other if other.high < first.high else first
    return first.high


class Box:
    """The complex numbers with real part in `re` and imaginary part in `im`."""

    __slots__ = ("im", "re")

    def __init__(self, re: Real, im: Real = 0) -> None:
        self.re, self.im = real(re), real(im)

    def __add__(self, other: Box | Real) -> Box:
        if isinstance(other, Box):
            return Box(self.re + other.re, self.im + other.im)
        return Box(self.re + other, self.im)

    def __mul__(self, other: Box | Real) -> Box:
        if isinstance(other, Box):
            a, b, c, d = self.re, self.im, other.re, other.im
            if not (d.lo or d.hi):
                return Box(a * c, b * c)
            return Box(a * c - b * d, a * d + b * c)
        other = real(other)
        return Box(self.re * other, self.im * other)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Box:
        return Box(-self.re, -self.im)

    def __sub__(self, other: Box | Real) -> Box:
        return self + -other

    def __truediv__(self, other: Box | Real) -> Box:
        if isinstance(other, Box):
            return self * other.conjugate() / other.norm()
        return self * (real(1) / other)

    def __abs__(self) -> Interval:
        return self.norm().sqrt()

    def norm(self) -> Interval:
        """The square of the modulus."""
        return self.re.squared() + self.im.squared()

    def conjugate(self) -> Box:
        return Box(self.re, -self.im)

    def widened(self, radius: Interval) -> Box:
        spread = radius.hull(-radius)
        return Box(self.re + spread, self.im + spread)

    def excludes_zero(self) -> bool:
        return bool(self.re.sign or self.im.sign)
