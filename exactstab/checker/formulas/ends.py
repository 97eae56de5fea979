"""A formula on an arc that reaches σ = 0 or σ = ∞, as a series in t = σ or t = 1/σ.

A series maps orders to coefficients: exact formulas, or forms that hold a remainder on the whole
arc and as t tends to 0 on the unstable side. At infinity a delay stays in its coefficient.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from math import factorial
from typing import Any, TypeAlias

from exactstab.checker.formulas import ring
from exactstab.checker.formulas.affine import Form, added, exponential, logarithm, reciprocal
from exactstab.checker.formulas.cells import Cell, Plan, damping
from exactstab.checker.formulas.ring import DELAY, ONE, PI, ZERO, Atom, E, Q, S, Scalar, term
from exactstab.checker.kernel.elementary import exp, log
from exactstab.checker.kernel.exact import IMAGINARY
from exactstab.checker.kernel.hints import integer, require
from exactstab.checker.kernel.interval import Box, real
from exactstab.checker.operators.arcs import Arc, Span
from exactstab.checker.operators.base import binomials

Series: TypeAlias = dict[Scalar, Any]

_MOST_NESTED = 64


class End:
    """`terms` is a hint: how many terms of each expansion are exact."""

    def __init__(self, cell: Cell, arc: Arc, terms: Any) -> None:
        self.cell, self.arc, self.terms = cell, arc, integer(terms, 1, 8)
        start, stop = arc
        require((start is None) != (stop is None), "an arc reaches both ends")
        self.side = 1 if start is None else -1
        """On the arc, t has the angle side · π/2."""
        self.log_reach = (stop or ZERO) - (start or ZERO)
        self._known: dict[Plan, Series] = {}

    def series(self, value: Scalar) -> Series:
        return self._series(self.cell.evaluator.plan(value))

    def bounds(self, order: Scalar) -> Span:
        """They need not be tight. The order of (1 + σ^a)^b is a product of names."""
        return ring.bounds(order, self.cell.region.box, _MOST_NESTED)

    def rising(self, orders: Iterable[Scalar]) -> list[Scalar]:
        """Sorted at the middle of the box. Nothing rests on that: `over` checks each gap."""
        return sorted(orders, key=lambda order: (sum(self.bounds(order)), self.bounds(order)))

    def is_past(self, order: Scalar, leaders: Iterable[Scalar]) -> bool:
        """Whether, on the whole box, the order is at least one of those."""
        return any(self.bounds(order - lead)[0] >= 0 for lead in leaders)

    def leaders(self, series: Series) -> list[tuple[Scalar, Form]]:
        """Each order that is the lowest somewhere on the box, and there the series over t^order."""
        gaps = {lead: [self.bounds(order - lead) for order in series] for lead in series}
        always = [lead for lead in series if all(low >= 0 for low, _ in gaps[lead])]
        sometimes = [lead for lead in series if all(high >= 0 for _, high in gaps[lead])]
        return [(lead, self._divided(series, lead)) for lead in always[:1] or sometimes]

    def over(self, series: Series, lead: Scalar) -> Form:
        """The series divided by t^lead."""
        is_bounded = all(self.bounds(order - lead)[0] >= 0 for order in series)
        require(is_bounded, "two orders may change places on a cell")
        return self._divided(series, lead)

    def _divided(self, series: Series, lead: Scalar) -> Form:
        """The same for those parameters at which no order is under `lead`."""
        return added(
            [self._form(c) * self._power_of_t(order - lead) for order, c in series.items()]
        )

    def summed_on(self, inner: Cell, series: Series) -> Form:
        """The value of the series on a cell that lies in this one."""
        powers = (inner.of(term({S: order * self.side})) for order in series)
        return added([self._form(c) * power for c, power in zip(series.values(), powers)])

    def rotation(self, order: Scalar) -> Form:
        """t^order / |t|^order."""
        return self.cell.of(term({E: order * term({PI: ONE}) * IMAGINARY * Fraction(self.side, 2)}))

    def _power_of_t(self, order: Scalar) -> Form:
        if not order:
            return self.cell.of(ONE)
        low, high = self.bounds(order)
        exponent = max(low, ZERO) if self.log_reach < 0 else high
        half = exp(exponent * self.log_reach).high / 2
        return Form.segment(Box(half), ("t", order), half) * self.rotation(order)

    def _form(self, coefficient: Any) -> Form:
        return coefficient if isinstance(coefficient, Form) else self.cell.of(coefficient)

    def _times(self, left: Any, right: Any) -> Any:
        is_exact = not (isinstance(left, Form) or isinstance(right, Form))
        return left * right if is_exact else self._form(left) * self._form(right)

    def _summed(self, terms: Iterable[tuple[Scalar, Any]]) -> Series:
        grouped: dict[Scalar, list[Any]] = {}
        for order, coefficient in terms:
            grouped.setdefault(order, []).append(coefficient)
        series: Series = {}
        for order, parts in grouped.items():
            exact = ring.total(part for part in parts if not isinstance(part, Form))
            forms = [part for part in parts if isinstance(part, Form)]
            if forms or exact:
                series[order] = added([*forms, self.cell.of(exact)]) if forms else exact
        return series

    def product(self, left: Series, right: Series) -> Series:
        series = self._summed(
            (a + b, self._times(c, d)) for a, c in left.items() for b, d in right.items()
        )
        orders = self.rising(series)
        kept, merged = orders[: self.terms], orders[self.terms :]
        if min(len(left), len(right), len(merged)) < 2:
            return series
        remainder = self.over({order: series[order] for order in merged}, merged[0])
        return {order: series[order] for order in kept} | {merged[0]: remainder}

    def _series(self, plan: Plan) -> Series:
        if not plan.on_place:
            return {ZERO: plan.value} if plan.value else {}
        known = self._known if plan.on_box else self.cell.place.series.setdefault(self.terms, {})
        if plan not in known:
            parts = [self._series(part) for part in plan.parts]
            if plan.kind == "sum":
                known[plan] = self._summed(item for part in parts for item in part.items())
            elif plan.kind == "product":
                known[plan] = reduce(self.product, parts)
            else:
                known[plan] = self._atom_power(*next(ring.powers_of(plan.value)))
        return known[plan]

    def _atom_power(self, atom: Atom, exponent: Scalar) -> Series:
        if atom == S:
            return {exponent * self.side: ONE}
        if atom.kind == "decay":
            return self._decay(atom, exponent)
        if atom == Q and self.side == -1 and not ring.is_whole(exponent):
            return {ZERO: Form.disc(real(1))}  # Only the family of a delay margin has such a power.
        if atom == Q:  # ±q = (1 - t)/(1 + t) = 1 - 2t + 2t² - ..., and |1 + t| ≥ 1.
            base: Series = {ONE * k: ONE * self.side * 2 * (-1) ** k for k in range(self.terms)}
            base |= {ZERO: ONE * self.side, ONE * self.terms: Form.disc(real(2))}
        elif atom.kind == "memory":
            base = self._memory(atom)
        else:
            base = self.series(atom.argument)
            is_analytic = (ring.is_whole(exponent) and exponent > 0) or self.is_off_cut(base)
            require(is_analytic, "the base of a root may meet the cut at an end")
        return self.power(base, exponent)

    def _decay(self, atom: Atom, tau: Scalar) -> Series:
        order, count = atom.argument, self.terms
        if self.side == 1:  # Taylor's remainder is at most the next term, as Re τσ^γ ≥ 0.
            series = {
                order * k: ring.power(tau * -1, ONE * k) * Fraction(1, factorial(k))
                for k in range(count + 1)
            }
            series[order * count] = self._times(series[order * count], Form.disc(real(1)))
            return series
        if atom == DELAY:
            return {ZERO: term({atom: tau})}
        # ω^m exp(-κω^γ) falls from where κγω^γ ≥ m.
        gained, least = (count - 1) ** 2, damping(order, self.cell.of(tau), -self.log_reach)
        require(not gained or least * order > gained, "a decay may not outrun that power")
        return {ONE * gained: Form.disc(exp(-least - gained * self.log_reach))}

    def _memory(self, atom: Atom) -> Series:
        operator: Any = self.cell.operator_of(atom)
        is_single = operator.alpha[0] == operator.alpha[1] and self.cell.evaluator.lengths is None
        if not (self.side == 1 and operator.normalized and self.terms > 1 and is_single):
            return {ZERO: Form.of(operator.enclose(self.arc)[0])}
        # w(1) = 0, and θ = 2 atan ω lies from 2ω/(1 + ω²) to 2ω.
        ratio = (real(2) / (1 + exp(2 * self.log_reach))).hull(2)
        return {ONE: Form.of(operator.departure(self.arc, 1) * Box(0, -ratio))}

    def power(self, base: Series, exponent: Scalar) -> Series:
        """A fractional power is the principal one if the base is off the cut."""
        if ring.is_whole(exponent) and exponent > 0:
            if exponent == 1:
                return base
            half = self.power(base, Fraction(exponent // 2))
            square = self.product(half, half)
            return self.product(square, base) if exponent % 2 else square
        lead = self.rising(base)[0]
        first = base[lead]
        if isinstance(first, Form):
            whole = self.over(base, lead)
            if exponent == -1:
                return {-lead: reciprocal(whole)}
            return {lead * exponent: exponential(logarithm(whole) * self.cell.of(exponent))}
        inverse = ring.power(first, -ONE)
        later = {o - lead: self._times(c, inverse) for o, c in base.items() if o != lead}
        leading = {lead * exponent: ring.power(first, exponent)}
        return self.product(leading, self._binomial(later, exponent)) if later else leading

    def _binomial(self, small: Series, exponent: Scalar) -> Series:
        """(1 + δ)^e. After n terms the rest is at most |C(e, n) δ^n| (1 - |δ|)^-|e - n|."""
        room = 1 - self.over(small, ZERO).modulus()  # The logarithm needs it to be positive.
        farthest = max(abs(end - self.terms) for end in self.bounds(exponent))
        weights = binomials(exponent, self.terms)
        weights[-1] = self._times(weights[-1], Form.disc(exp(log(room) * -farthest)))
        terms, raised = [], {ZERO: ONE}
        for k, weight in enumerate(weights):
            raised = self.product(raised, small) if k else raised
            terms += [(order, self._times(c, weight)) for order, c in raised.items()]
        return self._summed(terms)

    def is_off_cut(self, series: Series) -> bool:
        """Whether it is t^μ times a value right of 0, and no negative real number on the arc."""
        lead = self.rising(series)[0]
        steepest = max(map(abs, self.bounds(lead)))
        if steepest > 2 or not self.over(series, lead).lies_towards(1, 0):
            return False
        # Where t^μ turns past a quarter turn, the value must stay short of the negative axis.
        signs = [self.side * (1 if end > 0 else -1) for end in self.bounds(lead) if abs(end) > 1]
        return all(self.has_imaginary_part(series, sign) for sign in signs)

    def has_imaginary_part(self, series: Series, sign: int) -> bool:
        """Whether Im has this sign on the arc. Real multiples of even powers add nothing to it."""

        def is_real_on_axis(order: Scalar, coefficient: Any) -> bool:
            if isinstance(coefficient, Form) or ring.varies(coefficient):
                return False
            return ring.is_real(coefficient) and ring.is_whole(order / 2)

        rest = {order: c for order, c in series.items() if not is_real_on_axis(order, c)}
        if not rest:
            return False
        lead = self.rising(rest)[0]
        value = self.over(rest, lead) * self.rotation(lead)
        return value.lies_towards(0, sign)
