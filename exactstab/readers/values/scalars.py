"""Python values as exact numbers, integers and flags. Everything is converted once, here."""

import math
import numbers
from collections.abc import Hashable
from decimal import Decimal
from fractions import Fraction
from typing import Any, cast

from flint import acb, arb, arf, fmpq, fmpz

from exactstab.model import limits
from exactstab.model.errors import InputError, TooLarge, quoted
from exactstab.model.exact.numbers import IMAGINARY_UNIT, Number, Radical, size_in_bits
from exactstab.readers.text.expression import parse_number, plain_typography
from exactstab.readers.text.flattened import note_sums
from exactstab.readers.values.foreign import from_flint, from_mpf, library_of, sympy_text
from exactstab.readers.values.precision import notice_float


def _decimal_of(value: object, shortest: str) -> Number:
    notice_float(value)
    return parse_number(shortest)


def read_number(value: object, binary: bool = False) -> Number:
    """The exact number that `value` stands for.

    A float means its shortest round-trip decimal, or with `binary` its stored bits.
    """
    if isinstance(value, str):
        return parse_number(value)
    if isinstance(value, Radical):
        return value
    if isinstance(value, bool) or value is None:
        raise InputError("the entry is empty" if value is None else f"{value} is not a number")
    if isinstance(value, float):
        return (
            Fraction(value)
            if binary and math.isfinite(value)
            else _decimal_of(value, float.__repr__(value))
        )
    if isinstance(value, int | Fraction):
        return within_limits(Fraction(int(value.numerator), int(value.denominator)))
    if isinstance(value, Decimal):
        return parse_number(str(value))
    return _read_foreign(value, binary)


def _read_foreign(value: Any, binary: bool) -> Number:
    kind = getattr(getattr(value, "dtype", None), "kind", "")
    if isinstance(value, fmpz | fmpq | arb | arf):
        return within_limits(from_flint(value))
    if library_of(value) == "sympy":
        return parse_number(sympy_text(value, binary))
    if library_of(value) == "mpmath" and hasattr(value, "_mpf_"):
        if callable(value):
            raise InputError(f"the constant {quoted(value.name)} is not a rational or a root")
        return from_mpf(value, binary)
    if kind and getattr(value, "ndim", 1) == 0 and not isinstance(value, Hashable):
        return read_number(None if getattr(value, "mask", False) else value[()], binary)
    if kind in ("i", "u") and isinstance(value, numbers.Integral):
        return Fraction(int(value))
    if kind == "f" and isinstance(value, numbers.Real):
        import numpy as np

        if binary and np.isfinite(cast(Any, value)):
            return Fraction(*cast(Any, value).as_integer_ratio())
        return _decimal_of(value, np.format_float_scientific(cast(Any, value), unique=True))
    if isinstance(value, acb) or (
        isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real)
    ):
        return read_number(value.real, binary) + IMAGINARY_UNIT * read_number(value.imag, binary)
    raise InputError(f"expected a number, found {type(value).__name__} {quoted(value)}")


def within_limits(value: Fraction) -> Fraction:
    if size_in_bits(value) > limits.NUMBER_BITS:
        raise TooLarge(f"a number has more than {limits.NUMBER_BITS:,} bits")
    return value


def read_rational(value: object, binary: bool = False) -> Fraction:
    if isinstance(value, str):
        note_sums([value.strip()])
    number = read_number(value, binary)
    if not isinstance(number, Fraction):
        raise InputError(f"must be a real rational number, not {quoted(number)}")
    return number


def read_integer(value: object, least: int, most: int) -> int:
    """An integer from `least` to `most`, which may be written as `1e9` or `10^12`."""
    number = read_number(value)
    if not isinstance(number, Fraction) or number.denominator != 1 or not least <= number <= most:
        raise InputError(f"must be an integer from {least} to {most:,}, not {quoted(value)}")
    return int(number)


def read_flag(value: object) -> bool:
    """True or false, also spelt as text, or as 0 and 1 the way MATLAB saves them."""
    text = quoted(value)[1:-1].strip().lower()
    if text not in ("true", "false", "1", "0", "1.0", "0.0"):
        raise InputError(f"must be true or false, not {quoted(value)}")
    return text in ("true", "1", "1.0")


def suggestion(word: str, choices: tuple[str, ...]) -> str:
    """The end of an error message: the nearest of `choices`, or else all of them."""
    from difflib import get_close_matches

    by_lower = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word[:100].lower(), by_lower, n=1)
    return f"did you mean '{by_lower[nearest[0]]}'?" if nearest else f"use {', '.join(choices)}"


def read_choice(value: object, choices: tuple[str, ...]) -> str:
    """One of `choices`, in any letter case."""
    word = plain_typography(quoted(value)[1:-1]).strip().lower().replace("_", "-").replace(" ", "-")
    word = next((choice for choice in choices if choice.replace("-", "") == word), word)
    if word not in choices:
        raise InputError(f"{quoted(value)} is not known; {suggestion(word, choices)}")
    return word
