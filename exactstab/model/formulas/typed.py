"""Products and quotients as people type them, for reports and messages. Proofs use `text`."""

import re
from collections.abc import Callable
from fractions import Fraction
from math import prod
from typing import cast

from exactstab.model.exact.numbers import ONE, ZERO, Number, number_text
from exactstab.model.formulas.equation import Ratio, Side
from exactstab.model.formulas.ring import Monomial, Q, Scalar, all_powers, is_whole, term, terms_of
from exactstab.model.formulas.text import (
    exponent_text,
    power_text,
    sorted_powers,
    sorted_terms,
)


def typed_factor(side: Side) -> str:
    """A product within a sentence, where a lone sum keeps its brackets."""
    return _bracketed_if("+-", typed_product(side))


def typed_ratio(ratio: Ratio, cut: Callable[[str], str] = str) -> str:
    """Such as `2*(z + 1)/(z*(z - 0.5))`. `cut` may shorten each side."""
    top, bottom = map(typed_product, in_powers_of_z(ratio))
    if bottom == "1":
        return cut(top)
    return f"{cut(_bracketed_if('+-/', top))}/{cut(_bracketed_if('+-*/', bottom))}"


def in_powers_of_z(ratio: Ratio) -> Ratio:
    """The same function without negative powers of z, as a plain one is held.

    With a fractional power of a sum, which is the principal one in 1/z only, it stays as it is.
    """
    factors = ratio.top + ratio.bottom
    atoms = {atom for base, _ in factors for atom, _ in all_powers(base)}
    has_roots = not all(is_whole(times) for _, times in factors)
    if Q not in atoms or has_roots or any(atom.kind == "group" and atom.varies for atom in atoms):
        return ratio
    (top, above), (bottom, below) = map(polynomials_in_z, ratio)
    shift = term({Q: -abs(above - below)}), ONE
    return Ratio(top, (shift, *bottom)) if above > below else Ratio((shift, *top), bottom)


def polynomials_in_z(side: Side) -> tuple[Side, Fraction]:
    """Each factor times the power of z that gives it a constant term, and all those powers' sum."""
    cleared, degree = [], ZERO
    for base, times in side:
        delays = (cast(Fraction, dict(monomial).get(Q, ZERO)) for monomial in terms_of(base))
        own = max(delays, default=ZERO) if is_whole(times) else ZERO
        cleared.append((base * term({Q: -own}), times))
        degree += cast(Fraction, own * times)
    return tuple(cleared), degree


def typed_sum(value: Scalar) -> str:
    first, *others = [_term_text(*each) for each in sorted_terms(value)] or ["0"]
    return first + "".join(f" - {text[1:]}" if text[0] == "-" else f" + {text}" for text in others)


def _term_text(monomial: Monomial, coefficient: Number) -> str:
    above, below = [], []
    for atom, exponent in sorted_powers(monomial):
        if atom.kind in ("name", "pi", "group") and not atom.varies and _is_negative(exponent):
            below.append(power_text(atom, -exponent))
        else:
            above.append(power_text(atom, exponent))
    number = _bracketed_if("+-", number_text(coefficient))
    text = "*".join([number, *above])
    if above and number in ("1", "-1"):
        text = number[:-1] + "*".join(above)
    return "/".join([text, *below])


def _is_negative(exponent: Scalar) -> bool:
    return isinstance(exponent, Fraction) and exponent < 0


def typed_product(side: Side) -> str:
    """Such as `2*s*(s + 1)^2`. The factors that are single terms come first, multiplied."""
    singles = [(base, times) for base, times in side if len(terms_of(base)) < 2 and times == 1]
    others = [factor for factor in side if factor not in singles]
    gain = typed_sum(prod((base for base, _ in singles), start=cast(Scalar, ONE)))
    if not others:
        return gain
    if gain == "1" and len(others) == 1 and others[0][1] == 1:
        return typed_sum(others[0][0])
    sums = "*".join(f"({typed_sum(base)}){exponent_text(times)}" for base, times in others)
    return gain[:-1] + sums if gain in ("1", "-1") else f"{gain}*{sums}"


def _bracketed_if(signs: str, text: str) -> str:
    """In brackets if one of the signs stands outside all others, between two operands."""
    outside, depth = "", 0
    for character in text:
        outside += character * (depth == 0)
        depth += (character == "(") - (character == ")")
    operators = re.sub(r"^-|\^-|(?<=\d)e[+-]", "", outside)
    return f"({text})" if any(sign in operators for sign in signs) else text
