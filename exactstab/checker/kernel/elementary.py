"""π, exp, log, atan, sin and cos on intervals. All of them come from one bounded series."""

from collections.abc import Callable

from exactstab.checker.kernel.account import spend_on_integers
from exactstab.checker.kernel.hints import require
from exactstab.checker.kernel.interval import (
    Box,
    Interval,
    Real,
    current_precision,
    precision,
    real,
    remembered,
)


def _series(x: Interval, ratio: Callable[[int], tuple[int, int]]) -> Interval:
    """Σ t_k with t_0 = 1 and t_k = t_(k-1) · x · p/q, where (p, q) = ratio(k) and 0 < p ≤ q.

    The sum runs in fixed point at the lower end of x, for |x| ≤ 1/2. A term inherits half of the
    error of the one before and adds under 2 units, so it is off by under 4. The loop ends with a
    term of at most 2 units, whose true value is under 6 and is at least the rest of the series.
    The derivative is at most Σ k/2^(k-1) = 4, which covers the other points of x.
    """
    bits = current_precision() + 16
    lo, hi = x.at(-bits)
    require(max(-lo, hi) <= 1 << (bits - 1), "a series argument is out of range")
    # Each term is shorter than the last by the leading zeros of x, at least.
    most_terms = bits // max(bits - lo.bit_length(), 1) + 1
    spend_on_integers(most_terms, bits // 4 + 200, lo.bit_length() + 200)
    total = term = 1 << bits
    k = 0
    while abs(term) > 2:
        k += 1
        p, q = ratio(k)
        term = (term * lo >> bits) * p // q
        total += term
    error = 4 * k + 6 + 4 * (hi - lo)
    return Interval(total - error, total + error, -bits)


def _odd_series(x: Interval, sign: int) -> Interval:
    """atan x for sign -1, and atanh x for sign 1."""
    return x * _series(sign * x.squared(), lambda k: (2 * k - 1, 2 * k + 1))


@remembered
def pi() -> Interval:
    return 16 * _odd_series(real(1) / 5, -1) - 4 * _odd_series(real(1) / 239, -1)


@remembered
def _quarter_turn() -> Interval:
    return pi() / 2


@remembered
def _log_two() -> Interval:
    return 2 * _odd_series(real(1) / 3, 1)


def _reduced(x: Interval, period: Callable[[], Interval]) -> tuple[int, Interval]:
    """(n, x - n · period) with about the nearest n, for a point x."""
    require(x.size < 200, "an argument is too large")
    with precision(current_precision() + (256 if x.size > 16 else 32)):
        halves = (x / period()).at(-1)[0]
        n = (halves + 1) // 2
        return n, x - n * period()


@remembered
def _exp(mantissa: int, exp: int) -> Interval:
    n, rest = _reduced(Interval(mantissa, mantissa, exp), _log_two)
    return _series(rest, lambda k: (1, k)) * Interval(1, 1, n)


@remembered
def _log(mantissa: int, exp: int) -> Interval:
    require(mantissa > 0, "logarithm of an interval that reaches 0")
    n = (3 * mantissa).bit_length() - 2  # mantissa / 2^n lies from 2/3 to 4/3
    ratio = real(mantissa - (1 << n)) / (mantissa + (1 << n))
    return 2 * _odd_series(ratio, 1) + (n + exp) * _log_two()


@remembered
def _atan(mantissa: int, exp: int) -> Interval:
    x = Interval(mantissa, mantissa, exp)
    for _ in range(3):  # atan x = 2 atan(x / (1 + √(1 + x²)))
        x = x / (1 + (1 + x.squared()).sqrt())
    return 8 * _odd_series(x, -1)


@remembered
def _turn(mantissa: int, exp: int) -> Box:
    n, rest = _reduced(Interval(mantissa, mantissa, exp), _quarter_turn)
    square = rest.squared() / -2
    cosine = _series(square, lambda k: (1, k * (2 * k - 1)))
    sine = rest * _series(square, lambda k: (1, k * (2 * k + 1)))
    by_quarter = [(cosine, sine), (-sine, cosine), (-cosine, -sine), (sine, -cosine)]
    return Box(*by_quarter[n % 4])


def _increasing(function: Callable[[int, int], Interval]) -> Callable[[Real], Interval]:
    def on_interval(value: Real) -> Interval:
        x = real(value)
        return function(x.lo, x.exp).hull(function(x.hi, x.exp))

    return on_interval


exp, log, atan = _increasing(_exp), _increasing(_log), _increasing(_atan)


def turn(angle: Interval) -> Box:
    """cos + i sin: the values at the ends, and at each multiple of π/2 that may lie between."""
    first, last = _turn(angle.lo, angle.exp), _turn(angle.hi, angle.exp)
    cosine, sine = first.re.hull(last.re), first.im.hull(last.im)
    quarters = angle / _quarter_turn()
    lowest = quarters.low.at(0)[1]  # rounded up
    highest = quarters.high.at(0)[0]  # rounded down
    for n in range(lowest, min(highest, lowest + 3) + 1):
        extreme = 1 if n % 4 < 2 else -1
        if n % 2 == 0:
            cosine = cosine.hull(extreme)
        else:
            sine = sine.hull(extreme)
    return Box(cosine, sine)


def argument(z: Box) -> Interval:
    """A branch of arg z on a box without 0. On the closed upper half plane it is in [0, π]."""
    if z.re.sign:
        half_turns = 1 if z.re.sign < 0 else 0
        return atan(z.im / z.re) + pi() * half_turns
    return pi() * z.im.sign / 2 - atan(z.re / z.im)
