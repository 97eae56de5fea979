"""Rules that count the roots of a function with delays, constants or powers of sums."""

from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from exactstab.checker.formulas import ring
from exactstab.checker.formulas.affine import Form, Pair
from exactstab.checker.formulas.building import Function, memory_polynomial
from exactstab.checker.formulas.cells import Evaluator, Region
from exactstab.checker.formulas.constants import has_nonzero
from exactstab.checker.formulas.ends import End
from exactstab.checker.formulas.ring import DELAY, ONE, ZERO, Atom, Q, S, Scalar, term
from exactstab.checker.formulas.taylor import Polynomials
from exactstab.checker.goals import Count, FunctionGoal, PolynomialGoal, ProductGoal
from exactstab.checker.kernel.elementary import argument, pi
from exactstab.checker.kernel.exact import Poly, number, polynomial
from exactstab.checker.kernel.hints import ProofRejected, integer, listed, rational, require
from exactstab.checker.kernel.interval import Box, Interval, current_precision
from exactstab.checker.kernel.matrices import Matrix, product
from exactstab.checker.operators.arcs import UNIT, Arc
from exactstab.checker.operators.infinite import Infinite
from exactstab.checker.operators.rational import DISCRETE
from exactstab.checker.rules.determinants import direction_of_discs
from exactstab.checker.rules.minus_one import has_root_at_minus_one
from exactstab.checker.rules.reductions import by_minors
from exactstab.checker.rules.winding import cover


class Direction(NamedTuple):
    """All values lie within a quarter turn of `towards` turned by `turns` half turns."""

    towards: Pair
    turns: Fraction
    orders: tuple[Scalar, ...] = ()
    """At an end, each power of t like which the function may behave."""

    def half_turns(self) -> Interval:
        return argument(Box(*self.towards)) / pi() + self.turns


class Tester:
    """Shows that det(rows) keeps to a half plane on a cell, or rejects the proof."""

    def __init__(self, rows: Matrix, evaluator: Evaluator, terms: Any) -> None:
        self.rows, self.evaluator, self.terms = rows, evaluator, listed(terms, 2, 2)
        self._plans = [[evaluator.plan(entry) for entry in row] for row in rows]
        self._scaled: dict[str, tuple[Any, Fraction]] = {}

    def on(self, arc: Arc, region: Region, hint: Any) -> Direction:
        """The hint is the bits of fixed point for a matrix, or else a power of σ to divide by."""
        cell, is_scalar = self.evaluator.cell(arc, region), len(self.rows) == 1
        if None in arc:
            end = End(cell, arc, self.terms[arc[1] is None])
            return self._scalar_at(end) if is_scalar else self._matrix_at(end, hint)
        if is_scalar and hint == "taylor":
            return Direction(half_plane(self._polynomials.form(cell)), ZERO)
        if is_scalar:
            plan, order = self.scaled(hint)
            return Direction(half_plane(cell.form(plan)), order / 2)
        return Direction(
            (1, 0), self.turns([[cell.form(p) for p in row] for row in self._plans], hint)
        )

    @cached_property
    def _polynomials(self) -> Polynomials:
        return Polynomials(self.rows[0][0])

    def scaled(self, hint: Any) -> tuple[Any, Fraction]:
        if hint not in self._scaled:
            order = rational(hint)
            self._scaled[hint] = self.evaluator.plan(self.rows[0][0] * term({S: -order})), order
        return self._scaled[hint]

    def _scalar_at(self, end: End) -> Direction:
        leaders = end.leaders(end.series(self.rows[0][0]))
        directions = [half_plane(form) for _, form in leaders]
        turns = end.bounds(leaders[0][0])[0] * end.side / 2
        return Direction(directions[0], turns, tuple(order for order, _ in leaders))

    def turns(self, forms: list[list[Form]], hint: Any) -> Fraction:
        width = integer(hint, 8, current_precision()) + 4
        re, im, radii = discs_of(forms, width)
        return direction_of_discs(re, im, radii, width)

    def _matrix_at(self, end: End, hint: Any) -> Direction:
        """Each row is divided by its lowest power of t."""
        forms, total = [], ZERO
        for row in self.rows:
            entries = [end.series(entry) for entry in row]
            lowest = end.rising({order for series in entries for order in series})[0]
            forms.append([end.over(series, lowest) for series in entries])
            total += lowest
        turns = self.turns(forms, hint) + end.bounds(total)[0] * end.side / 2
        return Direction((1, 0), turns, (total,))


def half_plane(form: Form) -> Pair:
    towards = form.direction()
    if towards is None:
        raise ProofRejected("the image of a cell may hold 0")
    return towards


def discs_of(forms: list[list[Form]], width: int) -> list[Matrix]:
    """Real parts, imaginary parts and radii, with each row scaled to `width` bits."""
    rows = []
    for row in forms:
        unit = max(form.size for form in row) - width
        rows.append([form.disc_at(unit) for form in row])
    return [[[disc[part] for disc in row] for row in rows] for part in range(3)]


def halves_of(rows: Matrix, upper: Any, lower: Any) -> list[tuple[Matrix, Any]]:
    """The function with the hints for the upper half, and its mirror image with the lower's."""
    if lower is None:
        is_real = all(ring.is_real(entry) for row in rows for entry in row)
        require(is_real, "the lower half of the circle is missing")
        return [(rows, upper)]
    return [(rows, upper), ([[ring.conjugate(entry) for entry in row] for row in rows], lower)]


def function(goal: FunctionGoal, terms: Any, upper: Any, lower: Any = None) -> Count:
    """The argument principle. F has no poles, and behaves like a power of t at each end."""
    evaluator, region, halves = Evaluator(goal.lengths), Region({}), []
    for rows, arcs in halves_of(goal.matrix, upper, lower):
        tester = Tester(rows, evaluator, terms)
        halves.append([tester.on(arc, region, hint) for arc, (hint,) in cover(arcs, hints=1)])
    (near,), (far,) = halves[0][0].orders, halves[0][-1].orders
    angles = [[direction.half_turns() for direction in half] for half in halves]
    above, below = angles[0], angles[-1]
    jumps = [b - a for side in (above, below) for a, b in pairwise(side)]
    jumps += [above[0] + below[0] - near, -above[-1] - below[-1] - far]
    vanishes = near > 0 or (goal.is_bounded and far > 0) or has_root_at_minus_one(goal, far)
    return Count(sum(map(_whole_turns, jumps)), vanishes)


def _whole_turns(jump: Interval) -> int:
    """The true change between two directions is under a half turn; the rest are whole turns."""
    whole = (jump.at(0)[0] + 1) // 2
    require(abs(jump - 2 * whole) < 1, "two neighbouring directions are too nearly opposite")
    return whole


def _far_end(start: Any, terms: Any, region: Region) -> End:
    arc = rational(start), None
    return End(Evaluator().cell(arc, region), arc, terms)


def _undelayed(atom: Atom, exponent: Scalar) -> Scalar:
    if atom.kind == "group":
        return term({Atom("group", ring.mapped(atom.argument, _undelayed)): exponent})
    return ONE if atom == DELAY else term({atom: exponent})


def _certain_order(end: End, value: Scalar) -> Fraction:
    """The power of t like which it grows. The leading coefficient is not 0 with all delays at 1."""
    series = end.series(value)
    order: Fraction = min(series)
    lead = series[order]
    half_plane(lead if isinstance(lead, Form) else end.cell.of(ring.mapped(lead, _undelayed)))
    return order


def roots_in_numerator(whole: Function) -> Scalar:
    """A formula that can be enclosed only where each root of a sum there keeps off its cut."""
    value = ring.total(term({atom: ONE / 2}) for atom in ring.roots_in(whole.numerator))
    require(ring.is_real(value), "a root of a complex sum stands in the numerator")
    return value


def _require_analytic_numerator(whole: Function, cuts: Any) -> None:
    value = roots_in_numerator(whole)
    if not value:
        return
    terms, arcs = listed(cuts, 2, 2)
    evaluator, region = Evaluator(), Region({})
    for arc, _ in cover(arcs):
        cell = evaluator.cell(arc, region)
        if None in arc:
            End(cell, arc, listed(terms, 2, 2)[arc[1] is None]).series(value)
        else:
            cell.of(value)


def factors(goal: ProductGoal, start: Any = None, terms: Any = None, cuts: Any = None) -> Count:
    """The roots of the written factors, and one at infinity if the numerator outgrows them."""
    whole = goal.function
    require(all(map(has_nonzero, whole.leading)), "a leading coefficient may be 0")
    _require_analytic_numerator(whole, cuts)
    for rows, times in whole.factors:
        goal.open(FunctionGoal(goal.operators, rows, whole.is_bounded, goal.lengths), times)
    if whole.is_bounded or not whole.numerator:
        return Count()
    end = _far_end(start, terms, Region({}))
    order = sum(_certain_order(end, value) * times for ((value,),), times in whole.factors)
    if min(end.series(whole.numerator)) >= order:
        return Count()
    _certain_order(end, whole.numerator)
    return Count(on_boundary=True)


def require_chain(value: Scalar, start: Any, terms: Any, region: Region) -> None:
    """F = t^μ (Σ c_k e^(-τ_k σ) + o(1)), where the longest delay's |c| exceeds the undelayed one's.

    If F also has undelayed terms, Jensen's formula leaves infinitely many roots on the right.
    """
    end = _far_end(start, terms, region)
    cell, series = end.cell, end.series(value)
    lead, *later = end.rising(series)
    require(not isinstance(series[lead], Form), "the leading terms are not exact")
    require(all(end.bounds(o - lead)[0] > 0 for o in later), "the leading order may be shared")
    parts, by_delay = ring.by_powers(series[lead], DELAY), ring.by_powers(value, DELAY)
    require(not any(map(ring.varies, parts.values())), "a leading delay stands under a root")

    def is_positive(difference: Scalar) -> bool:
        return cell.of(difference).lies_towards(1, 0)

    require(all(is_positive(tau) for tau in by_delay if tau), "a delay may be 0")
    longest = [tau for tau in parts if all(is_positive(tau + o * -1) for o in parts if o != tau)]
    last, first = cell.of(parts[longest[0]]), cell.of(parts.get(ZERO, ZERO))
    is_stronger = abs(last.centre) - last.spread > abs(first.centre) + first.spread
    require(is_stronger, "the longest delay does not outweigh the undelayed term")
    if not abs(first.centre) > first.spread:
        point, undelayed = (end.arc[0], end.arc[0]), by_delay.get(ZERO, ZERO)
        hides_delay = any(atom == DELAY for atom, _ in ring.all_powers(undelayed))
        require(not hides_delay, "the undelayed terms have a delay under a root")
        half_plane(cell.evaluator.cell(point, region).of(undelayed))


def _scalar(goal: FunctionGoal) -> Scalar:
    require(len(goal.matrix) == 1, "the goal is a determinant")
    return goal.matrix[0][0]


def chain(goal: FunctionGoal, start: Any, terms: Any) -> Count:
    """Infinitely many roots. The count is a lower bound."""
    require_chain(_scalar(goal), start, terms, Region({}))
    return Count(1, complete=False)


def polynomial_in(value: Scalar, variable: Atom) -> dict[int, Scalar]:
    """The coefficient of each power, where nothing else depends on σ."""
    parts = ring.by_powers(ring.multiplied_out(value), variable)
    is_polynomial = all(ring.is_whole(k) and k >= 0 for k in parts)
    require(is_polynomial and not any(map(ring.varies, parts.values())), "it is no polynomial")
    return {integer(int(k), 0, 10**4): coefficient for k, coefficient in parts.items()}


def signs(goal: FunctionGoal, points: Any) -> Count:
    """A polynomial of degree 2m that is real on the boundary, and changes sign m times on its
    upper half, has all its roots on the boundary."""
    value, places = _scalar(goal), [rational(point) for point in listed(points, 2)]
    parts, changes = polynomial_in(value, Q if goal.is_bounded else S), len(places) - 1
    require(max(parts) == 2 * changes, "the degree is not twice the number of changes")
    if goal.is_bounded:
        is_symmetric = parts == {2 * changes - k: part for k, part in parts.items()}
        value *= term({Q: -ONE * changes})
    else:
        is_symmetric = not any(k % 2 for k in parts)
    require(is_symmetric and ring.is_real(value), "the polynomial is not real on the boundary")
    require(all(a < b for a, b in pairwise(places)), "the points do not rise")
    evaluator = Evaluator()
    forms = [evaluator.cell((x, x), Region({})).of(value) for x in places]
    found = [form.lies_towards(1, 0) - form.lies_towards(-1, 0) for form in forms]
    require(all(a * b == -1 for a, b in pairwise(found)), "the signs do not alternate")
    return Count(on_boundary=True)


def minors(goal: FunctionGoal) -> Count:
    goal.open(goal.with_matrix([[by_minors(goal.matrix)]]))
    return Count()


def combined_rows(rows: Matrix, state: Any, vector: Any) -> Matrix:
    """Adding multiples of other rows to one keeps the determinant."""
    index = integer(state, 0, len(rows) - 1)
    weights = [number(text) for text in listed(vector, len(rows), len(rows))]
    require(weights[index] == 1, "a vector is not 1 at its state")
    return [product([weights], rows)[0] if i == index else row for i, row in enumerate(rows)]


def combine(goal: FunctionGoal, state: Any, vector: Any) -> Count:
    goal.open(goal.with_matrix(combined_rows(goal.matrix, state, vector)))
    return Count()


def _written_out(atom: Atom, exponent: Scalar) -> Scalar:
    if atom.kind != "memory":
        return term({atom: exponent})
    return ring.power(memory_polynomial(*atom.argument), exponent)


def quotient_by(value: Scalar, divisor: Poly, variable: Atom, step: Fraction) -> Scalar:
    """value / divisor(variable^step), where the terms that share all else are divided together."""
    value = ring.multiplied_out(ring.mapped(value, _written_out))
    parts: dict[tuple[Any, Scalar], list[tuple[int, Scalar]]] = {}
    for exponent, part in ring.by_powers(value, variable).items():
        whole = ring.terms_of(exponent).get(frozenset(), ZERO) // step
        for others, coefficient in ring.terms_of(part).items():
            parts.setdefault((others, exponent - whole * step), []).append((whole, coefficient))
    terms = []
    for (others, offset), pairs in parts.items():
        require(min(pairs)[0] >= 0, "a power is negative")
        for k, coefficient in divisor.into(Poly(pairs), "the factor does not divide").terms.items():
            terms.append(term(dict(others) | {variable: offset + k * step}, coefficient))
    return ring.total(terms)


def divided(
    goal: Any, value: Scalar, factor: Any, order: Any
) -> tuple[PolynomialGoal, int, Scalar]:
    """The goal of an exact factor, its roots at z = ∞, and the quotient."""
    divisor = polynomial(factor)
    require((order is None) == goal.is_bounded, "the factor is in the wrong variable")
    require(goal.lengths is None, "the memory is not one length")
    if order is None:
        in_z = Poly((divisor.degree - k, c) for k, c in divisor.terms.items())
        quotient = quotient_by(value, divisor, Q, ONE)
        return PolynomialGoal([DISCRETE], in_z), min(divisor.terms), quotient
    step, two = rational(order), Fraction(2)
    require(0 < step < 2, "the order is not between 0 and 2")
    operator = Infinite(alpha=(step, step), h=(two, two), weight=UNIT)
    return PolynomialGoal([operator], divisor), 0, quotient_by(value, divisor, S, step)


def divide(goal: FunctionGoal, factor: Any, order: Any = None) -> Count:
    """A polynomial in q, or in σ^order where F is unbounded, that all terms share."""
    exact, at_infinity, quotient = divided(goal, _scalar(goal), factor, order)
    goal.open(exact)
    goal.open(goal.with_matrix([[quotient]]))
    return Count(at_infinity)
