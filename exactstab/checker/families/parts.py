"""A family's function as the parts that are tested, and the tests that must pass on each box."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from exactstab.checker.families.functions import CHANGE
from exactstab.checker.families.hulls import Hull
from exactstab.checker.families.matrices import RegularityTester
from exactstab.checker.formulas import ring
from exactstab.checker.formulas.building import Function
from exactstab.checker.formulas.cells import Evaluator, Region
from exactstab.checker.formulas.ends import End
from exactstab.checker.formulas.ring import ONE, ZERO, Atom, Q, S, Scalar, power, term
from exactstab.checker.kernel.exact import Number, is_nonzero
from exactstab.checker.kernel.hints import integer, keyed, listed, require
from exactstab.checker.kernel.matrices import Matrix
from exactstab.checker.operators.arcs import Arc
from exactstab.checker.rules.functions import Tester, roots_in_numerator
from exactstab.checker.rules.reductions import balanced, by_minors, diagonal_blocks


class Part(NamedTuple):
    rows: Matrix
    times: int
    terms: list[Any]
    hull: Any = None
    """The parameters whose vertices the cells with the hint `hull` go through."""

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
        keyed(hint, {"terms"}, frozenset(["shifts", "rewrite", "hull"]))
        if "shifts" in hint:
            rows = balanced(rows, hint["shifts"])
        for name in listed(hint.get("rewrite", []), 0, 2):
            rows = [[_REWRITINGS[name](rows)]]
        parts.append(Part(rows, times, listed(hint["terms"], 2, 2), hint.get("hull")))
    return parts


def _is_unit(rows: Matrix) -> bool:
    return len(rows) == 1 and isinstance(rows[0][0], Number) and is_nonzero(rows[0][0])


def polynomial_in(value: Scalar, variable: Atom) -> dict[int, Scalar]:
    """The coefficient of each power, where nothing else depends on σ."""
    parts = ring.by_powers(ring.multiplied_out(value), variable)
    is_polynomial = all(ring.is_whole(k) and k >= 0 for k in parts)
    require(is_polynomial and not any(map(ring.varies, parts.values())), "it is no polynomial")
    return {integer(int(k), 0, 10**4): coefficient for k, coefficient in parts.items()}


def _in_sigma(rows: Matrix) -> Scalar:
    """The same polynomial in q = (1 - σ)/(1 + σ), over one denominator."""
    ((value,),) = rows
    parts, sigma = polynomial_in(value, Q), term({S: ONE})
    degree = integer(max(parts), 1, 64)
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

    def __init__(self, whole: Function, parts: list[Part], has_ray: bool) -> None:
        self.whole, self.parts, self.has_ray = whole, parts, has_ray
        self.evaluator = Evaluator()
        self.all: list[Test] = []
        for part in parts:
            halves = [part.rows]
            if not all(ring.is_real(entry) for row in part.rows for entry in row):
                halves.append([[ring.conjugate(entry) for entry in row] for row in part.rows])
            kind = Tester if len(part.rows) == 1 else RegularityTester
            for rows in halves:
                value = part._replace(rows=rows).value if part.hull else None
                hull = None if value is None else Hull(value, part.hull, self.evaluator)
                tester = kind(rows, self.evaluator, part.terms)
                self.all.append(partial(self._keeps_off_zero, tester, hull))
        self._roots = roots_in_numerator(whole)
        if self._roots or (whole.numerator and not whole.is_bounded):
            self.all.append(self._numerator)

    def end(self, arc: Arc, region: Region, terms: Any) -> End:
        return End(self.evaluator.cell(arc, region), arc, terms)

    def is_on_boundary(self, arc: Arc) -> bool:
        """Whether the arc reaches an end that is a point of the boundary."""
        return arc[0] is None or (arc[1] is None and self.whole.is_bounded)

    def _keeps_off_zero(
        self, tester: Tester, hull: Hull | None, arc: Arc, region: Region, hint: Any
    ) -> None:
        if type(hint) is dict and "ray" in hint:
            orders = self._ray(tester.rows, arc, region, keyed(hint, {"ray"})["ray"])
        elif type(hint) is dict and hull is not None:
            orders = hull.require_half_plane(arc, region, hint, tester.terms)
        else:
            orders = tester.on(arc, region, hint).orders
        require(not self.is_on_boundary(arc) or orders == (ZERO,), "a root may lie at an end")

    def _ray(self, rows: Matrix, arc: Arc, region: Region, terms: Any) -> tuple[Fraction]:
        """F₀ + λF₁ is not 0 for any λ > 0 where F₀/F₁ keeps off the negative real axis."""
        require(self.has_ray, "the family is not a ray")
        parts = ring.by_powers(rows[0][0], Atom("name", CHANGE))
        end = self.end(arc, region, terms)
        fixed, scaled = end.series(parts[ZERO]), end.series(parts[ONE])
        quotient = end.product(fixed, end.power(scaled, -ONE))
        require(end.is_off_cut(quotient), "the loop may meet the negative real axis at an end")
        return (min(*fixed, *scaled),)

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
            orders = Tester([[part.value]], self.evaluator, part.terms).on(arc, region, "0").orders
            leaders.append([order * part.times for order in orders])
        for order in end.series(self.whole.numerator):
            totals = (ring.total(choice) for choice in product(*leaders))
            is_proper = any(end.bounds(order - total)[0] >= 0 for total in totals)
            require(is_proper, "the numerator may outgrow the denominator")

    def require_own_function(self, region: Region) -> None:
        """Every member of the box has the family's function as its own."""
        cell = self.evaluator.cell((None, None), region)
        for coefficients in self.whole.leading:
            is_kept = any(cell.of(value).direction() for value in coefficients)
            require(is_kept, "a leading coefficient may vanish")
