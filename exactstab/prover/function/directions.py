"""The test that every question rests on: does det(rows) keep to a half plane on a cell?"""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

from flint import acb, arb, ctx, fmpq

from exactstab.model.errors import TooLarge
from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.numbers import ZERO
from exactstab.model.formulas import ring
from exactstab.model.formulas.ring import S, Scalar, term
from exactstab.model.formulas.values import Box, ball_of
from exactstab.prover.arithmetic.balls import real_ball
from exactstab.prover.circle.arcs import Arc, Point
from exactstab.prover.function.affine import Form, TooWide
from exactstab.prover.function.building import Rows
from exactstab.prover.function.cells import Cell, Evaluator, Region
from exactstab.prover.function.ends import End
from exactstab.prover.function.plans import Plan, bend_of
from exactstab.prover.function.taylor import Polynomials

TERMS = (1, 2, 3, 5, 8)
"""How many exact terms of the series at an end are tried."""

_REMOTE = 2**20
_LONG, _LONGEST = 7, 150


class Direction(NamedTuple):
    """All values lie within a quarter turn of `towards` turned by `turns` half turns."""

    towards: acb
    turns: Fraction
    hint: Any
    """What the checker needs to find it too."""
    order: Scalar = ZERO
    """On an arc that reaches an end, the power of t like which the function behaves."""

    def half_turns(self) -> arb:
        return self.towards.mid().arg() / arb.pi() + real_ball(self.turns)


class _Size(NamedTuple):
    """Terms whose modulus is about exp(log + slope·x). `middle` is a rational near their order."""

    log: float
    slope: float
    middle: Fraction
    order: Scalar
    hint: Any


_CONSTANT = _Size(0.0, 0.0, ZERO, ZERO, "0")


def remote_arc(side: int) -> Arc:
    """An arc at that end on which all but the leading terms have died away."""
    end, inner = Point(fmpq(0), side), Point(fmpq(-side * _REMOTE))
    return Arc(end, inner) if side == 1 else Arc(inner, end)


class Tester:
    """One matrix of formulas, at the evaluator's precision. `box` holds all regions to come."""

    def __init__(self, rows: Rows, evaluator: Evaluator, box: Box) -> None:
        self.rows, self.evaluator, self.is_scalar = rows, evaluator, len(rows) == 1
        self._plans = [[evaluator.plan(entry) for entry in row] for row in rows]
        self._scaled: dict[Scalar, Plan] = {}
        self._sizes = _sizes_by_order(rows[0][0], box) if self.is_scalar else []
        powers = ring.all_powers(rows[0][0]) if self.is_scalar else ()
        # Past the bend of a sampled operator, its powers of σ no longer grow.
        bends = [bend_of(a) for a, e in powers if (ring.linear_bounds(e, box) or (0, 0))[1] < 0]
        self._level_from = min((float(bend[1]) for bend in bends if bend), default=inf)
        self.spread = arb.pos_inf()
        """After a test: how uncertain its value was, on some scale that suits nearby cells."""
        self.value: Form | None = None
        """After a test of a scalar on an inner arc: its form, if it had one."""

    def terms_at(self, side: int, region: Region) -> int | None:
        """The fewest exact terms with which that end can be passed."""
        arc = remote_arc(side)
        return next((terms for terms in TERMS if self.on(arc, region, terms)), None)

    def on(self, arc: Arc, region: Region, terms: int = 1) -> Direction | None:
        cell = Cell(self.evaluator, self.evaluator.place(arc), region)
        self.spread, self.value = arb.pos_inf(), None
        try:
            if arc.end:
                end = End(cell, terms)
                return self._scalar_at(end) if self.is_scalar else self._matrix_at(end)
            if self.is_scalar:
                return self._scalar_on(cell, arc) or self._by_taylor(cell, arc)
            return self.determinant([[cell.form(plan) for plan in row] for row in self._plans])
        except TooWide:
            return None

    def scaled_plan(self, x: float) -> tuple[Plan, Fraction]:
        """The function over σ^ν, where ν is the order of its largest term near x; and ν."""
        order = self._largest(x).middle
        return self._over(order), order

    def _largest(self, x: float) -> _Size:
        if x > self._level_from:
            return _CONSTANT
        return max(self._sizes, key=lambda size: size.log + size.slope * x)

    def _over(self, order: Scalar) -> Plan:
        if order not in self._scaled:
            self._scaled[order] = self.evaluator.plan(self.rows[0][0] * term({S: -order}))
        return self._scaled[order]

    @cached_property
    def _polynomials(self) -> Polynomials | None:
        """None unless one is long enough to suffer from cancellation, and short enough to shift."""
        with suppress(TooLarge):
            found = Polynomials(self.rows[0][0])
            return found if _LONG <= found.degree <= _LONGEST else None
        return None

    def _by_taylor(self, cell: Cell, arc: Arc) -> Direction | None:
        if self._polynomials is None or arc.stop.x - arc.start.x > 1:
            return None
        towards = self._polynomials.form(cell).direction()
        return None if towards is None else Direction(towards, ZERO, "taylor")

    def _scalar_on(self, cell: Cell, arc: Arc) -> Direction | None:
        """An order that holds names is divided out as it is, so that only small terms vary."""
        size = self._largest(float(arc.start.x + arc.stop.x) / 2)
        self.value = cell.form(self._over(size.order))
        self.spread = self.value.spread
        towards = self.value.direction()
        return None if towards is None else Direction(towards, size.middle / 2, size.hint)

    def _scalar_at(self, end: End) -> Direction | None:
        found = None
        for order, form in end.leaders(end.series(self.rows[0][0])):
            self.spread, towards = form.spread, form.direction()
            if towards is None:
                return None
            turns = end.bounds(order)[0] * end.side / 2
            # Where the lowest order changes hands, a caller must see that it is not constant.
            found = Direction(towards, turns, "0", order if found is None else ring.named(""))
        return found

    def _matrix_at(self, end: End) -> Direction | None:
        forms = []
        order: Scalar = ZERO
        for row in self.rows:
            entries = [end.series(entry) for entry in row]
            orders = end.sorted_orders({each for series in entries for each in series})
            if not orders:
                return None
            forms.append([end.over(series, orders[0]) for series in entries])
            order += orders[0]
        found = self.determinant(forms)
        if found is None:
            return None
        return found._replace(turns=found.turns + end.bounds(order)[0] * end.side / 2, order=order)

    def determinant(self, forms: list[list[Form]]) -> Direction | None:
        from exactstab.prover.function.matrices import direction_of  # NumPy is slow to load

        found, excess = direction_of(forms, ctx.prec)
        self.spread = arb(excess)
        return None if found is None else Direction(acb(1), *found)


def _sizes_by_order(value: Scalar, box: Box) -> list[_Size]:
    """Unproved: the terms in each power of σ, at the box's middle."""
    middle = {name: (low + high) / 2 for name, (low, high) in box.items()}
    if any(atom.kind in ("q", "memory") for atom, _ in ring.all_powers(value)):
        return [_CONSTANT]
    sizes = []
    for order, part in ring.by_powers(value, S).items():
        size = arb(0)
        for monomial, coefficient in ring.terms_of(part).items():
            steady = frozenset(power for power in monomial if not power[0].varies)
            size += abs(ball_of(ring.collect([(steady, coefficient)]), box)).abs_upper()
        exact = ring.substituted(order, middle)
        if isinstance(exact, Fraction) and size > 0 and size.is_finite():
            rounded = Fraction(round(exact * 10**6), 10**6) if exact.denominator > 10**6 else exact
            order = order if ring.names_of(order) else rounded
            sizes.append(_Size(float(size.log()), float(rounded), rounded, order, _hint_of(order)))
    return sorted(sizes, key=lambda size: size[:3]) or [_CONSTANT]


def _hint_of(order: Any) -> Any:
    """For an order that is linear in the names."""
    if not ring.names_of(order):
        return exact_text(order)
    terms: dict[ring.Monomial, Any] = dict(ring.terms_of(order))
    constant = terms.pop(frozenset(), ZERO)
    weights = {atom.argument: exact_text(weight) for ((atom, _),), weight in terms.items()}
    return {"order": [exact_text(constant), dict(sorted(weights.items()))]}
