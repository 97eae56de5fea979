"""Formulas: sums of exact numbers times powers of atoms. Only true identities are applied."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from math import floor, prod
from typing import Any, NamedTuple, TypeAlias

from exactstab.checker.kernel import exact
from exactstab.checker.kernel.account import spend
from exactstab.checker.kernel.elimination import inverse
from exactstab.checker.kernel.exact import (
    IMAGINARY,
    Radical,
    multiplied,
    plus,
    root,
    spend_on_power,
    spend_on_products,
)
from exactstab.checker.kernel.hints import require
from exactstab.checker.operators.arcs import Span

Scalar: TypeAlias = Any
"""A Fraction, a Radical or a Formula."""
Monomial: TypeAlias = "frozenset[tuple[Atom, Scalar]]"
Ranges: TypeAlias = Mapping[str, Span]
"""A box: the span of each name."""

ZERO, ONE = Fraction(0), Fraction(1)


class Atom(NamedTuple):
    """The kinds, with their arguments, are listed in docs/format/formulas.md."""

    kind: str
    argument: Any = None

    @property
    def inner(self) -> Scalar:
        """The formula in its argument, or 0."""
        if self.kind == "memory":
            return self.argument[1]
        return self.argument if self.kind in ("group", "log", "sin", "cos", "part") else ZERO

    @property
    def varies(self) -> bool:
        """Whether it depends on s or z."""
        return self.kind in ("s", "q", "decay", "part", "memory") or varies(self.inner)


S, Q, PI, E, DELAY = Atom("s"), Atom("q"), Atom("pi"), Atom("e"), Atom("decay", ONE)


class Formula:
    """A sum in which at least one term has an atom."""

    def __init__(self, terms: dict[Monomial, Scalar]) -> None:
        self.terms = terms
        self._hash = hash(frozenset(terms.items()))

    def __add__(self, other: Scalar) -> Scalar:
        return total([self, other])

    def __mul__(self, other: Scalar) -> Scalar:
        theirs = terms_of(other)
        spend_on_products(self.terms.values(), theirs.values())
        pairs = ((m, a, n, b) for m, a in self.terms.items() for n, b in theirs.items())
        return collect(each for m, a, n, b in pairs for each in _product(m, n, a * b))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Scalar:
        return self * -1

    def __sub__(self, other: Scalar) -> Scalar:
        return self + other * -1

    def __rsub__(self, other: Scalar) -> Scalar:
        return self * -1 + other

    def __truediv__(self, other: int) -> Scalar:
        return self * Fraction(1, other)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self.terms == other.terms

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def has_names(self) -> bool:
        return any(
            atom.kind == "name" or has_names(atom.inner) or has_names(exponent)
            for atom, exponent in powers_of(self)
        )

    @cached_property
    def varies(self) -> bool:
        return any(atom.varies for atom, _ in powers_of(self))


def terms_of(value: Scalar) -> dict[Monomial, Scalar]:
    if isinstance(value, Formula):
        spend(500 + 300 * len(value.terms))  # Every walk through a formula comes by here.
        return value.terms
    return {frozenset(): value * ONE} if value else {}


def powers_of(value: Scalar) -> Iterator[tuple[Atom, Scalar]]:
    return (power for monomial in terms_of(value) for power in monomial)


def all_powers(value: Scalar) -> Iterator[tuple[Atom, Scalar]]:
    """Each power of an atom, inside brackets too."""
    for atom, exponent in powers_of(value):
        yield atom, exponent
        yield from all_powers(atom.argument) if atom.kind == "group" else ()


def roots_in(value: Scalar) -> list[Atom]:
    """The sums in s or z that stand under a fractional power, each once."""
    found = (a for a, e in all_powers(value) if a.kind == "group" and a.varies and not is_whole(e))
    return list(dict.fromkeys(found))


def collect(terms: Iterable[tuple[Monomial, Scalar]]) -> Scalar:
    found: dict[Monomial, Scalar] = {}
    for monomial, coefficient in terms:
        spend(3000 + 2000 * len(monomial))
        found[monomial] = plus(found[monomial], coefficient) if monomial in found else coefficient
    found = {monomial: coefficient for monomial, coefficient in found.items() if coefficient}
    return Formula(found) if any(found) else found.get(frozenset(), ZERO)


def total(values: Iterable[Scalar]) -> Scalar:
    return collect(each for value in values for each in terms_of(value).items())


def term(powers: Mapping[Atom, Scalar], coefficient: Scalar = ONE) -> Scalar:
    return collect([(frozenset(power for power in powers.items() if power[1]), coefficient)])


def has_names(value: Scalar) -> bool:
    return isinstance(value, Formula) and value.has_names


def varies(value: Scalar) -> bool:
    return isinstance(value, Formula) and value.varies


def is_whole(value: Scalar) -> bool:
    return isinstance(value, Fraction) and value.denominator == 1


def is_real(value: Scalar) -> bool:
    """Whether every number in it is real. A logarithm or root is only taken off the cut."""
    inner = (part for atom, exponent in powers_of(value) for part in (atom.inner, exponent))
    return all(map(exact.is_real, terms_of(value).values())) and all(map(is_real, inner))


def _product(left: Monomial, right: Monomial, factor: Scalar) -> Iterable[tuple[Monomial, Scalar]]:
    if not left or not right:
        return [(left or right, factor)]
    spend(3000 * len(right))
    exponents, refolded = dict(left), []
    for atom, exponent in right:
        if atom in exponents and atom.kind == "group" and not atom.varies:
            refolded.append(power(atom.argument, exponents.pop(atom) + exponent))
        else:
            exponents[atom] = exponents.get(atom, ZERO) + exponent
    return terms_of(prod(refolded, start=term(exponents, factor))).items()


def power(base: Scalar, exponent: Scalar) -> Scalar:
    """The principal power. What is not multiplied out becomes a power of a group."""
    if not exponent or base == 1:
        return ONE
    if not isinstance(base, Formula) and isinstance(exponent, Fraction):
        found = _number_power(base, exponent)
        if found is not None:
            return found
    terms = list(terms_of(base).items())
    if isinstance(base, Formula) and len(terms) == 1:
        ((monomial, coefficient),) = terms
        is_atom = coefficient == 1 and [own for _, own in monomial] == [1]
        if is_atom or is_whole(exponent):
            factors = (_atom_power(atom, own * exponent) for atom, own in monomial)
            return prod(factors, start=power(coefficient, exponent))
    if is_whole(exponent) and exponent > 0:
        # The form of a product of groups depends on the order in which it is multiplied.
        has_group = any(atom.kind == "group" for atom, _ in powers_of(base))
        coefficients = terms_of(base).values()
        if not has_group and exact.is_long_power(coefficients, int(exponent)):
            return exact.power_of_sum(base, coefficients, int(exponent))
        return _by_squaring(base, int(exponent))
    return term({Atom("group", base): exponent})


def _atom_power(atom: Atom, exponent: Scalar) -> Scalar:
    is_constant_group = atom.kind == "group" and not atom.varies
    return power(atom.argument, exponent) if is_constant_group else term({atom: exponent})


def _by_squaring(base: Scalar, exponent: int) -> Scalar:
    if exponent == 1:
        return base
    half = _by_squaring(base, exponent // 2)
    square = multiplied(half, half)
    return multiplied(square, base) if exponent % 2 else square


def _number_power(base: Scalar, exponent: Fraction) -> Scalar:
    """None unless the power is an exact number."""
    if not base:
        return ZERO ** (1 if exponent > 0 else -1)
    if is_whole(exponent):
        return _by_squaring(base if exponent > 0 else inverse(base), abs(int(exponent)))
    terms = list(base.terms.items()) if isinstance(base, Radical) else [((), base)]
    if len(terms) > 1 or not exact.is_real(base):
        return None
    ((radicals, coefficient),) = terms
    if coefficient < 0:
        is_square_root = exponent.denominator == 2
        return (
            power(IMAGINARY, 2 * exponent) * power(base * -1, exponent) if is_square_root else None
        )
    bases = [(Fraction(b), own * exponent) for b, own in radicals] + [(coefficient, exponent)]
    for each in bases:
        spend_on_power(*each)
    return prod((b ** floor(e) * root(b, e % 1) for b, e in bases), start=ONE)


def call(function: str, argument: Scalar) -> Scalar:
    """log, sin or cos."""
    if argument == (1 if function == "log" else 0):
        return ONE if function == "cos" else ZERO
    return term({Atom(function, argument): ONE})


def mapped(value: Scalar, image: Callable[[Atom, Scalar], Scalar]) -> Scalar:
    """The formula with each power of an atom replaced by image(atom, exponent)."""
    return total(
        prod((image(*each) for each in monomial), start=coefficient)
        for monomial, coefficient in terms_of(value).items()
    )


def multiplied_out(value: Scalar) -> Scalar:
    """The formula without whole positive powers of brackets."""

    def is_bracket(atom: Atom, exponent: Scalar) -> bool:
        return atom.kind == "group" and is_whole(exponent) and exponent > 0

    def image(atom: Atom, exponent: Scalar) -> Scalar:
        if is_bracket(atom, exponent):
            return power(multiplied_out(atom.argument), exponent)
        return term({atom: exponent})

    while any(is_bracket(*each) for each in powers_of(value)):  # Two roots may merge into one.
        value = mapped(value, image)
    return value


def classes(value: Scalar, is_chosen: Callable[[Atom], bool]) -> dict[Monomial, Scalar]:
    """For each product of chosen atoms, the sum that it multiplies."""
    found: dict[Monomial, list[tuple[Monomial, Scalar]]] = {}
    for monomial, coefficient in terms_of(value).items():
        chosen = frozenset(each for each in monomial if is_chosen(each[0]))
        found.setdefault(chosen, []).append((monomial - chosen, coefficient))
    return {chosen: collect(terms) for chosen, terms in found.items()}


def by_powers(value: Scalar, atom: Atom) -> dict[Scalar, Scalar]:
    """For each exponent of the atom, the sum that its power multiplies."""
    found = classes(value, lambda other: other == atom)
    return {dict(chosen).get(atom, ZERO): part for chosen, part in found.items()}


def conjugate(value: Scalar) -> Scalar:
    """The function whose values on the upper half of the boundary mirror those on the lower."""

    def image(atom: Atom, exponent: Scalar) -> Scalar:
        has_formula = atom.kind in ("group", "log", "sin", "cos")
        mirrored = Atom(atom.kind, conjugate(atom.argument)) if has_formula else atom
        return term({mirrored: conjugate(exponent)})

    return mapped(collect((m, exact.conjugate(c)) for m, c in terms_of(value).items()), image)


def polynomial_bounds(value: Scalar, box: Ranges, degree: int) -> Span | None:
    """Bounds on the box, for a rational polynomial of at most this degree. Exact for degree 1."""
    low = high = ZERO
    for monomial, coefficient in terms_of(value).items():
        is_product = all(atom.kind == "name" and is_whole(e) and e > 0 for atom, e in monomial)
        is_rational = is_product and isinstance(coefficient, Fraction)
        if not is_rational or sum(e for _, e in monomial) > degree:
            return None
        ends = [coefficient]
        for span in (box[atom.argument] for atom, e in monomial for _ in range(int(e))):
            ends = [end * own for end in (min(ends), max(ends)) for own in span]
        low, high = low + min(ends), high + max(ends)
    return low, high


def bounds(value: Scalar, box: Ranges, degree: int = 1) -> Span:
    found = polynomial_bounds(value, box, degree)
    require(found, "an order, a period or a weight is not linear with rational parts")
    return found or (ZERO, ZERO)
