"""Formulas: sums of exact numbers times powers of atoms, in a normal form.

Only true identities are applied, so equal forms are equal functions. That two formulas differ is
shown by balls alone. A formula without atoms is always handed out as a plain number.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from exactstab.model import limits
from exactstab.model.errors import InputError, NotPlain, TooLarge
from exactstab.model.exact import numbers
from exactstab.model.exact.numbers import ONE, ZERO, Number, size_in_bits
from exactstab.pickles import pickled_by_kind, restore


@pickled_by_kind
class Atom(NamedTuple):
    """What a term holds powers of.

    | kind | argument | stands for |
    |---|---|---|
    | name | the name | a parameter |
    | pi, e | | those constants |
    | log, sin, cos | a formula | that function of it |
    | group | a formula | itself, in brackets: its power is not multiplied out |
    | s, q | | the variable s; q = 1/z |
    | decay | γ | exp(-s^γ), so that a delay τ is the power τ of decay 1 |
    | part | f | s^f, kept as written for `termwise` |
    | memory | (operator, α) | that truncated operator, at h = 1 and without the forward shift |
    """

    kind: str
    argument: Any = None

    @property
    def varies(self) -> bool:
        """Whether it depends on s or z."""
        return self.kind in _VARYING or (self.kind == "group" and varies(self.argument))

    @property
    def inner(self) -> Scalar:
        """The formula in its argument, or 0."""
        return self.argument[1] if self.kind == "memory" else _as_scalar(self.argument)


_VARYING = ("s", "q", "decay", "part", "memory")
S, Q, PI, E, DELAY = Atom("s"), Atom("q"), Atom("pi"), Atom("e"), Atom("decay", ONE)

Monomial: TypeAlias = "frozenset[tuple[Atom, Scalar]]"
_UNIT: Monomial = frozenset()


class Formula:
    """An immutable sum of terms, of which at least one has an atom."""

    def __init__(self, terms: dict[Monomial, Number]) -> None:
        self.terms = terms
        self._hash = hash(frozenset(terms.items()))

    def __add__(self, other: Scalar | int) -> Scalar:
        return collect([*self.terms.items(), *terms_of(other).items()])

    def __mul__(self, other: Scalar | int) -> Scalar:
        theirs = terms_of(other)
        if len(self.terms) * len(theirs) > 20 * limits.TRANSFER_TERMS:
            raise TooLarge("a product has too many terms")
        return collect(
            term
            for left, a in self.terms.items()
            for right, b in theirs.items()
            for term in _product(left, right, a * b)
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Scalar:
        return self * -1

    def __sub__(self, other: Scalar | int) -> Scalar:
        return self + -other

    def __rsub__(self, other: Number | int) -> Scalar:
        return -self + other

    def __truediv__(self, other: int) -> Scalar:
        return self * Fraction(1, other)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self.terms == other.terms

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        """Hashes of text differ between processes, so the stored one must not travel."""
        return restore, ("formula", list(self.terms.items()))

    def powers(self) -> Iterator[tuple[Atom, Scalar]]:
        return (item for monomial in self.terms for item in monomial)

    @cached_property
    def names(self) -> frozenset[str]:
        found = {atom.argument for atom, _ in self.powers() if atom.kind == "name"}
        for atom, exponent in self.powers():
            found |= names_of(atom.inner) | names_of(exponent)
        return frozenset(found)

    @cached_property
    def varies(self) -> bool:
        return any(atom.varies for atom, _ in self.powers())


Scalar: TypeAlias = Number | Formula


def _as_scalar(value: object) -> Scalar:
    return value if isinstance(value, Formula | Fraction | numbers.Radical) else ZERO


def terms_of(value: Scalar | int) -> Mapping[Monomial, Number]:
    if isinstance(value, Formula):
        return value.terms
    return {_UNIT: Fraction(value) if isinstance(value, int) else value} if value else {}


def collect(terms: Iterable[tuple[Monomial, Number]]) -> Scalar:
    """The sum of the terms."""
    total: dict[Monomial, Number] = {}
    for monomial, coefficient in terms:
        total[monomial] = total[monomial] + coefficient if monomial in total else coefficient
    total = {monomial: coefficient for monomial, coefficient in total.items() if coefficient}
    if len(total) > limits.TRANSFER_TERMS:
        raise TooLarge(f"a sum has more than {limits.TRANSFER_TERMS:,} terms")
    if any(size_in_bits(coefficient) > limits.NUMBER_BITS for coefficient in total.values()):
        raise TooLarge(f"a coefficient would have more than {limits.NUMBER_BITS:,} bits")
    return Formula(total) if any(total) else total.get(_UNIT, ZERO)


def total(values: Iterable[Scalar]) -> Scalar:
    return collect(term for value in values for term in terms_of(value).items())


def term(powers: Mapping[Atom, Scalar], coefficient: Number = ONE) -> Scalar:
    """coefficient · Π atom^exponent, as it stands."""
    return collect([(frozenset(item for item in powers.items() if item[1]), coefficient)])


def named(name: str) -> Scalar:
    return term({Atom("name", name): ONE})


def names_of(value: Scalar) -> frozenset[str]:
    return value.names if isinstance(value, Formula) else frozenset()


def varies(value: Scalar) -> bool:
    return isinstance(value, Formula) and value.varies


def is_whole(value: Scalar) -> bool:
    return isinstance(value, Fraction) and value.denominator == 1


def is_real(value: Scalar) -> bool:
    """Whether every number in it is real. Then so is its value, wherever s or z is real."""
    if not isinstance(value, Formula):
        return numbers.is_real(value)
    inner = (part for atom, exponent in value.powers() for part in (atom.inner, exponent))
    return all(map(numbers.is_real, value.terms.values())) and all(map(is_real, inner))


def _product(
    left: Monomial, right: Monomial, coefficient: Number
) -> Iterable[tuple[Monomial, Number]]:
    if not left or not right:
        return [(left or right, coefficient)]
    exponents, merged = dict(left), []
    for atom, exponent in right:
        if atom in exponents:
            exponent += exponents.pop(atom)
            if atom.kind == "group" and not atom.varies:  # The new power may be a plain one.
                merged.append(power(atom.argument, exponent))
                continue
        if exponent:
            exponents[atom] = exponent
    if not merged:
        return [(frozenset(exponents.items()), coefficient)]
    product = term(exponents, coefficient)
    for factor in merged:
        product *= factor
    return terms_of(product).items()


def power(base: Scalar, exponent: Scalar) -> Scalar:
    """The principal base^exponent. A whole power of a sum is multiplied out, unless negative."""
    if not exponent or base == 1:
        return ONE
    if not isinstance(base, Formula):
        if isinstance(exponent, Fraction):
            try:
                return numbers.power(base, exponent)
            except NotPlain:
                pass
        return term({Atom("group", base): exponent})
    (monomial, coefficient), *others = base.terms.items()
    if not others and coefficient == 1 and [own for _, own in monomial] == [1]:
        return atom_power(next(iter(monomial))[0], exponent)
    if not isinstance(exponent, Fraction) or exponent.denominator != 1:
        return term({Atom("group", base): exponent})
    if not others:
        product: Scalar = numbers.power(coefficient, exponent)
        for atom, own in monomial:
            product *= atom_power(atom, own * exponent)
        return product
    if exponent < 0:
        return term({Atom("group", base): exponent})
    half = power(base, Fraction(exponent // 2))
    return half * half * base if exponent % 2 else half * half


def atom_power(atom: Atom, exponent: Scalar) -> Scalar:
    if atom.kind == "group" and not atom.varies:
        return power(atom.argument, exponent)
    return term({atom: exponent})


def call(function: str, argument: Scalar) -> Scalar:
    """exp, log, sin or cos of a formula without s and z."""
    if function == "exp":
        return term({E: argument})
    if function == "log" and not argument:
        raise InputError("the logarithm of 0 is not a number")
    if argument == (1 if function == "log" else 0):
        return ONE if function == "cos" else ZERO
    return term({Atom(function, argument): ONE})


def mapped(value: Scalar, image: Callable[[Atom, Scalar], Scalar]) -> Scalar:
    """The formula with each power of an atom replaced by image(atom, exponent)."""
    if not isinstance(value, Formula):
        return value
    products = []
    for monomial, coefficient in value.terms.items():
        product: Scalar = coefficient
        for atom, exponent in monomial:
            product *= image(atom, exponent)
        products.append(product)
    return total(products)


def substituted(value: Scalar, values: Mapping[str, Scalar]) -> Scalar:
    """The formula with these names replaced. Raises InputError where that divides by zero."""
    if not isinstance(value, Formula) or not any(name in values for name in value.names):
        return value

    def image(atom: Atom, exponent: Scalar) -> Scalar:
        exponent, inner = substituted(exponent, values), substituted(atom.inner, values)
        if atom.kind == "name" and atom.argument in values:
            return power(values[atom.argument], exponent)
        if atom.kind == "group":
            return power(inner, exponent)
        if atom.kind in ("log", "sin", "cos"):
            return power(call(atom.kind, inner), exponent)
        if atom.kind == "part":
            return term({Atom("part", inner): exponent})
        if atom.kind == "memory":
            return term({Atom("memory", (atom.argument[0], inner)): exponent})
        return term({atom: exponent})

    return mapped(value, image)


def multiplied_out(value: Scalar) -> Scalar:
    """The formula without whole positive powers of brackets."""

    def is_whole_group(atom: Atom, exponent: Scalar) -> bool:
        is_positive = isinstance(exponent, Fraction) and exponent > 0
        return atom.kind == "group" and is_positive and is_whole(exponent)

    def image(atom: Atom, own: Scalar) -> Scalar:
        is_whole_power = is_whole_group(atom, own)
        return power(multiplied_out(atom.argument), own) if is_whole_power else term({atom: own})

    # A product of two roots of one sum is a new bracket, so one pass may not do.
    while any(is_whole_group(*each) for monomial in terms_of(value) for each in monomial):
        value = mapped(value, image)
    return value


def exponents_of(value: Scalar, atom: Atom) -> list[Scalar]:
    """The exponent of the atom in each term."""
    return [dict(monomial).get(atom, ZERO) for monomial in terms_of(value)]


def by_powers(value: Scalar, atom: Atom) -> dict[Scalar, Scalar]:
    """For each exponent of the atom, what multiplies that power."""
    parts: dict[Scalar, list[tuple[Monomial, Number]]] = {}
    for monomial, coefficient in terms_of(value).items():
        exponent = dict(monomial).get(atom, ZERO)
        parts.setdefault(exponent, []).append((monomial - {(atom, exponent)}, coefficient))
    return {exponent: collect(terms) for exponent, terms in parts.items()}


def by_varying(value: Scalar) -> dict[Monomial, Scalar]:
    """For each product of atoms that depend on σ, what multiplies it."""
    found: dict[Monomial, list[tuple[Monomial, Number]]] = {}
    for monomial, coefficient in terms_of(value).items():
        varying = frozenset(power for power in monomial if power[0].varies)
        found.setdefault(varying, []).append((monomial - varying, coefficient))
    return {varying: collect(terms) for varying, terms in found.items()}


def all_powers(value: Scalar) -> Iterator[tuple[Atom, Scalar]]:
    """Each power of an atom, inside brackets too."""
    for atom, exponent in value.powers() if isinstance(value, Formula) else ():
        yield atom, exponent
        if atom.kind == "group":
            yield from all_powers(atom.argument)


def linear_bounds(
    value: Scalar, box: Mapping[str, tuple[Fraction, Fraction]]
) -> tuple[Fraction, Fraction] | None:
    """The least and the largest value on the box, if the formula is linear with rational parts."""
    is_linear = all([own for _, own in monomial] in ([], [1]) for monomial in terms_of(value))
    return polynomial_bounds(value, box) if is_linear else None


def polynomial_bounds(
    value: Scalar, box: Mapping[str, tuple[Fraction, Fraction]]
) -> tuple[Fraction, Fraction] | None:
    """Bounds on the box, term by term, if the formula is a rational polynomial in the names."""
    low = high = ZERO
    for monomial, coefficient in terms_of(value).items():
        if not isinstance(coefficient, Fraction):
            return None
        least = most = coefficient
        for atom, exponent in monomial:
            count = int(exponent) if isinstance(exponent, Fraction) and is_whole(exponent) else 0
            if atom.kind != "name" or count < 1:
                return None
            for _ in range(count):
                ends = [own * end for own in (least, most) for end in box[atom.argument]]
                least, most = min(ends), max(ends)
        low, high = low + least, high + most
    return low, high
