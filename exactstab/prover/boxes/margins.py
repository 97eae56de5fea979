"""How far a stable system can be changed in one way before a root reaches the boundary."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from flint import ctx, fmpq

from exactstab.model.exact.digits import exact_text, round_down, round_up, ten_to
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.finding import Count
from exactstab.model.formulas.equation import Equation
from exactstab.model.margins import Limit, LoopMargins
from exactstab.prover.boxes.families import CHANGE, Loop, with_errors
from exactstab.prover.boxes.tests import Waiver
from exactstab.prover.boxes.tree import Branch, Tree
from exactstab.prover.circle.arcs import Arc, Point
from exactstab.prover.effort import Effort
from exactstab.prover.families.spans import halves
from exactstab.prover.function.affine import TooWide
from exactstab.prover.function.cells import Cell, Evaluator, Region
from exactstab.prover.function.directions import TERMS, remote_arc
from exactstab.prover.function.ends import End
from exactstab.prover.function.rays import is_small
from exactstab.prover.tree import Node, Step
from exactstab.runtime.progress import progress

# A change smaller than this many digits of its whole span is taken as none.
_NEGLIGIBLE_DIGITS = 12
_FINEST_RADIUS = 200
_HALF_TURN = Fraction(180)


class Found(NamedTuple):
    """A part of a proof: the step `margins`, and the proofs of the families that it opens."""

    step: Step
    families: list[Node]


class _Reach(NamedTuple):
    """The family is clear from the system itself to `end`. Just past that, `pending` fails."""

    end: Fraction
    failed: Branch | None
    node: Node
    reason: str | None


def loop_margins(equation: Equation, digits: int, effort: Effort) -> tuple[LoopMargins, Found]:
    """For the resolved equation of a stable closed loop."""
    loop, step = Loop(equation), dict[str, object](rule="margins")
    with ctx.workprec(min(64 + 7 * (digits + _NEGLIGIBLE_DIGITS), effort.max_bits)):
        # Each search leaves time for the later ones. The gains come last, as they can be slowest.
        touches = _touches_at_zero(loop)
        reach = {"phase": _reach(loop, "phase", _HALF_TURN, digits, effort.part(1 / 3), touches)}
        small = _where_small(loop) if reach["phase"].failed is None else None
        if small is None:
            longest = _longest_delay(equation, reach["phase"])
            reach["delay"] = _reach(loop, "delay", longest, digits, effort.part(1 / 3))
        else:
            step |= {"bits": ctx.prec, "small": str(small)}
        reach["below"] = _reach(loop, "below", ONE, digits, effort.part(1 / 2))
        reach["above"] = _reach(loop, "above", ONE, digits, effort)

    def limit(kind: str, value: Callable[[Fraction], Fraction]) -> Limit:
        end, failed, _, reason = reach[kind]
        # A gain's search may also stop just short of 0 or of no end, with nothing lost there.
        is_lost = failed and not reason and (kind in ("phase", "delay") or failed.box[CHANGE][0])
        return Limit(value(end), _frequency(equation, failed) if is_lost else None)

    phase = None
    if reach["phase"].failed:
        phase = limit("phase", lambda end: end and round_down(end, digits))
    elif touches:
        phase = Limit(round_down(_HALF_TURN - ten_to(-digits), digits), 0.0)
    margins = LoopMargins(
        limit("below", lambda end: end and min(round_up(end, digits), ONE)),
        limit("above", lambda end: round_down(1 / end, digits)) if reach["above"].end else None,
        phase,
        limit("delay", lambda end: end and round_down(end, digits)) if small is None else None,
        next((each.reason for each in reach.values() if each.reason), None),
    )
    unchanged = {"below": margins.least_gain, "above": margins.most_gain}
    unchanged |= {"phase": margins.phase, "delay": margins.delay}
    needed = [
        reach[kind].node
        for kind, found in unchanged.items()
        if kind in reach and (found is None or found.value != int(kind in ("below", "above")))
    ]
    return margins, Found(step, needed)


def _touches_at_zero(loop: Loop) -> bool:
    """Whether the loop is exactly 1 at the frequency 0, and its gain falls from there."""
    evaluator = Evaluator()
    cell = Cell(evaluator, evaluator.place(remote_arc(1)), Region({}))
    try:
        is_one = ZERO not in End(cell, 1).series(loop.bottom - loop.top)
    except TooWide:
        return False
    return is_one and any(is_small(End(cell, terms), loop.top, loop.bottom) for terms in TERMS)


def _reach(
    loop: Loop, kind: str, top: Fraction, digits: int, effort: Effort, touches: bool = False
) -> _Reach:
    """A gain is 1 for the system itself and falls to 0. A phase or delay rises from 0 to `top`."""
    progress(f"widening the margin: {kind}")
    is_gain = kind in ("below", "above")
    waiver = Waiver(is_gain, (loop.top, loop.bottom) if touches else None)
    tree = Tree(loop.changed(kind), {CHANGE: (ZERO, top)}, effort, waiver=waiver)
    todo, end, failed = [tree.root], ONE * is_gain, None
    while todo and failed is None:
        branch = todo.pop()
        low, high = branch.box[CHANGE]
        if tree.examine(branch):
            end = low if is_gain else high
            continue
        is_narrow = high - low < ten_to(-digits - 1) * max(low, top * ten_to(-_NEGLIGIBLE_DIGITS))
        if is_narrow or tree.exhausted or (not low and high < top * ten_to(-_NEGLIGIBLE_DIGITS)):
            failed = branch
        else:
            todo += branch.cut(CHANGE, halves((low, high))[0][1])[:: 1 if is_gain else -1]
    return _Reach(end, failed, Node(tree.step(), Count()), tree.exhausted if failed else None)


def _where_small(loop: Loop) -> int | None:
    """A point x at which the loop's gain is under 1, with room for the checker."""
    evaluator = Evaluator()
    for x in (0, 1, -1, 4, -4):
        cell = Cell(evaluator, evaluator.place(Arc(Point(fmpq(x)), Point(fmpq(x)))), Region({}))
        try:
            top, bottom = cell.of(loop.top), cell.of(loop.bottom)
        except TooWide:
            continue
        if abs(top.centre) + 2 * top.spread < abs(bottom.centre) - 2 * bottom.spread:
            return x
    return None


def _longest_delay(equation: Equation, phase: _Reach) -> Fraction:
    """A delay that turns the loop once at a frequency where its gain is 1, so that it must fail."""
    frequency = _frequency(equation, phase.failed)
    if not frequency or frequency == float("inf"):
        frequency = 7e-4 if frequency == 0 else 1.0
    return round_up(Fraction(7 / frequency), 1)


def _frequency(equation: Equation, failed: Branch | None) -> float | None:
    """Unproved: where on the boundary the box failed, in radians per unit of time."""
    if failed is None or not failed.pending:
        return None
    inner = [arc for _, arc in failed.pending if not arc.end]
    ends = [arc for _, arc in failed.pending if arc.end]
    if ends:
        point = ends[0].start if ends[0].end == 1 else ends[0].stop
    else:
        point = min(inner, key=lambda arc: arc.stop.x - arc.start.x).halves[0].stop
    if equation.operator.is_continuous:
        return {1: 0.0, -1: float("inf")}[point.end] if point.end else 1 / float(point.y)
    return float(point.theta) / float(equation.operator.h)


def coefficient_radius(equation: Equation, effort: Effort) -> tuple[Fraction | None, Found, str]:
    """An error that every coefficient of a stable function may have, and why there is none.

    Only half units of a decimal or a binary place are tried, and the largest that passes is taken.
    """
    decimal = [ten_to(-places) / 2 for places in range(_FINEST_RADIUS // 3)]
    radii = sorted({*decimal, *(Fraction(1, 2 << bits) for bits in range(_FINEST_RADIUS))})[::-1]
    best: Node | None = None
    failing, passing, reason = -1, len(radii), effort.out_of_bits
    while passing - failing > 1:
        index = min(2 * failing + 8, passing - 1) if best is None else (failing + passing) // 2
        progress(f"trying errors of {exact_text(round_up(radii[index], 1))}")
        with ctx.workprec(min(96 + 2 * index, effort.max_bits)):
            whole, errors = with_errors(equation, radii[index])
            tree = Tree(whole, {}, effort, errors)
            if tree.passes_whole():
                passing, best = index, Node(tree.step(), Count())
            else:
                failing, reason = index, tree.exhausted or reason
    found = Found({"rule": "margins"}, [best] if best else [])
    return radii[passing] if best else None, found, reason
