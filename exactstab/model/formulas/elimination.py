"""Determinants and common factors of formulas, by FLINT's polynomials in many variables.

Each atom and each radical is a variable of its own. An identity between such polynomials holds
between the formulas too, but one that rests on their values, as sqrt(2)^2 = 2 does, is not used.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from math import prod

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from exactstab.model import limits
from exactstab.model.errors import TooLarge
from exactstab.model.exact import numbers
from exactstab.model.exact.numbers import ONE, ZERO, to_fmpq, to_fraction
from exactstab.model.formulas.ring import Scalar, atom_power, power, term, terms_of, total
from exactstab.model.transfer import common_order

_MOST_TERMS = 5 * limits.TRANSFER_TERMS
_MOST_GCD_DEGREE = 100_000
"""FLINT's greatest common divisor may fill in every power up to the degree."""

_Term = tuple[dict[Scalar, Fraction], Fraction]
"""Positive powers of atoms, of their reciprocals and of radicals, and a rational coefficient."""


def determinant(rows: Sequence[Sequence[Scalar]]) -> Scalar:
    """By Bareiss's elimination, whose divisions are exact. May raise TooLarge."""
    ring = _Ring(entry for row in rows for entry in row)
    rest = [[ring.polynomial(entry) for entry in row] for row in rows]
    previous, sign = ring.polynomial(ONE), ONE
    while rest:
        usable = [i for i, row in enumerate(rest) if not row[0].is_zero()]
        if not usable:
            return ZERO
        shortest = min(usable, key=lambda i: len(rest[i][0]))
        pivot, *beside = rest.pop(shortest)
        for row in rest:
            row[:] = [(pivot * a - row[0] * b) / previous for a, b in zip(row[1:], beside)]
            if max(map(len, row)) > _MOST_TERMS:
                raise TooLarge(f"a determinant has more than {limits.TRANSFER_TERMS:,} terms")
        previous, sign = pivot, sign * (-1) ** shortest
    return ring.formula(previous) * sign


def common_factor(values: Sequence[Scalar]) -> Scalar:
    """A formula that divides all these, none of which is 0. A larger one may exist."""
    ring = _Ring(values)
    polynomials = [ring.polynomial(value) for value in values]
    if max(each.total_degree() for each in polynomials) > _MOST_GCD_DEGREE:
        return ONE
    return ring.formula(reduce(fmpq_mpoly.gcd, polynomials))


def _terms(value: Scalar) -> Iterable[_Term]:
    for monomial, coefficient in terms_of(value).items():
        powers: dict[Scalar, Fraction] = {}
        for atom, exponent in monomial:
            if isinstance(exponent, Fraction):
                powers[term({atom: exponent / abs(exponent)})] = abs(exponent)
            else:
                powers[term({atom: exponent})] = ONE
        for radical, rational in numbers.terms_of(coefficient).items():
            yield powers | ({numbers.collect([(radical, ONE)]): ONE} if radical else {}), rational


class _Ring:
    """Its variables are the largest powers of which the formulas hold whole powers only."""

    def __init__(self, values: Iterable[Scalar]) -> None:
        self.steps: dict[Scalar, Fraction] = {}
        for powers, _ in (each for value in values for each in _terms(value)):
            for base, exponent in powers.items():
                self.steps[base] = common_order([exponent, self.steps.get(base, ZERO)])
        self.context = fmpq_mpoly_ctx.get(("x", len(self.steps)))

    def polynomial(self, value: Scalar) -> fmpq_mpoly:
        def degrees(powers: dict[Scalar, Fraction]) -> tuple[int, ...]:
            return tuple(powers.get(base, ZERO) // step for base, step in self.steps.items())

        terms = (self.context.term(to_fmpq(c), degrees(powers)) for powers, c in _terms(value))
        return sum(terms, self.context.constant(0))

    def formula(self, polynomial: fmpq_mpoly) -> Scalar:
        def product(degrees: Iterable[int]) -> Scalar:
            pairs = zip(self.steps.items(), degrees)
            powers = (_raised(base, step * int(k)) for (base, step), k in pairs if k)
            return prod(powers, start=ONE)

        return total(product(degrees) * to_fraction(c) for degrees, c in polynomial.terms())


def _raised(base: Scalar, exponent: Fraction) -> Scalar:
    """For a radical or a power of one atom, whose exponents are multiplied."""
    (monomial,) = terms_of(base)
    if not monomial:
        return power(base, exponent)
    ((atom, own),) = monomial
    return atom_power(atom, own * exponent)
