"""Rules for a claim about every value of one parameter."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

from exactstab.checker.goals import Count, Goal
from exactstab.checker.kernel import matrices
from exactstab.checker.kernel.exact import Poly, polynomial
from exactstab.checker.kernel.hints import integer, listed, rational, require
from exactstab.checker.kernel.interval import Box
from exactstab.checker.operators.families import (
    Arc,
    Operator,
    Range,
    enclose,
    spanned,
    weight_slopes,
)

ENDLESS = Fraction(10**40)


def span_of(over: str, hint: Any) -> Range:
    """[low, high] with low < high. The lengths from a to b become the span from a to b + 1."""
    low, high = listed(hint, 2, 2)
    if over == "memory":
        last = ENDLESS if high is None else Fraction(integer(high, 1, 10**35) + 1)
        span = Fraction(integer(low, 1, 10**35)), last
    else:
        span = rational(low), rational(high)
    require(span[0] < span[1], "a span is empty")
    return span


def ranging(operator: Operator, over: str, span: Range) -> Operator:
    low, high = span
    lengths = int(low), None if high == ENDLESS else int(high) - 1
    change: dict[str, Any] = {over: lengths if over == "memory" else span}
    return operator if over == "gain" else replace(operator, **change)


def _spans(goal: Goal, over: str, spans: Any) -> list[Range]:
    """Record the spans, each of which has one child: the goal's count on that span."""
    current: Any = goal.gains if over == "gain" else getattr(goal.operator, over)
    if over == "memory":
        current = current[0], ENDLESS if current[1] is None else current[1] + 1
    goal.spans = [span_of(over, span) for span in listed(spans)]
    ends = [current[0], *(end for span in goal.spans for end in span), current[1]]
    require(all(a <= b for a, b in pairwise(ends)), "the spans overlap or leave the goal's range")
    return goal.spans


def _differences(values: list[Poly]) -> list[Poly]:
    """Δ⁰, Δ¹, ... of values at equally spaced nodes."""
    return values and [values[0], *_differences([b + a * -1 for a, b in pairwise(values)])]


def gain(goal: Goal, fixed: Any) -> Count:
    """det(xI - A + kBK) has degree at most rank BK in k. `fixed` must divide it for every k."""
    A, feedback, inputs = goal.feedback
    gains, common = range(min(len(A), inputs) + 1), polynomial(fixed)
    family = _differences(
        [matrices.characteristic(matrices.combined(A, feedback, -k)) for k in gains]
    )
    quotients = [common.into(poly, "the fixed factor does not divide") for poly in family]
    goal.children.append((Goal("polynomial", goal.operators, poly=common), 1))
    goal.children.append((Goal("family", goal.operators, family=quotients, gains=goal.gains), 1))
    return Count()


def cases(goal: Goal, over: str, spans: Any) -> Count:
    """The same goal on each span. A family becomes Δ⁰ + Σ [-1, 1]·Δ^j on nodes from the middle."""
    require(
        (goal.kind == "family") == (over == "gain"), "the goal does not depend on the parameter"
    )
    for low, high in _spans(goal, over, spans):
        operators = [ranging(goal.operator, over, (low, high))] * len(goal.operators)
        child = Goal(goal.kind, operators, goal.matrix, goal.poly, goal.square)
        if over == "gain":
            values = []
            for k in ((low + high + i * (high - low)) / 2 for i in range(len(goal.family))):
                total, binomial = Poly(), Fraction(1)
                for j, difference in enumerate(goal.family):
                    total, binomial = total + difference * binomial, binomial * (k - j) / (j + 1)
                values.append(total)
            child = Goal("spread", operators, family=_differences(values))
        goal.children.append((child, 1))
    return Count()


def _image(operator: Operator, over: str, span: Range, arc: Arc, pole: Box) -> Box:
    """U - λV on a cell. Over the weight its terms nearly cancel, so the mean value form is used."""
    whole, middle = ranging(operator, over, span), (span[0] + span[1]) / 2
    if over != "weight":
        top, bottom = enclose(whole, arc)
        return top - pole * bottom
    top, bottom = enclose(ranging(operator, over, (middle, middle)), arc)
    top_slope, bottom_slope = weight_slopes(whole, arc)
    return top - pole * bottom + (top_slope - pole * bottom_slope) * (spanned(span) - middle)


def sweep(goal: Goal, over: str, spans: Any, upper: Any, lower: Any = None) -> Count:
    """Where U - λV has no zero on the circle, the count is that at the middle of the span."""
    operator, pole = goal.operator, goal.box
    require(over in ("alpha", "h", "weight"), "the parameter is not continuous")
    require(operator.kind in ("memory", "cfe", "muir"), "the operator is not finite")
    require(lower is not None or not goal.square[1], "the lower half of the circle is missing")
    found, gaps = _spans(goal, over, spans), set()
    for tree, point in [(upper, pole), (lower, pole.conjugate())][: 2 - (lower is None)]:
        cells: list[tuple[Range, Arc]] = [(getattr(operator, over), (None, None))]
        for entry in listed(tree):
            require(cells, "there are more entries than cells")
            span, arc = cells.pop()
            if entry == "open":
                gaps.add(span)
            elif entry == "clear":
                image = _image(operator, over, span, arc, point)
                require(image.excludes_zero(), "the image of a cell may hold 0")
            else:
                axis, cut = listed(entry, 2, 2)[0], rational(entry[1])
                low, high = {"p": span, "x": arc}[axis]
                require(
                    (low is None or low < cut) and (high is None or cut < high),
                    "a cut misses its cell",
                )
                parts: list[Any] = [(cut, high), (low, cut)]
                cells += [(part, arc) if axis == "p" else (span, part) for part in parts]
        require(not cells, "a cell has no entry")
    for low, high in found:
        require(all(b <= low or high <= a for a, b in gaps), "a span meets an open cell")
        middle = ranging(operator, over, ((low + high) / 2,) * 2)
        goal.children.append((Goal("square", [middle], square=goal.square), 1))
    return Count()
