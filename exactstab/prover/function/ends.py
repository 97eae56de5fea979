"""A formula on an arc that reaches σ = 0 or σ = ∞, as a series in t = σ or t = 1/σ.

A series maps orders to coefficients. A coefficient is an exact formula, so that leading terms
cancel exactly, or else a form that holds a remainder on the whole arc. At infinity a delay stays
in its coefficient, where it ranges over the unit disc.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import factorial
from typing import TypeAlias

from flint import acb, arb

from exactstab.model.coefficients import binomials
from exactstab.model.exact.numbers import IMAGINARY_UNIT, ONE, ZERO
from exactstab.model.formulas import ring
from exactstab.model.formulas.ring import DELAY, PI, Atom, Scalar, term
from exactstab.prover.arithmetic.balls import real_ball
from exactstab.prover.circle.slopes import departure
from exactstab.prover.function.affine import Form, TooWide, added
from exactstab.prover.function.cells import Cell, damping
from exactstab.prover.function.plans import Needs, Plan

Coefficient: TypeAlias = Scalar | Form
Series: TypeAlias = dict[Scalar, Coefficient]


class End:
    """`terms` is how many terms of each expansion are exact."""

    def __init__(self, cell: Cell, terms: int) -> None:
        assert cell.place.arc is not None
        self.cell, self.terms, self.arc = cell, terms, cell.place.arc
        self.side = self.arc.end
        """1 at σ = 0 and -1 at infinity. On the arc, t has the angle side · π/2."""
        self.log_reach = arb(self.arc.stop.x if self.side == 1 else -self.arc.start.x)
        self._known: dict[Plan, Series] = {}

    def series(self, value: Scalar) -> Series:
        return self._series(self.cell.evaluator.plan(value))

    def bounds(self, order: Scalar) -> tuple[Fraction, Fraction]:
        if isinstance(order, Fraction):
            return order, order
        bounds = ring.polynomial_bounds(order, self.cell.region.box)  # As a·b, in (1 + σ^a)^b.
        assert bounds is not None
        return bounds

    def sorted_orders(self, orders: Iterable[Scalar]) -> list[Scalar]:
        """Rising, at the middle of the box."""
        return sorted(orders, key=lambda order: (sum(self.bounds(order)), self.bounds(order)))

    def is_past(self, order: Scalar, leaders: Iterable[Scalar]) -> bool:
        """Whether, on the whole box, the order is at least one of those."""
        return any(self.bounds(order - lead)[0] >= 0 for lead in leaders)

    def leaders(self, series: Series) -> Iterator[tuple[Scalar, Form]]:
        """Each order that is the lowest somewhere on the box, and there the series over t^order."""
        gaps = {lead: [self.bounds(order - lead) for order in series] for lead in series}
        always = [lead for lead in series if all(low >= 0 for low, _ in gaps[lead])]
        sometimes = [lead for lead in series if all(high >= 0 for _, high in gaps[lead])]
        for lead in always[:1] or sometimes:
            yield lead, self.over(series, lead, assumed_lowest=True)

    def over(self, series: Series, lead: Scalar, assumed_lowest: bool = False) -> Form:
        """The series divided by t^lead, which must stay bounded."""
        terms = [
            self._form(coefficient) * self._power_of_t(order - lead, assumed_lowest)
            for order, coefficient in series.items()
        ]
        return added(terms) if terms else Form(acb(0))

    def summed_on(self, inner: Cell, series: Series) -> Form:
        """The value of the series on a cell that lies in this one."""
        powers = (inner.of(term({ring.S: order * self.side})) for order in series)
        return added([self._form(c) * power for c, power in zip(series.values(), powers)])

    def rotation(self, order: Scalar) -> Form:
        """t^order / |t|^order."""
        angle = order * term({PI: ONE}) * (IMAGINARY_UNIT * Fraction(self.side, 2))
        return self.cell.of(ring.call("exp", angle))

    def _power_of_t(self, order: Scalar, assumed_lowest: bool) -> Form:
        if not (isinstance(order, Fraction) and order >= 0):
            return self._enclosed_power(order, assumed_lowest)
        known = self.cell.place.powers
        if order not in known:
            known[order] = self._enclosed_power(order, assumed_lowest)
        return known[order]

    def _enclosed_power(self, order: Scalar, assumed_lowest: bool) -> Form:
        if not order:
            return Form(acb(1))
        low, high = self.bounds(order)
        if low < 0 and not assumed_lowest:
            raise TooWide
        exponent = max(low, ZERO) if self.log_reach < 0 else high
        half = (real_ball(exponent) * self.log_reach).exp() / 2
        return Form.segment(acb(half), ("t", order), half) * self.rotation(order)

    def _form(self, coefficient: Coefficient) -> Form:
        return coefficient if isinstance(coefficient, Form) else self.cell.of(coefficient)

    def _times(self, left: Coefficient, right: Coefficient) -> Coefficient:
        if isinstance(left, Form) or isinstance(right, Form):
            return self._form(left) * self._form(right)
        return left * right

    def _summed(self, terms: Iterable[tuple[Scalar, Coefficient]]) -> Series:
        grouped: dict[Scalar, list[Coefficient]] = {}
        for order, coefficient in terms:
            grouped.setdefault(order, []).append(coefficient)
        series: Series = {}
        for order, parts in grouped.items():
            exact = ring.total(part for part in parts if not isinstance(part, Form))
            forms = [part for part in parts if isinstance(part, Form)]
            if forms:
                series[order] = added([*forms, self.cell.of(exact)] if exact else forms)
            elif exact:
                series[order] = exact
        return series

    def product(self, left: Series, right: Series) -> Series:
        series = self._summed(
            (a + b, self._times(c, d)) for a, c in left.items() for b, d in right.items()
        )
        return self._trimmed(series) if len(left) > 1 and len(right) > 1 else series

    def _trimmed(self, series: Series) -> Series:
        """The lowest `terms` orders, and one more that holds all the others."""
        orders = self.sorted_orders(series)
        kept, merged = orders[: self.terms], orders[self.terms :]
        if len(merged) < 2:
            return series
        remainder = self.over({order: series[order] for order in merged}, merged[0])
        return {order: series[order] for order in kept} | {merged[0]: remainder}

    def _series(self, plan: Plan) -> Series:
        if not plan.needs & Needs.PLACE:
            return {ZERO: plan.value} if plan.value else {}
        is_shared = not plan.needs & Needs.BOX
        known = self.cell.place.series.setdefault(self.terms, {}) if is_shared else self._known
        if plan not in known:
            parts = [self._series(part) for part in plan.parts]
            if plan.kind == "sum":
                series = self._summed(item for part in parts for item in part.items())
            elif plan.kind == "product":
                series = parts[0]
                for part in parts[1:]:
                    series = self.product(series, part)
            else:
                series = self._atom_power(plan.atom, plan.exponent)
            known[plan] = series
        return known[plan]

    def _atom_power(self, atom: Atom, exponent: Scalar) -> Series:
        if atom.kind == "s":
            return {exponent * self.side: ONE}
        if atom.kind == "decay":
            return self._decay(atom, exponent)
        if atom.kind == "q" and self.side == -1 and not ring.is_whole(exponent):
            return {ZERO: Form.disc(arb(1))}  # Only the family of a delay margin has such a power.
        if atom.kind == "q":
            # ±q = (1 - t)/(1 + t) = 1 - 2t + 2t² - ..., and |1 + t| ≥ 1 bounds the remainder.
            base: Series = {ZERO: ONE * self.side}
            base |= {ONE * k: ONE * 2 * self.side * (-1) ** k for k in range(1, self.terms)}
            base[ONE * self.terms] = Form.disc(arb(2))
        elif atom.kind == "memory":
            base = self._memory(atom)
        else:
            base = self.series(atom.argument)
            if not ring.is_whole(exponent) and not self.is_off_cut(base):
                raise TooWide
        return self.power(base, exponent)

    def _decay(self, atom: Atom, tau: Scalar) -> Series:
        order, count = atom.argument, self.terms
        if self.side == 1:  # Taylor's remainder is at most the next term, as Re τσ^γ ≥ 0.
            series: Series = {
                order * k: ring.power(-tau, ONE * k) * Fraction(1, factorial(k))
                for k in range(count + 1)
            }
            series[order * count] = self._times(series[order * count], Form.disc(arb(1)))
            return series
        if atom == DELAY:
            return {ZERO: term({atom: tau})}
        # ω^m exp(-κω^γ) falls from where κγω^γ ≥ m.
        gained, least = (count - 1) ** 2, damping(order, self.cell.of(tau), -self.log_reach)
        if gained and not least * real_ball(order) > gained * 1.01:
            raise TooWide
        return {ONE * gained: Form.disc((-gained * self.log_reach - least).exp())}

    def _memory(self, atom: Atom) -> Series:
        circle = self.cell.evaluator.circle(atom, self.cell.region.box)
        vanishes = self.side == 1 and circle.operator.normalized
        if not (vanishes and self.terms > 1 and circle.parameters.span is None):
            return {ZERO: Form.round_box(circle.contour.pair(self.arc)[0])}
        # θ = 2 atan ω lies from 2ω/(1 + ω²) to 2ω.
        ratio = arb(2).union(2 / (1 + (2 * self.log_reach).exp()))
        return {ONE: Form.round_box(departure(circle, self.arc) * acb(0, -ratio))}

    def power(self, base: Series, exponent: Scalar) -> Series:
        """A fractional power is the principal one if the base is off the cut."""
        if isinstance(exponent, Fraction) and exponent.denominator == 1 and exponent > 0:
            if exponent == 1:
                return base
            half = self.power(base, Fraction(exponent // 2))
            square = self.product(half, half)
            return self.product(square, base) if exponent % 2 else square
        if not base:
            raise TooWide
        lead = self.sorted_orders(base)[0]
        first = base[lead]
        if isinstance(first, Form):
            whole = self.over(base, lead)
            if exponent == -1:
                return {-lead: whole.inverse()}
            return {lead * exponent: (whole.log() * self.cell.of(exponent)).exp()}
        inverse = ring.power(first, -ONE)
        later = {o - lead: self._times(c, inverse) for o, c in base.items() if o != lead}
        leading: Series = {lead * exponent: ring.power(first, exponent)}
        return self.product(leading, self._binomial(later, exponent)) if later else leading

    def _binomial(self, small: Series, exponent: Scalar) -> Series:
        """(1 + δ)^e. After n terms the rest is at most |C(e, n) δ^n| (1 - |δ|)^-|e - n|."""
        size = self.over(small, ZERO).modulus()
        if not size < 0.9:
            raise TooWide
        farthest = max(abs(end - self.terms) for end in self.bounds(exponent))
        growth = (-real_ball(farthest) * (1 - size).log()).exp()
        weights: list[Coefficient] = list(binomials(exponent, self.terms))  # type: ignore[type-var]
        weights[-1] = self._times(weights[-1], Form.disc(growth))
        terms: list[tuple[Scalar, Coefficient]] = []
        raised: Series = {ZERO: ONE}
        for k, weight in enumerate(weights):
            raised = self.product(raised, small) if k else raised
            terms += [(order, self._times(c, weight)) for order, c in raised.items()]
        return self._summed(terms)

    def is_off_cut(self, series: Series) -> bool:
        """Whether it is t^μ times a value right of 0, and no negative real number on the arc."""
        if not series:
            return False
        lead = self.sorted_orders(series)[0]
        steepest = max(map(abs, self.bounds(lead)))
        if steepest > 2 or not self.over(series, lead).lies_towards(acb(1)):
            return False
        # Where t^μ turns past a quarter turn, the value must stay short of the negative axis.
        signs = [self.side * (1 if end > 0 else -1) for end in self.bounds(lead) if abs(end) > 1]
        return all(self.has_imaginary_part(series, sign) for sign in signs)

    def has_imaginary_part(self, series: Series, sign: int) -> bool:
        """Whether Im has this sign on the arc. Real multiples of even powers add nothing to it."""

        def is_real_on_axis(order: Scalar, coefficient: Coefficient) -> bool:
            if isinstance(coefficient, Form) or ring.varies(coefficient):
                return False
            return ring.is_real(coefficient) and ring.is_whole(order * Fraction(1, 2))

        rest = {order: c for order, c in series.items() if not is_real_on_axis(order, c)}
        if not rest:
            return False
        lead = self.sorted_orders(rest)[0]
        value = self.over(rest, lead) * self.rotation(lead)
        return value.lies_towards(acb(0, sign))
