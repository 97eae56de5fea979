"""The one evaluator: a formula's affine form on a place of the plane times a box of parameters.

Every scheme is a function of σ = (1 - q)/(1 + q), which is s in continuous time. The boundary is
σ = i·exp(x), and the unstable side is Re σ > 0.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from flint import acb, arb, ctx

from exactstab.model.exact.numbers import HALF, ONE, to_ball
from exactstab.model.formulas.ring import Atom, Formula, Q, S, Scalar, linear_bounds, term
from exactstab.model.formulas.values import Box
from exactstab.model.operators import changed
from exactstab.prover.arithmetic.balls import real_ball, smaller
from exactstab.prover.circle.arcs import Arc
from exactstab.prover.circle.circles import Circle
from exactstab.prover.circle.settings import Varied
from exactstab.prover.function.affine import Form, TooWide, added
from exactstab.prover.function.plans import Plan, Planner

_I, _MINUS_ONE = acb(0, 1), acb(-1)
_MOST_PLACES = 16_000
FREQUENCY = ("x",)
"""The key of the slope along the boundary. Those of parameters are their names."""


class Evaluator:
    """What all cells share. Make and use it at one working precision.

    `lengths` lets each long memory stand for a whole run of lengths.
    """

    def __init__(self, lengths: Varied | None = None) -> None:
        self.plan, self.lengths = Planner(), lengths
        self.constants: dict[Plan, Form] = {}
        self._places: dict[Arc, Place] = {}
        self._circles: dict[tuple[object, ...], Circle] = {}

    def place(self, arc: Arc) -> Place:
        if arc not in self._places:
            if len(self._places) >= _MOST_PLACES:  # A long walk would fill the memory.
                self._places.clear()
            self._places[arc] = Place.on(arc)
        return self._places[arc]

    def circle(self, atom: Atom, box: Box) -> Circle:
        """The truncated operator of a memory atom, for all its orders on the box."""
        operator, order = atom.argument
        low, high = linear_bounds(order, box) or (ONE, ONE)
        if (operator, low, high) not in self._circles:
            if not 0 < low <= high < 2:
                raise TooWide
            varied = Varied("alpha", low, high) if low < high else self.lengths
            circle = Circle(changed(operator, alpha=low), ctx.prec, varied)
            self._circles[operator, low, high] = circle
        return self._circles[operator, low, high]


class Place:
    """A set of points σ, by the form of log σ: an arc of the boundary, or a disc off it."""

    def __init__(self, log: Form | None, arc: Arc | None = None) -> None:
        self.log, self.arc = log, arc
        self.powers: dict[Fraction, Form] = {}
        """At an end: the powers of t."""
        self.series: dict[int, dict[Plan, Any]] = {}
        """At an end, by the number of exact terms: the series that hold no parameter."""
        self.forms: dict[Plan, Form] = {}

    @staticmethod
    def on(arc: Arc) -> Place:
        """An arc that reaches an end has no such form: only a delay is evaluated on it."""
        if arc.end:
            return Place(None, arc)
        middle, half = (arc.start.x + arc.stop.x) / 2, (arc.stop.x - arc.start.x) / 2
        centre = acb(middle, arb.pi() / 2)
        return Place(Form.segment(centre, FREQUENCY, arb(half)) if half else Form(centre), arc)


class Region:
    """A box of parameters, with the forms that depend on it alone."""

    def __init__(self, box: Box) -> None:
        self.box = box
        self.forms: dict[Plan, Form] = {}

    def form(self, name: str) -> Form:
        low, high = self.box[name]
        middle = acb(real_ball((low + high) / 2))
        return (
            Form.segment(middle, name, real_ball((high - low) / 2)) if low < high else Form(middle)
        )


class Cell:
    def __init__(self, evaluator: Evaluator, place: Place, region: Region) -> None:
        self.evaluator, self.place, self.region = evaluator, place, region
        self._kept = evaluator.constants, region.forms, place.forms, dict[Plan, Form]()

    def of(self, value: Scalar) -> Form:
        """Raises TooWide where an operation cannot be enclosed."""
        return self.form(self.evaluator.plan(value))

    def form(self, plan: Plan) -> Form:
        kept = self._kept[plan.needs]
        found = kept.get(plan)
        if found is None:
            if plan.bend and self.place.arc and self.place.arc.start.x >= plan.bend[0]:
                found = self.of(plan.bend[1])
            elif plan.kind == "product":
                found = self.form(plan.parts[0])
                for part in plan.parts[1:]:
                    found *= self.form(part)
            elif plan.kind == "sum":
                found = added([self.form(part) for part in plan.parts])
            elif plan.kind == "power":
                found = self._power(plan.atom, plan.exponent)
            else:
                assert not isinstance(plan.value, Formula)
                found = Form(to_ball(plan.value))
            kept[plan] = found
        return found

    def _power(self, atom: Atom, exponent: Scalar) -> Form:
        if atom.kind == "s":
            assert self.place.log is not None
            return (self.place.log * self.of(exponent)).exp()
        if atom.kind == "decay":
            return self._decay(atom.argument, self.of(exponent))
        if atom.kind == "e":
            return self.of(exponent).exp()
        base = self._base(atom) if exponent == 1 else self.of(term({atom: ONE}))
        is_on_circle = atom == Q and self.place.arc is not None
        if not isinstance(exponent, Fraction) or exponent.denominator != 1:
            log = base.log() * self.of(exponent)
            return Form.disc(arb(1)) if is_on_circle and log.is_wide() else log.exp()
        if is_on_circle and exponent > 1 and base.is_wide(int(exponent)):
            return Form.disc(arb(1))
        return base.whole_power(int(exponent))

    def _base(self, atom: Atom) -> Form:
        if atom.kind == "name":
            return self.region.form(atom.argument)
        if atom.kind == "pi":
            return Form(acb.pi())
        if atom.kind == "q":
            return added([self.of(term({S: ONE}) + 1).inverse().scaled(acb(2)), Form(_MINUS_ONE)])
        if atom.kind == "memory":
            return self._memory(atom)
        inner = self.of(atom.argument)
        if atom.kind == "group":
            return inner
        if atom.kind == "log":
            return inner.log()
        ahead, back = inner.scaled(_I).exp(), inner.scaled(-_I).exp()
        if atom.kind == "cos":
            return added([ahead, back]).scaled(acb(0.5))
        return added([ahead, back.scaled(_MINUS_ONE)]).scaled(acb(0, -0.5))

    def _memory(self, atom: Atom) -> Form:
        if self.place.arc is None:
            raise TooWide
        circle = self.evaluator.circle(atom, self.region.box)
        return Form.round_box(circle.contour.pair(self.place.arc)[0])

    def _decay(self, order: Fraction, tau: Form) -> Form:
        """exp(-τ σ^γ). On the boundary its modulus is known, however far it turns."""
        arc = self.place.arc
        if self.place.log is not None:
            exponent = tau * self.of(term({S: order}))
            if arc is None or not exponent.is_wide():
                return exponent.scaled(_MINUS_ONE).exp()
        assert arc is not None
        return Form.disc((-damping(order, tau, arb(arc.start.x))).exp())


def damping(order: Fraction, tau: Form, x: arb) -> arb:
    """A lower bound on Re τσ^γ for all log |σ| ≥ x, kept under 2^60."""
    least = tau.centre.real - tau.spread
    if order == 1 or not least > 0:
        return arb(0)
    size = least * (real_ball(order) * x).exp() * real_ball(order * HALF).cos_pi()
    return smaller(size.lower(), arb(2**60))
