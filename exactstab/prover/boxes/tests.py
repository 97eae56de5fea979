"""What must hold on every arc for a box to be clear, and whether a shorter arc may help."""

from __future__ import annotations

from contextlib import suppress
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from flint import fmpq

from exactstab.model.formulas import ring
from exactstab.model.formulas.ring import Scalar
from exactstab.prover.arithmetic.balls import less
from exactstab.prover.boxes.parts import Part, middle_of
from exactstab.prover.circle.arcs import Arc, Point
from exactstab.prover.counts.cuts import roots_in_numerator
from exactstab.prover.function.affine import TooWide
from exactstab.prover.function.building import Function
from exactstab.prover.function.cells import FREQUENCY, Cell, Evaluator, Region
from exactstab.prover.function.directions import TERMS, Tester, remote_arc
from exactstab.prover.function.ends import End
from exactstab.prover.function.infinity import orders_at_minus_one
from exactstab.prover.function.rays import Line, Ray, is_small

if TYPE_CHECKING:
    from exactstab.prover.boxes.hulls import Hull

_NEGLIGIBLE = 4096
_SERIES_BELOW, _SERIES_ARCS_A_UNIT, _SERIES_TERMS = -3, 16, 5


class Test(Protocol):
    def hint(self, arc: Arc, region: Region) -> Any:
        """What the checker needs to pass the cell too. None if it does not pass."""

    def needs_shorter_arc(self, arc: Arc, region: Region) -> bool:
        """Just after a failure: whether to cut the arc, and not the box."""


class Waiver(NamedTuple):
    """Where the family of a loop's margin may have a root on the boundary all the same."""

    zero: bool = False
    """At the value 0 of its parameter, in which it is linear."""
    loop: tuple[Scalar, Scalar] | None = None
    """At σ = 0, if the first of these is smaller than the second next to it."""


class Probes:
    """The shortest stand-in for each arc: its middle, or the farthest stretch of its end."""

    def __init__(self) -> None:
        self._remote = {side: remote_arc(side) for side in (1, -1)}
        self._middles: dict[Arc, Arc] = {}

    def __call__(self, arc: Arc) -> Arc:
        if arc.end:
            return self._remote[arc.end]
        if arc not in self._middles:
            self._middles[arc] = Arc(arc.halves[0].stop, arc.halves[0].stop)
        return self._middles[arc]


class KeepsOffZero:
    """One half of one part."""

    def __init__(self, tester: Tester, terms: list[int], is_bounded: bool, waiver: Waiver) -> None:
        self.tester, self.is_bounded, self.waiver = tester, is_bounded, waiver
        self.terms = {1: terms[0], -1: terms[1], 0: 1}
        self.probe = Probes()
        self.hull: Hull | None = None
        self.lines: list[Line] = []
        self.ray: Ray | None = None
        self._ray_terms: dict[int, int | None] = {}
        self._from_zero: dict[fmpq, Arc] = {}
        self.written = orders_at_minus_one(tester.rows, is_bounded)

    def hint(self, arc: Arc, region: Region) -> Any:
        if arc.end == -1 and self.written and not self._keeps_its_terms(arc, region):
            return None
        found = self.tester.on(arc, region, self.terms[arc.end])
        must_not_vanish = arc.end == 1 or (arc.end == -1 and self.is_bounded)
        if found is not None and not (must_not_vanish and found.order):
            return found.hint
        by_hull = self.hull and self.hull.hint(arc, region, self.terms[arc.end])
        if by_hull and not (must_not_vanish and by_hull[1]):
            return by_hull[0]
        for line in () if arc.end else self.lines:
            if line.misses_zero(self._cell(arc, region)):
                return {"line": line.name}
        if by_series := self._by_series(arc, region):
            return by_series
        if self.waiver.loop is not None and arc.end == 1:
            cell = self._cell(arc, region)
            passed = (n for n in TERMS if is_small(End(cell, n), *self.waiver.loop))
            return next(({"small": terms} for terms in passed), None)
        is_far = arc.end and not must_not_vanish
        if self.ray is not None and self.ray.starts_in(region.box) and (is_far or self.waiver.zero):
            return self._along(self.ray, self._cell(arc, region), arc, must_not_vanish)
        return None

    def _by_series(self, arc: Arc, region: Region) -> Any:
        """For short arcs at low frequencies, where terms cancel as they do at a double root."""
        is_short = 0 < (arc.stop.x - arc.start.x) * _SERIES_ARCS_A_UNIT < 1
        if arc.end or not (is_short and arc.stop.x < _SERIES_BELOW and self.tester.is_scalar):
            return None
        stop = Point(fmpq(arc.stop.x.ceil()))
        if stop.x not in self._from_zero:
            self._from_zero[stop.x] = Arc(Point(fmpq(0), 1), stop)
        end = End(self._cell(self._from_zero[stop.x], region), _SERIES_TERMS)
        with suppress(TooWide):
            form = end.summed_on(self._cell(arc, region), end.series(self.tester.rows[0][0]))
            if form.direction() is not None:
                return {"series": [stop.text(), _SERIES_TERMS]}
        return None

    def _keeps_its_terms(self, arc: Arc, region: Region) -> bool:
        """Whether the fastest terms do not cancel at z = -1."""
        end = End(self._cell(arc, region), self.terms[-1])
        with suppress(TooWide):
            leaders = [order for order, _ in end.leaders(end.series(self.tester.rows[0][0]))]
            return all(end.is_past(order, leaders) for order in self.written)
        return False

    def _cell(self, arc: Arc, region: Region) -> Cell:
        return Cell(self.tester.evaluator, self.tester.evaluator.place(arc), region)

    def _along(self, ray: Ray, cell: Cell, arc: Arc, must_not_vanish: bool) -> Any:
        if not arc.end:
            factor = ray.across_root(cell)
            return factor and {"ray": factor}

        def passes(cell: Cell, terms: int) -> bool:
            order = ray.at_end(End(cell, terms))
            return order is not None and not (must_not_vanish and order)

        if arc.end not in self._ray_terms:  # Series are dear, so it is asked once what may do.
            remote = self._cell(self.probe(arc), Region(middle_of(cell.region.box)))
            self._ray_terms[arc.end] = next((n for n in TERMS[:3] if passes(remote, n)), None)
        terms = self._ray_terms[arc.end]
        return {"ray": terms} if terms and passes(cell, terms) else None

    def needs_shorter_arc(self, arc: Arc, region: Region) -> bool:
        spread, value = self.tester.spread, self.tester.value
        along = value.slopes.get(FREQUENCY) if value else None
        if along is not None and less(spread, 2 * abs(along)):
            return True
        # Beside a point that fails, ever shorter arcs would pass, and gain nothing.
        is_short = (arc.stop.x - arc.start.x) * _NEGLIGIBLE < 1
        if (
            value
            and along is not None
            and is_short
            and less(_NEGLIGIBLE * abs(along), spread - value.firm)
        ):
            return False
        if self.hint(self.probe(arc), region) is not None:
            return True
        return not arc.end and less(2 * self.tester.spread, spread)


class NumeratorIsHarmless:
    """It is analytic, and does not outgrow the parts at an unbounded end."""

    def __init__(self, whole: Function, parts: list[Part], evaluator: Evaluator) -> None:
        self.whole, self.parts, self.evaluator = whole, parts, evaluator
        self.roots, self.probe = roots_in_numerator(whole), Probes()

    @property
    def is_needed(self) -> bool:
        return bool(self.roots or (self.whole.numerator and not self.whole.is_bounded))

    def hint(self, arc: Arc, region: Region) -> Any:
        cell = Cell(self.evaluator, self.evaluator.place(arc), region)
        for terms in TERMS[:3] if arc.end else [0]:
            with suppress(TooWide):
                End(cell, terms).series(self.roots) if arc.end else cell.of(self.roots)
                if arc.end != -1 or self.whole.is_bounded or self._is_proper(End(cell, terms)):
                    return terms
        return None

    def _is_proper(self, end: End) -> bool:
        leaders = []
        for part in self.parts:
            own, value = End(end.cell, part.hint["terms"][1]), part.rows[0][0]
            if part.ray is not None and part.ray.starts_in(end.cell.region.box):
                if part.ray.at_end(end) is None:
                    return False
                own, value = end, part.ray.fixed
            found = list(own.leaders(own.series(value)))
            if any(form.direction() is None for _, form in found):
                return False
            leaders.append([order * part.times for order, _ in found])
        totals = [ring.total(choice) for choice in product(*leaders)]
        return all(end.is_past(order, totals) for order in end.series(self.whole.numerator))

    def needs_shorter_arc(self, arc: Arc, region: Region) -> bool:
        return self.hint(self.probe(arc), region) is not None
