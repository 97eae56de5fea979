"""The evaluator: a formula's affine form on a place σ times a box of parameters.

σ = (1 - q)/(1 + q) is s in continuous time, and the boundary is σ = i·exp(x).
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import reduce
from operator import mul
from typing import Any

from exactstab.checker.formulas import ring
from exactstab.checker.formulas.affine import (
    Form,
    added,
    constant,
    exponential,
    logarithm,
    reciprocal,
    whole_power,
)
from exactstab.checker.formulas.ring import ONE, Atom, Formula, Q, Ranges, S, Scalar, term
from exactstab.checker.kernel.elementary import exp, pi, turn
from exactstab.checker.kernel.exact import boxed
from exactstab.checker.kernel.hints import ProofRejected
from exactstab.checker.kernel.interval import Box, Interval, least, real
from exactstab.checker.operators.arcs import Arc
from exactstab.checker.operators.base import Operator


class Plan:
    """How a formula is evaluated: as a "sum" or "product" of parts, a "power" or a "number"."""

    def __init__(self, value: Scalar, kind: str, parts: list[Plan]) -> None:
        self.value, self.kind, self.parts = value, kind, parts
        self.on_box, self.on_place = ring.has_names(value), ring.varies(value)
        self.bend = _past_bend(value) if kind == "product" else None


def _past_bend(value: Scalar) -> tuple[Fraction, Scalar] | None:
    """σ^a (1 + βσ)^b as σ^(a+b) (β + 1/σ)^b for a β > 0, and the x from which that is used."""
    (monomial, coefficient), *others = ring.terms_of(value).items()
    powers, bends = dict(monomial), []
    for atom in powers:
        parts = ring.by_powers(atom.argument, S) if atom.kind == "group" else {}
        beta = parts.get(ONE)
        if isinstance(beta, Fraction) and beta > 0 and parts == {ring.ZERO: ONE, ONE: beta}:
            bends.append((atom, beta))
    if others or coefficient != 1 or S not in powers or len(bends) != 1:
        return None
    ((atom, beta),) = bends
    exponent = powers.pop(atom)
    turned = term({S: exponent}) * term({Atom("group", term({S: -ONE}) + beta): exponent})
    return Fraction(7, 10) * (int(1 / beta).bit_length() - 1), term(powers) * turned


def _parts_of(value: Scalar) -> tuple[str, list[Scalar]]:
    """Terms with one delay are added first, and so are those that differ in their coefficient."""
    if not isinstance(value, Formula):
        return "number", []
    for is_chosen in (lambda atom: atom.kind in ("decay", "q"), lambda atom: atom.varies):
        found = [(term(dict(m)), rest) for m, rest in ring.classes(value, is_chosen).items()]
        if len(found) > 1:
            return "sum", [shared * rest for shared, rest in found]
        ((shared, rest),) = found
        if shared != 1 and rest != 1:
            return "product", [rest, shared]
    if len(value.terms) > 1:
        return "sum", [ring.collect([each]) for each in value.terms.items()]
    ((monomial, coefficient),) = value.terms.items()
    if coefficient != 1:
        return "product", [coefficient, term(dict(monomial))]
    factors = [term({atom: exponent}) for atom, exponent in monomial]
    return ("product", factors) if len(factors) > 1 else ("power", [])


class Evaluator:
    """Keeps the forms that cells share. Make and use it at one precision."""

    def __init__(self, lengths: tuple[int, int | None] | None = None) -> None:
        self.lengths = lengths
        """If set, each memory atom stands for all these lengths."""
        self._plans: dict[Scalar, Plan] = {}
        self.constants: dict[Plan, Form] = {}
        self._places: dict[Arc, Place] = {}

    def plan(self, value: Scalar) -> Plan:
        if value not in self._plans:
            kind, parts = _parts_of(value)
            self._plans[value] = Plan(value, kind, [self.plan(part) for part in parts])
        return self._plans[value]

    def cell(self, arc: Arc, region: Region) -> Cell:
        if arc not in self._places:
            self._places[arc] = Place(_log_on(arc), arc)
        return Cell(self, self._places[arc], region)


def _log_on(arc: Arc) -> Form | None:
    start, stop = arc
    if start is None or stop is None:
        return None
    return Form.segment(Box((start + stop) / 2, pi() / 2), ("x",), (stop - start) / 2)


class Place:
    """Points σ, by the form of log σ. An arc that reaches an end has none; a disc has no arc."""

    def __init__(self, log: Form | None, arc: Arc | None) -> None:
        self.log, self.arc = log, arc
        self.series: dict[int, dict[Plan, Any]] = {}
        """At an end, by the number of exact terms: the series that hold no parameter."""
        self.forms: dict[Plan, Form] = {}


class Region:
    def __init__(self, box: Ranges) -> None:
        self.box = box
        self.forms: dict[Plan, Form] = {}


class Cell:
    def __init__(self, evaluator: Evaluator, place: Place, region: Region) -> None:
        self.evaluator, self.place, self.region = evaluator, place, region
        self._forms = {
            (False, False): evaluator.constants,
            (True, False): region.forms,
            (False, True): place.forms,
            (True, True): {},
        }

    def of(self, value: Scalar) -> Form:
        return self.form(self.evaluator.plan(value))

    def form(self, plan: Plan) -> Form:
        known = self._forms[plan.on_box, plan.on_place]
        start = self.place.arc[0] if self.place.arc else None
        if plan.bend and start is not None and start >= plan.bend[0]:
            return self.of(plan.bend[1])
        if plan not in known:
            parts = [self.form(part) for part in plan.parts]
            if plan.kind == "number":
                known[plan] = Form.of(boxed(plan.value))
            elif plan.kind == "power":
                known[plan] = self._power(*next(ring.powers_of(plan.value)))
            else:
                known[plan] = added(parts) if plan.kind == "sum" else reduce(mul, parts)
        return known[plan]

    def _power(self, atom: Atom, exponent: Scalar) -> Form:
        if atom == S:
            assert self.place.log is not None, "a series at an end holds no power of s"
            return exponential(self.place.log * self.of(exponent))
        if atom.kind == "decay":
            return self._decay(atom.argument, self.of(exponent))
        if atom.kind == "e":
            return exponential(self.of(exponent))
        base = self._base(atom) if exponent == 1 else self.of(term({atom: ONE}))
        is_on_circle = atom == Q and self.place.arc is not None
        if not ring.is_whole(exponent):
            log = logarithm(base) * self.of(exponent)
            is_unit = is_on_circle and ring.is_real(exponent) and log.is_wide()
            return Form.disc(real(1)) if is_unit else exponential(log)
        if is_on_circle and exponent > 1 and base.is_wide(int(exponent)):
            return Form.disc(real(1))
        return whole_power(base, int(exponent))

    def _base(self, atom: Atom) -> Form:
        if atom.kind == "name":
            low, high = self.region.box[atom.argument]
            return Form.segment(Box((low + high) / 2), atom.argument, (high - low) / 2)
        if atom.kind == "pi":
            return constant(pi())
        if atom == Q:
            return added([reciprocal(self.of(term({S: ONE}) + 1)) * constant(2), constant(-1)])
        if atom.kind == "memory":
            if self.place.arc is None:
                raise ProofRejected("a long memory is enclosed on the boundary only")
            return Form.of(self.operator_of(atom).enclose(self.place.arc)[0])
        inner = self.of(atom.argument)
        if atom.kind in ("group", "log"):
            return inner if atom.kind == "group" else logarithm(inner)
        ahead, back = (exponential(inner * Form.of(Box(0, sign))) for sign in (1, -1))
        if atom.kind == "cos":
            return added([ahead, back]) * constant(Fraction(1, 2))
        return added([ahead, back * constant(-1)]) * Form.of(Box(0, Fraction(-1, 2)))

    def operator_of(self, atom: Atom) -> Operator:
        """The truncated operator of a memory atom, for all its orders on the box."""
        operator, order = atom.argument
        memory = self.evaluator.lengths or operator.memory
        found: Operator = replace(
            operator, alpha=ring.bounds(order, self.region.box), memory=memory
        )
        return found

    def _decay(self, order: Fraction, tau: Form) -> Form:
        """exp(-τ σ^γ). On the boundary its modulus is known, however far it turns."""
        arc = self.place.arc
        if self.place.log is not None:
            exponent = tau * self.of(term({S: order}))
            if arc is None or not exponent.is_wide():
                return exponential(exponent * constant(-1))
        assert arc is not None and arc[0] is not None, "at σ = 0 a decay is a series"
        return Form.disc(exp(-damping(order, tau, arc[0])))


def damping(order: Fraction, tau: Form, x: Fraction) -> Interval:
    """A lower bound on Re τσ^γ for all log |σ| ≥ x on the unstable side, where τ ≥ 0."""
    shortest = tau.centre.re - tau.spread
    if order == 1 or not shortest > 0:
        return real(0)
    size = shortest * exp(order * x) * turn(pi() * order / 2).re
    return least(size.low, real(2**60))
