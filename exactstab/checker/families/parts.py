"""A family's function as the parts that are tested, and the tests that must pass on each box."""

from collections.abc import Callable
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from exactstab.checker.families.functions import CHANGE
from exactstab.checker.families.hulls import Hull
from exactstab.checker.families.matrices import RegularityTester
from exactstab.checker.families.rays import linear_parts, ray_of, require_line, require_small
from exactstab.checker.formulas import ring
from exactstab.checker.formulas.building import Function
from exactstab.checker.formulas.cells import Evaluator, Region
from exactstab.checker.formulas.ends import End
from exactstab.checker.formulas.ring import ONE, ZERO, Atom, Q, S, Scalar, power, term
from exactstab.checker.goals import Waiver
from exactstab.checker.kernel.exact import Number, is_nonzero
from exactstab.checker.kernel.hints import ProofRejected, integer, keyed, listed, rational, require
from exactstab.checker.kernel.matrices import Matrix
from exactstab.checker.operators.arcs import Arc
from exactstab.checker.rules.functions import (
    Tester,
    roots_in_numerator,
    terms_at_minus_one,
)
from exactstab.checker.rules.reductions import balanced, by_minors, diagonal_blocks


class Part(NamedTuple):
    rows: Matrix
    times: int
    terms: list[Any]
    hull: Any = None
    """The parameters whose vertices the cells with the hint `hull` go through."""
    ray: Any = None
    """The name and the origin of the ray along which the cells with the hint `ray` go."""

    @property
    def value(self) -> Scalar:
        require(len(self.rows) == 1, "the part is a determinant")
        return self.rows[0][0]


def parts_of(whole: Function, states: Any, hints: Any) -> list[Part]:
    """The factors, or the diagonal blocks, each rewritten as its hint says."""
    factors = whole.factors
    if states is None:  # A number other than 0 has no roots.
        factors = [(rows, times) for rows, times in factors if not _is_unit(rows)]
    else:
        ((matrix, _),) = factors
        factors = [(block, 1) for _, block in diagonal_blocks(matrix, states)]
    parts = []
    for (rows, times), hint in zip(factors, listed(hints, len(factors), len(factors))):
        keyed(hint, {"terms"}, frozenset(["shifts", "rewrite", "hull", "ray"]))
        if "shifts" in hint:
            rows = balanced(rows, hint["shifts"])
        for name in listed(hint.get("rewrite", []), 0, 2):
            rows = [[_REWRITINGS[name](rows)]]
        terms = listed(hint["terms"], 2, 2)
        parts.append(Part(rows, times, terms, hint.get("hull"), hint.get("ray")))
    return parts


def _is_unit(rows: Matrix) -> bool:
    return len(rows) == 1 and isinstance(rows[0][0], Number) and is_nonzero(rows[0][0])


def _by_whole_powers(value: Scalar) -> dict[int, Scalar]:
    """What multiplies each q^k. It keeps the part of an exponent of q that holds names."""
    parts: dict[int, Scalar] = {}
    for exponent, coefficient in ring.by_powers(ring.multiplied_out(value), Q).items():
        k = integer(int(ring.terms_of(exponent).get(frozenset(), ZERO)), 0, 64)
        parts[k] = parts.get(k, ZERO) + coefficient * term({Q: exponent + -k})
    return parts


def _in_sigma(rows: Matrix) -> Scalar:
    """The same polynomial in q = (1 - σ)/(1 + σ), over one denominator."""
    ((value,),) = rows
    parts, sigma = _by_whole_powers(value), term({S: ONE})
    degree = max(parts)
    terms = (
        power(1 + sigma * -1, ONE * k) * power(1 + sigma, ONE * (degree - k)) * coefficient
        for k, coefficient in parts.items()
    )
    return ring.multiplied_out(ring.total(terms)) * term({Atom("group", 1 + sigma): -ONE * degree})


_REWRITINGS = {"minors": by_minors, "sigma": _in_sigma}


Test: TypeAlias = Callable[[Arc, Region, Any], None]
"""Given a hint, it raises ProofRejected unless it passes on the cell."""


class Tests:
    """`all` holds one test for each half of each part, and then one for the numerator, if any."""

    def __init__(self, whole: Function, parts: list[Part], waiver: Waiver) -> None:
        self.whole, self.parts, self.waiver = whole, parts, waiver
        self.evaluator, self._linear = Evaluator(), cache(linear_parts)
        self.all: list[Test] = []
        for part in parts:
            halves = [part.rows]
            if not all(ring.is_real(entry) for row in part.rows for entry in row):
                halves.append([[ring.conjugate(entry) for entry in row] for row in part.rows])
            kind = Tester if len(part.rows) == 1 else RegularityTester
            for rows in halves:
                half = part._replace(rows=rows)
                hull = Hull(half.value, part.hull, self.evaluator) if part.hull else None
                tester = kind(rows, self.evaluator, part.terms)
                self.all.append(partial(self._keeps_off_zero, half, tester, hull))
        self._roots = roots_in_numerator(whole)
        if self._roots or (whole.numerator and not whole.is_bounded):
            self.all.append(self._numerator)

    def end(self, arc: Arc, region: Region, terms: Any) -> End:
        return End(self.evaluator.cell(arc, region), arc, terms)

    def is_on_boundary(self, arc: Arc) -> bool:
        """Whether the arc reaches an end that is a point of the boundary."""
        return arc[0] is None or (arc[1] is None and self.whole.is_bounded)

    def _keeps_off_zero(
        self, part: Part, tester: Tester, hull: Hull | None, arc: Arc, region: Region, hint: Any
    ) -> None:
        orders: tuple[Scalar, ...]
        if type(hint) is dict and "small" in hint:
            if self.waiver.loop is None:
                raise ProofRejected("the family may have no root at σ = 0")
            terms = keyed(hint, {"small"})["small"]
            require_small(self.end(arc, region, terms), *self.waiver.loop)
            return
        if type(hint) is dict and "line" in hint:
            name = keyed(hint, {"line"})["line"]
            require(None not in arc, "the test of a line needs an inner arc")
            require_line(self.evaluator.cell(arc, region), name, *self._linear(part.value, name))
            return
        if type(hint) is dict and "ray" in hint:
            orders = self._along_ray(part, arc, region, keyed(hint, {"ray"})["ray"])
        elif type(hint) is dict and hull is not None:
            orders = hull.require_half_plane(arc, region, hint, tester.terms)
        else:
            orders = tester.on(arc, region, hint).orders
        require(not self.is_on_boundary(arc) or orders == (ZERO,), "a root may lie at an end")
        if arc[1] is None:
            end = self.end(arc, region, part.terms[1])
            for monomial in terms_at_minus_one(part.rows, self.whole.is_bounded):
                is_kept = all(end.is_past(order, orders) for order in end.series(monomial))
                require(is_kept, "a root may lie at z = -1")

    def _along_ray(self, part: Part, arc: Arc, region: Region, hint: Any) -> tuple[Scalar, ...]:
        """A ray's origin may have a root on the boundary, unless the arc is an unbounded end."""
        may_be_root = self.is_on_boundary(arc) or terms_at_minus_one(part.rows, False)
        is_unbounded_end = None in arc and not may_be_root
        require(is_unbounded_end or self.waiver.zero, "the ray's origin is not left out")
        ray = ray_of(part.value, [CHANGE, "0"] if self.waiver.zero else part.ray, region)
        if None in arc:
            return (ray.at_end(self.end(arc, region, hint)),)
        ray.across_root(self.evaluator.cell(arc, region), hint)
        return ()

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
