"""The order in which a formula is evaluated. It follows from the normal form alone.

Terms with one delay are added before they are multiplied by it, and so are terms that differ only
in their coefficient. The checker nests its sums and products in the same way.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import IntFlag
from fractions import Fraction

from flint import fmpq

from exactstab.model.exact.numbers import ONE, ZERO, Number, to_fmpq
from exactstab.model.formulas.ring import (
    Atom,
    Formula,
    Monomial,
    S,
    Scalar,
    by_powers,
    collect,
    names_of,
    term,
    terms_of,
    varies,
)
from exactstab.model.formulas.text import sorted_powers, sorted_terms


class Needs(IntFlag):
    """What a value depends on, and so for how long it can be kept."""

    BOX = 1
    PLACE = 2


class Plan:
    """`kind` is "number", "sum", "product", or "power" for `atom` to the `exponent`."""

    __slots__ = ("atom", "bend", "exponent", "kind", "needs", "parts", "value")

    def __init__(self, value: Scalar, kind: str, parts: list[Plan]) -> None:
        self.value, self.kind, self.parts = value, kind, parts
        self.needs = int(Needs.BOX * bool(names_of(value)) | Needs.PLACE * varies(value))
        self.bend = past_bend(value) if kind == "product" else None
        if kind == "power":
            assert isinstance(value, Formula)
            ((self.atom, self.exponent),) = value.powers()


def bend_of(atom: Atom) -> tuple[Fraction, Fraction] | None:
    """For the bracket 1 + βσ with a rational β > 0: β, and about the x at which |βσ| is 1."""
    parts = by_powers(atom.argument, S) if atom.kind == "group" else {}
    beta = parts.get(ONE)
    if not (isinstance(beta, Fraction) and beta > 0 and parts == {ZERO: ONE, ONE: beta}):
        return None
    return beta, Fraction(7, 10) * (int(1 / beta).bit_length() - 1)


def past_bend(value: Scalar) -> tuple[fmpq, Scalar] | None:
    """σ^a (1 + βσ)^b as σ^(a+b) (β + 1/σ)^b, and the x from which that encloses better.

    Far out the product may be nearly constant, while each factor alone brings its own remainder.
    """
    (monomial, coefficient), *others = terms_of(value).items()
    powers = dict(monomial)
    bends = [(atom, bend) for atom in powers if (bend := bend_of(atom))]
    if others or coefficient != 1 or S not in powers or len(bends) != 1:
        return None
    ((atom, (beta, start)),) = bends
    exponent = powers.pop(atom)
    turned = term({S: exponent}) * term({Atom("group", beta + term({S: -ONE})): exponent})
    return to_fmpq(start), term(powers) * turned


def _is_delay(atom: Atom) -> bool:
    return atom.kind in ("decay", "q")


def _varies(atom: Atom) -> bool:
    return atom.varies


class Planner:
    """Gives equal formulas one plan, so that each is evaluated once on a cell."""

    def __init__(self) -> None:
        self._plans: dict[Scalar, Plan] = {}

    def __call__(self, value: Scalar) -> Plan:
        plan = self._plans.get(value)
        if plan is None:
            kind, parts = _parts_of(value) if isinstance(value, Formula) else ("number", [])
            plan = self._plans[value] = Plan(value, kind, [self(part) for part in parts])
        return plan


def _parts_of(value: Formula) -> tuple[str, list[Scalar]]:
    terms = sorted_terms(value) if len(value.terms) > 1 else list(value.terms.items())
    for is_chosen in (_is_delay, _varies):
        classes = _classes(terms, is_chosen)
        if len(classes) > 1:
            return "sum", [collect([(shared, ONE)]) * rest for shared, rest in classes]
        ((shared, rest),) = classes
        if shared and rest != 1:
            return "product", [rest, collect([(shared, ONE)])]
    if len(terms) > 1:
        return "sum", [collect([each]) for each in terms]
    ((monomial, coefficient),) = terms
    factors = [term({atom: exponent}) for atom, exponent in sorted_powers(monomial)]
    if coefficient != 1:
        return "product", [coefficient, collect([(monomial, ONE)])]
    return ("product", factors) if len(factors) > 1 else ("power", [])


def _classes(
    terms: list[tuple[Monomial, Number]], is_chosen: Callable[[Atom], bool]
) -> list[tuple[Monomial, Scalar]]:
    """Each product of chosen atoms, with the sum that it multiplies."""
    found: dict[Monomial, list[tuple[Monomial, Number]]] = {}
    for monomial, coefficient in terms:
        shared = frozenset(power for power in monomial if is_chosen(power[0]))
        found.setdefault(shared, []).append((monomial - shared, coefficient))
    return [(shared, collect(rest)) for shared, rest in found.items()]
