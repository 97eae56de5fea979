"""Rationals as text: exactly, rounded in a stated direction, or only as far as is certain."""

from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from flint import fmpz

from exactstab.pickles import pickled_by_kind


@pickled_by_kind
class Bounds(NamedTuple):
    """A closed interval that holds a real number."""

    low: Fraction
    high: Fraction


def integer_text(value: int) -> str:
    """`str`, without its limit of 4,300 digits."""
    return str(value) if value.bit_length() < 10_000 else str(fmpz(value))


def _decimal(scaled: int, places: int) -> str:
    """The text of scaled / 10^places with every digit of `scaled` shown."""
    sign, body = "-" * (scaled < 0), integer_text(abs(scaled))
    exponent = len(body) - 1 - places
    if places < 0 or (scaled and -9999 <= exponent < -5):  # Proofs take four digits of exponent.
        return f"{sign}{body[0]}{'.' * (len(body) > 1)}{body[1:]}e{exponent}"
    if places == 0:
        return sign + body
    body = body.rjust(places + 1, "0")
    return f"{sign}{body[:-places]}.{body[-places:]}"


def exact_text(value: Fraction) -> str:
    """A decimal where the value has a finite one, else `p/q`. Reading it gives `value` back."""
    numerator, denominator = value.numerator, value.denominator
    twos = (denominator & -denominator).bit_length() - 1
    fives = round((denominator.bit_length() - twos - 0.5) / 2.321928094887362)
    if 5**fives << twos != denominator:
        return f"{integer_text(numerator)}/{integer_text(denominator)}"
    places = max(twos, fives)
    return _decimal(numerator * 10**places // denominator, places)


def ten_to(exponent: int) -> Fraction:
    return Fraction(10**exponent) if exponent >= 0 else Fraction(1, 10**-exponent)


def magnitude(value: Fraction) -> int:
    """floor(log10 |value|), for a value other than zero."""
    size = abs(value)
    guess = floor((size.numerator.bit_length() - size.denominator.bit_length() + 1) * 0.30103) + 1
    while ten_to(guess) > size:
        guess -= 1
    return guess


def round_down(value: Fraction, digits: int) -> Fraction:
    """The largest number of `digits` significant digits that is at most `value`."""
    unit = ten_to(magnitude(value) + 1 - digits) if value else Fraction(1)
    return floor(value / unit) * unit


def round_up(value: Fraction, digits: int) -> Fraction:
    """The least number of `digits` significant digits that is at least `value`."""
    unit = ten_to(magnitude(value) + 1 - digits) if value else Fraction(1)
    return ceil(value / unit) * unit


def certain(bounds: Bounds, digits: int = 6, scale: Fraction | None = None) -> str:
    """The longest decimal, of at most `digits` digits, to which all of `bounds` rounds.

    Digits count from the leading digit of `scale`, by default the value's own. Where not even
    one digit is certain, the text is the interval itself, rounded outwards.
    """
    low, high = bounds
    size = scale or max(abs(low), abs(high))
    if not size:
        return "0"
    leading = magnitude(size)
    for count in range(digits, 0, -1):
        places = count - 1 - leading
        rounded = round(low * ten_to(places))
        if rounded == round(high * ten_to(places)):
            return _decimal(rounded, places)
    return f"[{exact_text(round_down(low, 2))}, {exact_text(round_up(high, 2))}]"
