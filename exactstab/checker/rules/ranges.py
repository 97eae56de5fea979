"""Rules for a claim about every value of one parameter."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

from exactstab.checker.formulas import ring
from exactstab.checker.goals import (
    Count,
    FamilyGoal,
    FunctionGoal,
    GainGoal,
    Goal,
    PolynomialGoal,
    ProductGoal,
    SpreadGoal,
    SquareGoal,
)
from exactstab.checker.kernel import matrices
from exactstab.checker.kernel.exact import Number, Poly, polynomial
from exactstab.checker.kernel.hints import integer, listed, rational, require
from exactstab.checker.kernel.interval import Box
from exactstab.checker.operators.arcs import UNIT, Arc, Span, spanned
from exactstab.checker.operators.base import Operator
from exactstab.checker.operators.rational import Pade
from exactstab.checker.operators.truncated import Truncated
from exactstab.checker.rules.reductions import by_minors

ENDLESS = Fraction(10**40)


@dataclass(eq=False)
class LengthsGoal(Goal):
    """The roots of a system without f-poles, for each length in its operator's memory."""

    kind = "lengths"
    on_run: Callable[[tuple[int, int | None]], Goal]
    """The goal for the lengths from the first to the last."""


def span_of(over: str, hint: Any) -> Span:
    """[low, high] with low < high. The lengths from a to b become the span from a to b + 1."""
    low, high = listed(hint, 2, 2)
    if over == "memory":
        last = ENDLESS if high is None else Fraction(integer(high, 1, 10**35) + 1)
        span = Fraction(integer(low, 1, 10**35)), last
    else:
        span = rational(low), rational(high)
    require(span[0] < span[1], "a span is empty")
    return span


def ranging(operator: Operator, over: str, span: Span) -> Operator:
    """The operator with the setting `over` anywhere in the span."""
    change: dict[str, Any] = {over: _lengths(span) if over == "memory" else span}
    return replace(operator, **change)


def _lengths(span: Span) -> tuple[int, int | None]:
    low, high = span
    return int(low), None if high == ENDLESS else int(high) - 1


def _whole_span(goal: Goal, over: str) -> Span:
    if isinstance(goal, FamilyGoal):
        return goal.gains
    # A goal in the z-plane, below `roots` or `expand`, has no settings left.
    setting: Any = getattr(goal.operator, over, (0, 0))
    low, high = setting
    if over == "memory":
        return low, ENDLESS if high is None else high + 1
    return low, high


def _record_spans(goal: Goal, over: str, spans: Any) -> list[Span]:
    """Each of the spans will have one child: the goal's count on that span."""
    low, high = _whole_span(goal, over)
    goal.spans = [span_of(over, span) for span in listed(spans)]
    ends = [low, *(end for span in goal.spans for end in span), high]
    require(all(a <= b for a, b in pairwise(ends)), "the spans overlap or leave the goal's range")
    return goal.spans


def _differences(values: list[Poly]) -> list[Poly]:
    """Δ⁰, Δ¹, ... of values at equally spaced nodes."""
    differences = []
    while values:
        differences.append(values[0])
        values = [later + earlier * -1 for earlier, later in pairwise(values)]
    return differences


def gain(goal: GainGoal, fixed: Any) -> Count:
    """det(xI - A + kBK) has degree at most rank BK in k. `fixed` must divide it for every k."""
    common = polynomial(fixed)
    nodes = range(min(len(goal.matrix), goal.inputs) + 1)
    closed_loops = (matrices.combined(goal.matrix, goal.feedback, -k) for k in nodes)
    differences = _differences([matrices.characteristic(matrix) for matrix in closed_loops])
    quotients = [common.into(poly, "the fixed factor does not divide") for poly in differences]
    goal.open(PolynomialGoal(goal.operators, common))
    goal.open(FamilyGoal(goal.operators, quotients, goal.gains))
    return Count()


def _member(goal: FamilyGoal, k: Fraction) -> Poly:
    """Newton's formula: Σ C(k, j) Δ^j."""
    total, binomial = Poly(), Fraction(1)
    for j, difference in enumerate(goal.differences):
        total += difference * binomial
        binomial *= (k - j) / (j + 1)
    return total


def _spread(goal: FamilyGoal, span: Span) -> SpreadGoal:
    """On nodes from the middle of the span, half its width apart, every |C(k, j)| is at most 1."""
    middle, half_width = (span[0] + span[1]) / 2, (span[1] - span[0]) / 2
    members = [_member(goal, middle + i * half_width) for i in range(len(goal.differences))]
    main, *spread = _differences(members)
    return SpreadGoal(goal.operators, main, spread)


def _at_one(atom: ring.Atom, exponent: ring.Scalar) -> ring.Scalar:
    """The power at z = 1, where every normalized memory is 0."""
    if atom.kind == "group" and atom.varies:
        return ring.power(ring.mapped(atom.argument, _at_one), exponent)
    if atom.kind == "memory":
        return ring.ZERO
    return ring.ONE if atom == ring.Q else ring.term({atom: exponent})


def _vanishes_at_one(rows: matrices.Matrix) -> bool:
    values = [[ring.mapped(entry, _at_one) for entry in row] for row in rows]
    if all(isinstance(entry, Number) for row in values for entry in row):
        return 0 not in matrices.characteristic(values).terms
    return len(values) <= 8 and not by_minors(values)


def _keeps_root_at_one(goal: LengthsGoal) -> bool:
    operator, whole = goal.operator, goal.on_run((1, None))
    if not (isinstance(operator, Truncated) and operator.normalized):
        return False
    if isinstance(whole, ProductGoal):
        return any(times > 0 and _vanishes_at_one(rows) for rows, times in whole.function.factors)
    return isinstance(whole, FunctionGoal) and _vanishes_at_one(whole.matrix)


def _ignores_parameter(goal: Goal, over: str) -> bool:
    """Whether one of the format's reasons for `steady` holds."""
    if isinstance(goal, LengthsGoal):
        return _keeps_root_at_one(goal)
    if not isinstance(goal, PolynomialGoal):
        return False
    operator, is_origin = goal.operator, list(goal.poly.terms) == [1]
    if over == "weight":
        return is_origin and operator.alpha == UNIT
    is_bilinear = operator.alpha == UNIT and operator.weight == UNIT
    return over == "h" and (is_origin or is_bilinear)


def cases(goal: Goal, over: str, spans: Any, steady: Any = False) -> Count:
    """The same goal on each span, unless it is `steady`: known to ignore the parameter."""
    require(type(steady) is bool, "steady is not true or false")
    require(not steady or _ignores_parameter(goal, over), "the count may vary with the parameter")
    is_family = isinstance(goal, FamilyGoal)
    require(is_family == (over == "gain"), "the goal does not depend on the parameter")
    for span in _record_spans(goal, over, spans):
        if isinstance(goal, FamilyGoal):
            goal.open(_spread(goal, span))
        elif isinstance(goal, LengthsGoal):
            run = goal.on_run(_lengths(span))
            if steady:
                run.own = Count(on_boundary=True, complete=False)
            goal.open(run)
        else:
            middle = (span[0] + span[1]) / 2
            operator = ranging(goal.operator, over, (middle, middle) if steady else span)
            operators = [operator] * len(goal.operators)
            goal.open(replace(goal, operators=operators))
    return Count()


def _image(operator: Operator, over: str, span: Span, arc: Arc, pole: Box) -> Box:
    """U - λV on a cell. Over the weight its terms nearly cancel, so the mean value form is used."""
    whole, middle = ranging(operator, over, span), (span[0] + span[1]) / 2
    if not (over == "weight" and isinstance(whole, Pade)):
        top, bottom = whole.enclose(arc)
        return top - pole * bottom
    top, bottom = ranging(operator, over, (middle, middle)).enclose(arc)
    top_slope, bottom_slope = whole.weight_slopes(arc)
    return top - pole * bottom + (top_slope - pole * bottom_slope) * (spanned(span) - middle)


def _open_spans(tree: Any, operator: Operator, over: str, pole: Box) -> set[Span]:
    """Walk the cells of one half circle. The result is the spans of those that stay open."""
    cells: list[tuple[Span, Arc]] = [(getattr(operator, over), (None, None))]
    left_open = set()
    for entry in listed(tree):
        require(cells, "there are more entries than cells")
        span, arc = cells.pop()
        if entry == "open":
            left_open.add(span)
        elif entry == "clear":
            image = _image(operator, over, span, arc, pole)
            require(image.excludes_zero(), "the image of a cell may hold 0")
        else:
            axis, text = listed(entry, 2, 2)
            cut, (low, high) = rational(text), {"p": span, "x": arc}[axis]
            is_inside = (low is None or low < cut) and (high is None or cut < high)
            require(is_inside, "a cut misses its cell")
            parts: list[Any] = [(cut, high), (low, cut)]
            cells += [(part, arc) if axis == "p" else (span, part) for part in parts]
    require(not cells, "a cell has no entry")
    return left_open


def sweep(goal: SquareGoal, over: str, spans: Any, upper: Any, lower: Any = None) -> Count:
    """Where U - λV has no zero on the circle, the count is that at the middle of the span."""
    operator, pole = goal.operator, goal.box
    require(over in ("alpha", "h", "weight"), "the parameter is not continuous")
    require(not operator.has_region, "the operator is not finite")
    require(lower is not None or not goal.square[1], "the lower half of the circle is missing")
    found = _record_spans(goal, over, spans)
    gaps = _open_spans(upper, operator, over, pole)
    if lower is not None:
        gaps |= _open_spans(lower, operator, over, pole.conjugate())
    for low, high in found:
        require(all(b <= low or high <= a for a, b in gaps), "a span meets an open cell")
        middle = (low + high) / 2
        goal.open(SquareGoal([ranging(operator, over, (middle, middle))], goal.square))
    return Count()
