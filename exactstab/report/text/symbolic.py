"""Exact values as sympy expressions. They are built from numbers, never parsed from text."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from exactstab.model.exact.numbers import Number, terms_of
from exactstab.model.exact.polynomial import Poly

if TYPE_CHECKING:
    import sympy


def symbolic_number(value: Number) -> sympy.Expr:
    import sympy

    def rational(number: Fraction) -> sympy.Rational:
        return sympy.Rational(number.numerator, number.denominator)

    terms = (
        sympy.Mul(rational(coefficient), *(sympy.Integer(b) ** rational(e) for b, e in monomial))
        for monomial, coefficient in terms_of(value).items()
    )
    return sympy.Add(*terms)


def symbolic_polynomial(poly: Poly, variable: str) -> sympy.Expr:
    import sympy

    symbol = sympy.Symbol(variable)
    return sympy.Add(*(symbolic_number(c) * symbol**k for k, c in poly.sparse().items()))
