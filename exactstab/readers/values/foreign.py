"""Numbers and models of other libraries, recognised without importing those libraries."""

from bisect import bisect_left
from fractions import Fraction
from typing import Any

from flint import arb, arf, fmpq, fmpz

from exactstab.model import limits
from exactstab.model.errors import InputError, TooLarge, quoted
from exactstab.model.exact.digits import exact_text, magnitude, ten_to
from exactstab.readers.values.precision import notice_float

_SYMPY_CONSTANTS = {"ImaginaryUnit": "1j", "Pi": "pi", "Exp1": "exp(1)"}
_SYMPY_OPERATORS = {"Add": "+", "Mul": "*", "Pow": "^"}
_SYMPY_FUNCTIONS = ("exp", "log", "sin", "cos", "tan")
_OTHER_MEANING = ("i", "j", "pi", "π", "S", "Z")
"""Names that our grammar would read as a constant or as the variable."""


def library_of(value: object) -> str:
    """The first of sympy, mpmath, control and scipy from which the value's class derives."""
    names = {kind.__module__.split(".")[0] for kind in type(value).__mro__}
    return next((name for name in ("sympy", "mpmath", "control", "scipy") if name in names), "")


def _binary_fraction(mantissa: int, exponent: int) -> Fraction:
    if abs(exponent) + mantissa.bit_length() > limits.NUMBER_BITS:
        raise TooLarge(f"a number has more than {limits.NUMBER_BITS:,} bits")
    return mantissa * Fraction(2) ** exponent


def from_flint(value: fmpz | fmpq | arb | arf) -> Fraction:
    if isinstance(value, fmpz | fmpq):
        return Fraction(int(value.numerator), int(value.denominator))
    ball = arb(value)
    if not (ball.is_finite() and ball.is_exact()):
        raise InputError(f"the ball {quoted(ball)} is not one number; take its mid(), or use fmpq")
    return _binary_fraction(*map(int, ball.man_exp()))


def from_mpf(value: Any, binary: bool) -> Fraction:
    """An mpmath or sympy float: its shortest decimal at its precision, or else its bits."""
    sign, mantissa, exponent, length = value._mpf_
    if not mantissa and exponent:
        raise InputError(f"{quoted(value)} is not a finite number")
    exact = _binary_fraction(int(-mantissa if sign else mantissa), exponent)
    if binary or not exact:
        return exact
    notice_float(value)
    bits = max(length, value._prec if library_of(value) == "sympy" else value.context.prec)
    half_unit, leading = Fraction(2) ** (exponent + length - bits - 1), magnitude(exact)

    def at(digits: int) -> Fraction:
        unit = ten_to(leading + 1 - digits)
        return round(exact / unit) * unit

    return at(
        1 + bisect_left(range(1, bits + 2), True, key=lambda d: abs(at(d) - exact) < half_unit)
    )


def sympy_text(value: Any, binary: bool, depth: int = 0) -> str:
    """A sympy expression in our own grammar, with its numbers exact."""
    if depth > limits.NESTING:
        raise TooLarge(f"an expression is nested more than {limits.NESTING} deep")
    if getattr(value, "is_Rational", False):
        return f"({exact_text(Fraction(int(value.p), int(value.q)))})"
    if getattr(value, "is_Float", False):
        return f"({exact_text(from_mpf(value, binary))})"
    name = type(value).__name__
    if name in ("Poly", "PurePoly") and not value.domain.is_FiniteField:
        return sympy_text(value.as_expr(), binary, depth + 1)
    if name in _SYMPY_CONSTANTS:
        return _SYMPY_CONSTANTS[name]
    if name == "Symbol":
        if not value.name.isidentifier() or value.name in _OTHER_MEANING:
            raise InputError(f"the symbol {quoted(value.name)} cannot be the name of a parameter")
        return str(value.name)
    if name not in _SYMPY_OPERATORS and (name not in _SYMPY_FUNCTIONS or len(value.args) != 1):
        raise InputError(
            f"{quoted(value)} is not made of rationals, roots, i, pi, names and "
            f"{', '.join(_SYMPY_FUNCTIONS)}"
        )
    parts = [sympy_text(part, binary, depth + 1) for part in value.args]
    if name in _SYMPY_FUNCTIONS:
        return f"{name}({parts[0]})"
    return f"({_SYMPY_OPERATORS[name].join(parts)})"
