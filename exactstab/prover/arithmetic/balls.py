"""Ball arithmetic's sharp edges, handled once. Every decision on a ball goes through `sign`."""

from fractions import Fraction

from flint import acb, arb

from exactstab.model.exact.digits import Bounds, magnitude, ten_to
from exactstab.model.exact.numbers import to_fmpq
from exactstab.model.finding import Square

_ZERO = arb(0)


def sign(value: arb) -> int:
    """1 or -1 if every point of the ball has that sign. 0 means unknown, and covers nan."""
    return 1 if value > _ZERO else -1 if value < _ZERO else 0


def less(left: arb, right: arb | int) -> bool:
    """True only if left < right is certain. False proves nothing."""
    return sign(right - left) > 0


def excludes_zero(value: acb) -> bool:
    return bool(sign(value.real) or sign(value.imag))


def real_ball(value: Fraction) -> arb:
    return arb(to_fmpq(value))


def interval_ball(bounds: Bounds) -> arb:
    low = real_ball(bounds.low)
    return low if bounds.low == bounds.high else low.union(real_ball(bounds.high))


def square_ball(square: Square) -> acb:
    return widened(acb(to_fmpq(square.re), to_fmpq(square.im)), real_ball(square.radius))


def widened(value: acb, radius: arb) -> acb:
    """`value` with the upper end of `radius` added to both of its radii."""
    spread = arb(0, radius.abs_upper())
    return value + acb(spread, spread)


def quotient(top: acb | arb, bottom: acb) -> acb:
    """top / bottom by the checker's formula. Arb's own is tighter, and would outrun the checker."""
    re, im = abs(bottom.real), abs(bottom.imag)
    return top * bottom.conjugate() / (re * re + im * im)


def up_to(value: arb) -> arb:
    """A ball that holds everything from 0 to `value`."""
    return value.union(_ZERO)


def smaller(left: arb, right: arb) -> arb:
    """The lesser of two upper bounds, as an exact ball. A nan bound is passed over."""
    a, b = left.upper(), right.upper()
    return a if a < b or not b.is_finite() else b


def intersection(left: acb, right: acb) -> acb:
    """A ball round the common part of two enclosures of one value."""
    if not (left.is_finite() and right.is_finite()):
        return left if left.is_finite() else right
    return acb(left.real.intersection(right.real), left.imag.intersection(right.imag))


def midpoint(value: arb) -> Fraction:
    mantissa, exponent = (int(part) for part in value.mid().man_exp())
    return Fraction(mantissa << exponent) if exponent >= 0 else Fraction(mantissa, 1 << -exponent)


def bounds_of(value: arb) -> Bounds:
    centre, radius = midpoint(value), midpoint(value.rad())
    return Bounds(centre - radius, centre + radius)


def square_of(value: acb) -> Square:
    radius = max(midpoint(value.real.rad()), midpoint(value.imag.rad()))
    return Square(midpoint(value.real), midpoint(value.imag), radius)


def decimal_point(value: acb, bits: int) -> tuple[Fraction, Fraction]:
    """A point with short decimal coordinates that shares about `bits` bits with `value`."""
    re, im = midpoint(value.real), midpoint(value.imag)
    if not (re or im):
        return re, im
    unit = ten_to(magnitude(max(abs(re), abs(im))) - bits * 3 // 10)
    return round(re / unit) * unit, round(im / unit) * unit
