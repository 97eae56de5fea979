"""Formulas as the text that system files and proofs hold. Reading it gives the formula back."""

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from exactstab.model.exact.numbers import ONE, ZERO, Number, number_text
from exactstab.model.formulas.ring import (
    Atom,
    Formula,
    Monomial,
    Q,
    S,
    Scalar,
    term,
    terms_of,
)

Factors = Sequence[tuple[Scalar, Scalar]]
"""A product, as its bases and their exponents."""

_RANKS = {"pi": 0, "name": 1, "e": 2, "log": 2, "sin": 2, "cos": 2, "s": 4, "part": 5, "q": 7}


def formula_text(value: Scalar) -> str:
    return _sum_text(value) if isinstance(value, Formula) else number_text(value)


# Sorting asks for the text of each part again, which would double the time at each level of depth.
@lru_cache(maxsize=1024)
def _sum_text(value: Formula) -> str:
    text = ""
    for monomial, coefficient in sorted_terms(value):
        is_negative = isinstance(coefficient, Fraction) and coefficient < 0
        size = -coefficient if is_negative else coefficient
        parts = [power_text(*item) for item in sorted_powers(monomial)]
        if size != 1 or not parts:
            parts.insert(0, number_text(size) if isinstance(size, Fraction) else f"({size})")
        text += (" - " if is_negative else " + ") + "*".join(parts)
    return text[3:] if text.startswith(" + ") else "-" + text[3:]


def factors_text(factors: Factors) -> str:
    """Each factor in brackets, as in `(2*s)*(s + 1)^0.5`."""
    return "*".join(f"({formula_text(base)}){exponent_text(times)}" for base, times in factors)


def sorted_terms(value: Scalar) -> list[tuple[Monomial, Number]]:
    """Undelayed terms first, and falling powers of the variable. The order never varies by run."""

    def place(item: tuple[Monomial, Number]) -> tuple[object, ...]:
        powers = sorted_powers(item[0])
        delays = [power_text(*power) for power in powers if power[0].kind == "decay"]
        orders = [e if atom == S else atom.argument for atom, e in powers if _is_order(atom)]
        order = sum(_size(each) for each in orders) - _size(dict(powers).get(Q, ZERO))
        return delays, -order, not powers, [power_text(*power) for power in powers]

    return sorted(terms_of(value).items(), key=place)


def sorted_powers(monomial: Monomial) -> list[tuple[Atom, Scalar]]:
    def place(power: tuple[Atom, Scalar]) -> tuple[int, str]:
        atom = power[0]
        rank = _RANKS.get(atom.kind, 8 if atom.kind == "decay" else 6 if atom.varies else 3)
        return rank, power_text(*power)

    return sorted(monomial, key=place) if len(monomial) > 1 else list(monomial)


def _is_order(atom: Atom) -> bool:
    return atom.kind in ("s", "part")


def _size(order: Scalar) -> Fraction:
    """For sorting only: a name in an order counts as 1."""
    return sum((c for c in terms_of(order).values() if isinstance(c, Fraction)), ZERO)


def exponent_text(exponent: Scalar) -> str:
    text = formula_text(exponent)
    if exponent == 1:
        return ""
    return f"^{text}" if re.fullmatch(r"-?[\d.]+|\w+", text) else f"^({text})"


def power_text(atom: Atom, exponent: Scalar) -> str:
    if atom.kind == "e":
        return f"exp({formula_text(exponent)})"
    if atom.kind == "decay":
        return f"exp({formula_text(-exponent * term({S: atom.argument}))})"
    if atom.kind == "q":
        return "z" + exponent_text(-exponent)
    if atom.kind == "part":
        written = "s" + (exponent_text(atom.argument) or "^1")
        return written if exponent == ONE else f"({written}){exponent_text(exponent)}"
    return _atom_text(atom) + exponent_text(exponent)


def _atom_text(atom: Atom) -> str:
    if atom.kind == "name":
        return str(atom.argument)
    if atom.kind == "memory":
        return f"w({formula_text(atom.inner)})"
    if atom.kind in ("s", "pi"):
        return atom.kind
    return f"{'' if atom.kind == 'group' else atom.kind}({formula_text(atom.argument)})"
