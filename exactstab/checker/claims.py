"""What a proof may claim, and when its steps amount to that."""

import json
from itertools import pairwise
from typing import Any, TypeAlias

from exactstab.checker import pencils
from exactstab.checker.goals import Goal
from exactstab.checker.kernel.exact import Poly
from exactstab.checker.kernel.hints import keyed, listed, rational, require
from exactstab.checker.kernel.matrices import product
from exactstab.checker.operators.families import UNIT, Range
from exactstab.checker.replay import apply, at, step_name
from exactstab.checker.rules.ranges import ranging, span_of
from exactstab.checker.system import first_goal, read_matrices, read_transfer

Trace: TypeAlias = list[tuple[dict[str, Any], Goal]]
"""Each step with the goal that it closed."""

_SETS = ("stable", "not_stable", "undecided")


def verify(system: Any, claim: Any, steps: Any, version: int, most_bits: int) -> Trace:
    with at("system"):
        goals = [first_goal(system)]
        require(version > 1 or "characteristic" not in system, "that key needs version 2")
    with at("claim"):
        require(type(claim) is dict, "expected an object")
        if "over" in claim:
            goals = [_over_range(goals[0], system, keyed(claim, {"over", "within", *_SETS}))]
        elif "phase" in claim or "law" in claim:
            goals = [Goal("polynomial", [goals[0].operator], poly=_pencil(goals[0], system, claim))]
        if version > 1 and has_excess_poles(goals[0]):
            goals[0].kind = "improper"
    with at("steps"):
        require(listed(steps), "there are no steps")
    trace = []
    for number, step in enumerate(steps, 1):
        with at(step_name(number, step)):
            trace.append((step, apply(step, goals, most_bits, claim.get("over"))))
    with at(f"claim, after step {len(steps)}"):
        if "over" in claim:
            _require_sets(claim, goals)
        elif "phase" in claim:
            count = goals[0].count()
            phase = "nonminimum" if count.outside or count.on_boundary else "minimum"
            require(count.complete or phase == "nonminimum", "an f-zero is not placed")
            require(
                claim == {"phase": phase}, f"the steps prove {phase} phase, which is not the claim"
            )
        else:
            _require_verdict(claim, goals)
    return trace


def has_excess_poles(goal: Goal) -> bool:
    """Whether goal 0 is an improper tf, under an operator whose V may vanish for |q| ≤ 1."""
    operator = goal.operators[0]
    plain = operator.kind in ("infinite", "memory") and not operator.forward
    return goal.excess > 0 and not (plain and operator.weight[1] < 1)


def _require_verdict(claim: dict[str, Any], goals: list[Goal]) -> None:
    count = goals[0].count()
    left_open = [number for number, goal in enumerate(goals) if not goal.own.complete]
    require(count.verdict != "undecided", f"no step closes goal {min(left_open, default=0)}")
    proved = {"verdict": count.verdict, "roots_outside": count.outside if count.complete else None}
    if "law" in claim:
        proved["law"] = claim["law"]
    elif "radius" in claim:
        require(count.verdict == "stable", "the system is not shown to be stable")
        require(
            rational(claim["radius"]) == goals[0].radius, "no step shows that radius for goal 0"
        )
        proved["radius"] = claim["radius"]
    same = json.dumps(claim, sort_keys=True) == json.dumps(proved, sort_keys=True)
    require(same, f"the steps prove {json.dumps(proved)[:300]}, which is not the claim")


def _pencil(goal: Goal, system: dict[str, Any], claim: dict[str, Any]) -> Poly:
    """The polynomial of the f-zeros, or of the loop that a perfect control law closes."""
    if "law" in claim:
        require(
            goal.operator.kind == "memory" and goal.operator.forward, "the plant is not FFD or NFFD"
        )
        return pencils.controlled(read_matrices(system), claim["law"])
    if "tf" in system:
        return pencils.without_common_factor(
            read_transfer(system["tf"], goal.operator)[0], goal.poly
        )
    return pencils.transmission_zeros(read_matrices(system))


def _over_range(goal: Goal, system: dict[str, Any], claim: dict[str, Any]) -> Goal:
    """Goal 0 for all values of the parameter at once."""
    over, scheme, operator = claim["over"], system["scheme"], goal.operator
    low, high = span = span_of(over, claim["within"])
    sampled = scheme in ("forward", "backward", "al-alaoui", "tustin")
    allowed = {
        "alpha": (sampled or scheme == "continuous") and "A" in system and low >= 0 and high <= 2,
        "h": sampled and low >= 0,
        "weight": scheme == "al-alaoui" and low >= 0 and high <= 1,
        "memory": operator.kind == "memory",
        "gain": "K" in system,
    }
    require(over in list(allowed) and allowed[over], "the system has no such range")
    if over == "gain":
        found = read_matrices(system)
        feedback = found["A"], product(found["B"], found["K"]), len(found["K"])
        return Goal("gain", [operator], feedback=feedback, gains=span)
    # A sector does not depend on h, nor the series 1 - q on its length.
    sector = over == "h" and operator.kind == "infinite" and operator.weight == UNIT
    if not (sector or (over == "memory" and operator.alpha == UNIT)):
        goal.operators = [ranging(operator, over, span)] * len(goal.operators)
    return goal


def _require_sets(claim: dict[str, Any], goals: list[Goal]) -> None:
    """Between two neighbouring ends of spans, the count is the same as at the middle."""
    over, within = claim["over"], span_of(claim["over"], claim["within"])
    ends = {end for goal in goals for span in goal.spans or () for end in span}
    sets: dict[str, list[Range]] = {name: [] for name in _SETS}
    for low, high in pairwise(sorted({*within, *(e for e in ends if within[0] < e < within[1])})):
        count = goals[0].count((low + high) / 2)
        spans = sets["not_stable" if count.outside or count.on_boundary else count.verdict]
        spans.append((spans.pop()[0] if spans and spans[-1][1] == low else low, high))
    for name, spans in sets.items():
        claimed = [span_of(over, span) for span in listed(claim[name])]
        require(claimed == spans, f"the pieces do not add up to the set '{name}'")
