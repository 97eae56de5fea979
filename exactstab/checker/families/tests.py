"""The tests that must pass on every arc for a box to be clear."""

from collections.abc import Callable
from functools import cache
from itertools import product
from typing import Any, TypeAlias

from exactstab.checker.families.functions import CHANGE
from exactstab.checker.families.hulls import Hull
from exactstab.checker.families.matrices import RegularityTester
from exactstab.checker.families.parts import Part
from exactstab.checker.families.rays import linear_parts, ray_of, require_line, require_small
from exactstab.checker.formulas import ring
from exactstab.checker.formulas.building import Function
from exactstab.checker.formulas.cells import Evaluator, Region
from exactstab.checker.formulas.ends import End
from exactstab.checker.formulas.ring import ONE, ZERO, Atom, S, Scalar, term
from exactstab.checker.goals import Waiver
from exactstab.checker.kernel.hints import ProofRejected, keyed, listed, rational, require
from exactstab.checker.operators.arcs import Arc
from exactstab.checker.rules.functions import Tester, half_plane, roots_in_numerator
from exactstab.checker.rules.minus_one import orders_at_minus_one

Test: TypeAlias = Callable[[Arc, Region, Any], None]
"""Given a hint, it raises ProofRejected unless it passes on the cell."""


class Tests:
    """`all` holds one test for each half of each part, and then one for the numerator, if any."""

    def __init__(self, whole: Function, parts: list[Part], waiver: Waiver) -> None:
        self.whole, self.parts, self.waiver = whole, parts, waiver
        self.evaluator = Evaluator()
        self.all: list[Test] = []
        for part in parts:
            self.all.append(_KeepsOffZero(self, part))
            if not all(ring.is_real(entry) for row in part.rows for entry in row):
                mirrored = [[ring.conjugate(entry) for entry in row] for row in part.rows]
                self.all.append(_KeepsOffZero(self, part._replace(rows=mirrored)))
        self._roots = roots_in_numerator(whole)
        if self._roots or (whole.numerator and not whole.is_bounded):
            self.all.append(self._numerator)

    def end(self, arc: Arc, region: Region, terms: Any) -> End:
        return End(self.evaluator.cell(arc, region), arc, terms)

    def is_on_boundary(self, arc: Arc) -> bool:
        """Whether the arc reaches an end that is a point of the boundary."""
        return arc[0] is None or (arc[1] is None and self.whole.is_bounded)

    def _numerator(self, arc: Arc, region: Region, terms: Any) -> None:
        """It must be analytic, and must not outgrow the parts at an unbounded end."""
        if None not in arc:
            self.evaluator.cell(arc, region).of(self._roots)
            return
        end = self.end(arc, region, terms)
        end.series(self._roots)
        if self.is_on_boundary(arc):
            return
        leaders = []  # A part grows at least like each order that leads it somewhere.
        for part in self.parts:
            value, own_terms = part.value, part.terms
            if part.ray is not None and rational(part.ray[1]) in region.box[part.ray[0]]:
                ray = ray_of(value, part.ray, region)
                ray.at_end(end)  # So nothing cancels the growth of the ray's origin.
                value, own_terms = ray.fixed, [terms, terms]
            orders = Tester([[value]], self.evaluator, own_terms).on(arc, region, "0").orders
            leaders.append([order * part.times for order in orders])
        for order in end.series(self.whole.numerator):
            totals = (ring.total(choice) for choice in product(*leaders))
            require(end.is_past(order, totals), "the numerator may outgrow the denominator")

    def require_own_function(self, region: Region) -> None:
        """Every member of the box has the family's function as its own."""
        cell = self.evaluator.cell((None, None), region)
        for coefficients in self.whole.leading:
            is_kept = any(cell.of(value).direction() for value in coefficients)
            require(is_kept, "a leading coefficient may vanish")


class _KeepsOffZero:
    """One half of one part. The key of a cell's hint names the way in which it is shown."""

    def __init__(self, tests: Tests, part: Part) -> None:
        self.tests, self.part, self.evaluator = tests, part, tests.evaluator
        kind = Tester if len(part.rows) == 1 else RegularityTester
        self.tester = kind(part.rows, self.evaluator, part.terms)
        self.hull = Hull(part.value, part.hull, self.evaluator) if part.hull else None
        self.written = orders_at_minus_one(part.rows, tests.whole.is_bounded)
        self._linear = cache(linear_parts)

    def __call__(self, arc: Arc, region: Region, hint: Any) -> None:
        key = next(iter(hint), None) if type(hint) is dict else None
        on_inner_arcs = {"line": self._line, "order": self._over_power, "series": self._by_series}
        if key in on_inner_arcs:
            require(None not in arc, f"the hint {key} needs an inner arc")
            on_inner_arcs[key](arc, region, keyed(hint, {key})[key])
        elif key == "small":
            self._small(arc, region, keyed(hint, {key})[key])
        elif key == "ray":
            self._require_orders(arc, region, self._ray(arc, region, keyed(hint, {key})[key]))
        elif key == "hull" and self.hull is not None:
            orders = self.hull.require_half_plane(arc, region, hint, self.part.terms)
            self._require_orders(arc, region, orders)
        else:
            self._require_orders(arc, region, self.tester.on(arc, region, hint).orders)

    def _require_orders(self, arc: Arc, region: Region, orders: tuple[Scalar, ...]) -> None:
        """At an end, the powers of t like which the part behaves must leave no root there."""
        has_no_root = not self.tests.is_on_boundary(arc) or orders == (ZERO,)
        require(has_no_root, "a root may lie at an end")
        if self.written and arc[1] is None:
            end = self.tests.end(arc, region, self.part.terms[1])
            is_kept = all(end.is_past(order, orders) for order in self.written)
            require(is_kept, "a root may lie at z = -1")

    def _line(self, arc: Arc, region: Region, name: Any) -> None:
        require_line(self.evaluator.cell(arc, region), name, *self._linear(self.part.value, name))

    def _over_power(self, arc: Arc, region: Region, hint: Any) -> None:
        """No power of σ is 0 on an inner arc, so the part may be divided by any."""
        constant, weights = listed(hint, 2, 2)
        order = rational(constant) + ring.total(
            term({Atom("name", name): ONE}, rational(weight))
            for name, weight in keyed(weights, set(), frozenset(region.box)).items()
        )
        half_plane(self.evaluator.cell(arc, region).of(self.part.value * term({S: order * -1})))

    def _by_series(self, arc: Arc, region: Region, hint: Any) -> None:
        """The series at σ = 0 holds on all of its arc, and its first terms cancel exactly."""
        stop, terms = listed(hint, 2, 2)
        require(rational(stop) >= (arc[1] or ZERO), "the series does not reach the arc")
        end = self.tests.end((None, rational(stop)), region, terms)
        half_plane(end.summed_on(self.evaluator.cell(arc, region), end.series(self.part.value)))

    def _small(self, arc: Arc, region: Region, terms: Any) -> None:
        loop = self.tests.waiver.loop
        if loop is None:
            raise ProofRejected("the family may have no root at σ = 0")
        require_small(self.tests.end(arc, region, terms), *loop)

    def _ray(self, arc: Arc, region: Region, hint: Any) -> tuple[Scalar, ...]:
        """A ray's origin may have a root on the boundary, unless the arc is an unbounded end."""
        is_waived = self.tests.waiver.zero
        is_unbounded_end = None in arc and not (self.tests.is_on_boundary(arc) or self.written)
        require(is_unbounded_end or is_waived, "the ray's origin is not left out")
        ray = ray_of(self.part.value, [CHANGE, "0"] if is_waived else self.part.ray, region)
        if None in arc:
            return (ray.at_end(self.tests.end(arc, region, hint)),)
        ray.across_root(self.evaluator.cell(arc, region), hint)
        return ()
