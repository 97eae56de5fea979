"""The values of formulas without s and z, as balls, and what is certain about their sign."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TypeAlias

from flint import acb, ctx

from exactstab.model.exact.numbers import ZERO, to_ball, to_fmpq
from exactstab.model.formulas.ring import (
    Atom,
    Formula,
    Scalar,
    linear_bounds,
    substituted,
    terms_of,
)

Box: TypeAlias = Mapping[str, tuple[Fraction, Fraction]]
"""A closed interval for each name."""


def ball_of(value: Scalar, box: Box | None = None) -> acb:
    """A ball round the formula's values on the box. It is not finite where one is not real."""
    if not isinstance(value, Formula):
        return to_ball(value)
    total = acb(0)
    for monomial, coefficient in value.terms.items():
        product = to_ball(coefficient)
        for atom, exponent in monomial:
            product *= _power_ball(atom, exponent, box or {})
        total += product
    return total


def _power_ball(atom: Atom, exponent: Scalar, box: Box) -> acb:
    if atom.kind == "e":
        return ball_of(exponent, box).exp()
    if atom.kind == "name":
        low, high = (acb(to_fmpq(end)) for end in box[atom.argument])
        base = low.union(high)
    elif atom.kind == "pi":
        base = acb.pi()
    else:
        base = ball_of(atom.argument, box)
        if atom.kind == "log":
            base = _real_log(base)
        elif atom.kind != "group":
            base = base.sin() if atom.kind == "sin" else base.cos()
    if isinstance(exponent, Fraction) and exponent.denominator == 1:
        return base ** int(exponent)
    return (ball_of(exponent, box) * _real_log(base)).exp()


def _real_log(value: acb) -> acb:
    return value.log() if value.real > 0 else acb("nan")


def sign_of(value: Scalar, values: Mapping[str, Fraction] | None = None) -> int | None:
    """The sign of the real part with the names at these values; None if 1,024 bits do not tell."""
    value = substituted(value, values or {})
    if isinstance(value, Fraction):
        return (value > 0) - (value < 0)
    for bits in (64, 1024):
        with ctx.workprec(bits):
            real = ball_of(value).real
            if real > 0 or real < 0:
                return 1 if real > 0 else -1
    return None


def is_never_negative(value: Scalar, box: Box) -> bool:
    """True only if that is certain, for a real formula."""
    if bounds := linear_bounds(value, box):
        return bounds[0] >= 0

    def is_plainly_so(atom: Atom) -> bool:
        return atom.kind in ("pi", "e") or (atom.kind == "name" and box[atom.argument][0] >= 0)

    terms = terms_of(value).items()
    is_positive = all(isinstance(c, Fraction) and c > ZERO for _, c in terms)
    if is_positive and all(is_plainly_so(atom) for monomial, _ in terms for atom, _ in monomial):
        return True
    with ctx.workprec(128):
        real = ball_of(value, box).real
        return bool(real.mid() > 2 * real.rad())
