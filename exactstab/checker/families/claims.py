"""Claims about families: the goal with which each starts, and when the pieces amount to it."""

from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from typing import Any

from exactstab.checker.families.functions import (
    CHANGE,
    Loop,
    changed_loop,
    function_on,
    with_errors,
)
from exactstab.checker.formulas.building import Function
from exactstab.checker.formulas.cells import Evaluator, Region
from exactstab.checker.formulas.equation import Equation, read_parameters
from exactstab.checker.formulas.ring import ONE, ZERO, Ranges
from exactstab.checker.goals import BoxGoal, Count, Goal, MarginsGoal, Waiver
from exactstab.checker.kernel.hints import ProofRejected, keyed, listed, rational, require
from exactstab.checker.operators.arcs import Span
from exactstab.checker.operators.schemes import SAMPLED
from exactstab.checker.rules.ranges import span_of
from exactstab.checker.system import goal_of

_WIDEST = Fraction(10**40)
_HALF_TURN = Fraction(180)


def parameter_for(system: dict[str, Any], over: Any) -> str:
    """The name itself if the system has it, or else that of the key which it replaces."""
    if over in list(read_parameters(system)):
        return str(over)
    scheme = system["scheme"]
    allowed = {
        "alpha": scheme in (*SAMPLED, "continuous") and "A" in system,
        "h": scheme in SAMPLED,
        "weight": scheme == "al-alaoui",
        "gain": "K" in system or system.get("feedback") is True,
    }
    require(over in list(allowed) and allowed[over], "the system has no such range")
    return f"[{over}]"


def family_goal(system: dict[str, Any], within: Ranges) -> BoxGoal:
    """The system with those parameters anywhere in `within`, and each other one at its value."""
    spans = read_parameters(system)
    others = (span for name, span in spans.items() if name not in within)
    require(all(low == high for low, high in others), "the system has further intervals")

    def member(point: dict[str, Fraction]) -> Goal:
        return goal_of(Equation(system, spans | {name: (x, x) for name, x in point.items()}))

    return BoxGoal([], within, lambda box: (function_on(system, {**spans, **box}), {}), member)


def range_goal(system: dict[str, Any], claim: dict[str, Any]) -> BoxGoal:
    keyed(claim, {"over", "within", "stable", "not_stable", "undecided"})
    within = span_of("", claim["within"])
    return family_goal(system, {parameter_for(system, claim["over"]): within})


def merged(spans: Iterable[Span]) -> list[Span]:
    """Spans that come in order, with neighbours joined."""
    found: list[Span] = []
    for low, high in spans:
        found.append((found.pop()[0] if found and found[-1][1] == low else low, high))
    return found


def require_range(claim: dict[str, Any], goal: BoxGoal) -> None:
    ((name, (low, high)),) = goal.within.items()
    decided = [piece for piece in goal.pieces if piece.verdict != "undecided"]
    sets = {
        verdict: merged(piece.box[name] for piece in decided if piece.verdict == verdict)
        for verdict in ("stable", "not_stable")
    }
    ends = [low, *(end for piece in decided for end in piece.box[name]), high]
    sets["undecided"] = [(a, b) for a, b in zip(ends[::2], ends[1::2]) if a < b]
    for verdict, spans in sets.items():
        claimed = [span_of("", span) for span in listed(claim[verdict])]
        require(claimed == spans, f"the pieces do not add up to the set '{verdict}'")


def _no_member(point: dict[str, Fraction]) -> Goal:
    raise ProofRejected("a margin's family takes no seeds")


def margins_goal(system: dict[str, Any], claim: dict[str, Any]) -> MarginsGoal:
    """Each family comes with the span on which it must be clear. That reaches the system itself.

    The system's own goal is read first, which rejects intervals.
    """
    spans = read_parameters(system)
    goal = MarginsGoal([], goal_of(Equation(system, spans)), system, keyed(claim, {"margins"}))
    margins = claim["margins"]
    if "coefficients" in margins:
        radius = rational(keyed(margins, {"coefficients"})["coefficients"])
        require(radius > 0, "the radius is not positive")
        rounded = BoxGoal([], {}, lambda box: with_errors(system, spans, radius), _no_member)
        goal.families = [(rounded, None)]
        return goal

    require("K" in system or system.get("feedback") is True, "the system is no closed loop")

    def loop(kind: str, box: Ranges) -> tuple[Function, Ranges]:
        return changed_loop(system, spans, kind), {}

    for kind, (low, high) in _loop_spans(keyed(margins, {"gain", "phase", "delay"})).items():
        require(0 <= low <= high, "a margin is negative, or the gains leave out 1")
        waiver = Waiver(zero=kind in ("below", "above"))
        if kind == "phase" and _phase_of(margins) < _HALF_TURN:
            # N/D is real at σ = 0, and not -1. If its size is at most 1, it takes a half turn.
            whole = Loop(system, spans)
            waiver = Waiver(loop=(whole.top, whole.bottom))
        family = BoxGoal([], {CHANGE: (ZERO, _WIDEST)}, partial(loop, kind), _no_member, waiver)
        goal.families += [(family, (low, high))] * (low < high)
    return goal


def _phase_of(margins: dict[str, Any]) -> Fraction:
    phase = _HALF_TURN if margins["phase"] is None else rational(margins["phase"])
    require(phase >= 0, "a margin is negative")
    return phase


def _loop_spans(margins: dict[str, Any]) -> dict[str, Span]:
    """A delay without end has no family of its own: it follows from that of all phases."""
    (least, most), delay = listed(margins["gain"], 2, 2), margins["delay"]
    return {
        "below": (rational(least), ONE),
        "above": (ZERO if most is None else 1 / rational(most), ONE),
        "phase": (ZERO, _HALF_TURN if delay is None else _phase_of(margins)),
        "delay": (ZERO, ZERO if delay is None else rational(delay)),
    }


def margins(goal: MarginsGoal, small: Any = None) -> Count:
    """Opens the system, and then its families. At the point `small`, |N| is under |D|."""
    for child in (goal.nominal, *(family for family, _ in goal.families)):
        goal.open(child)
    is_endless = goal.claim["margins"].get("delay", "") is None
    require(is_endless == (small is not None), "small goes with a delay without end")
    if is_endless:
        # |N| is |D| at most at σ = 0. So it is less elsewhere, and no delay changes the winding.
        loop = Loop(goal.system, read_parameters(goal.system))
        cell = Evaluator().cell((rational(small), rational(small)), Region({}))
        top, bottom = cell.of(loop.top), cell.of(loop.bottom)
        is_small = abs(top.centre) + top.spread < abs(bottom.centre) - bottom.spread
        require(is_small, "the loop's gain is not under 1 at that point")
    return Count()


def require_margins(claim: dict[str, Any], goal: MarginsGoal) -> None:
    require(goal.nominal.count().verdict == "stable", "the system is not shown to be stable")
    for family, span in goal.families:
        clear = [piece for piece in family.pieces if piece.kind == "clear"]
        if span is None:
            require(clear, "the coefficients' errors are not shown to keep the count")
            continue
        spans = merged(piece.box[CHANGE] for piece in clear)
        is_covered = any(low <= span[0] and span[1] <= high for low, high in spans)
        require(is_covered, "a margin reaches past what is shown to be clear")
