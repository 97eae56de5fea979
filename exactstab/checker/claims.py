"""What a proof may claim, and when its steps amount to that."""

import json
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from exactstab.checker import pencils
from exactstab.checker.families import claims as families
from exactstab.checker.families import wholes
from exactstab.checker.formulas.equation import Equation, read_parameters
from exactstab.checker.goals import GainGoal, Goal, ImproperGoal, MatrixGoal, PolynomialGoal
from exactstab.checker.kernel.exact import Poly
from exactstab.checker.kernel.hints import ProofRejected, keyed, listed, rational, require
from exactstab.checker.kernel.matrices import product
from exactstab.checker.operators.arcs import UNIT, Span
from exactstab.checker.operators.base import Operator
from exactstab.checker.operators.infinite import Infinite
from exactstab.checker.operators.schemes import SAMPLED
from exactstab.checker.operators.truncated import Truncated
from exactstab.checker.replay import apply, at, step_name
from exactstab.checker.rules.ranges import LengthsGoal, ranging, span_of
from exactstab.checker.system import Plain, function_goal, goal_of_lengths, plain_of, read_version_1

Trace: TypeAlias = list[tuple[dict[str, Any], Goal]]
"""Each step with the goal that it closed."""

_SETS = ("stable", "not_stable", "undecided")

_FAMILY_CLAIMS: dict[str, tuple[Any, Any]] = {
    "over": (families.range_goal, families.require_range),
    "margins": (families.margins_goal, families.require_margins),
    "family": (wholes.robust_goal, wholes.require_robust),
    "chart": (wholes.chart_goal, wholes.require_chart),
}
"""By a key of the claim: what makes goal 0, and what is required after the last step."""


class Replayed(NamedTuple):
    trace: Trace
    without_excess: bool
    """Whether the system is improper, and the proof's version leaves out the poles of that."""


def verify(system: Any, claim: Any, steps: Any, version: int) -> Replayed:
    first_step = steps[0] if type(steps) is list and steps and type(steps[0]) is dict else {}
    is_robust = type(claim) is dict and "family" in claim
    if version > 1 and (is_robust or first_step.get("rule") in ("boxes", "margins")):
        return Replayed(_verify_family(system, claim, steps), False)
    with at("system"):
        plain, first = read_system(system, version)
    with at("claim"):
        first = _goal_of_claim(first, plain, system, claim)
        require(version > 1 or not isinstance(first, LengthsGoal), "that range needs version 2")
        has_excess = isinstance(first, ImproperGoal) and first.operator.may_have_poles
        if isinstance(first, ImproperGoal) and not (has_excess and version > 1):
            first = PolynomialGoal(first.operators, first.poly)
    with at("steps"):
        require(listed(steps), "there are no steps")
        has_steady = any(type(step) is dict and "steady" in step for step in steps)
        require(version > 1 or not has_steady, "the key steady needs version 2")
        hints = (step.get(key) for step in steps if type(step) is dict for key in "XY")
        require(version > 1 or dict not in map(type, hints), "a packed matrix needs version 2")
        rules = [step.get("rule") for step in steps if type(step) is dict]
        for rule in ("deflate", "diagonalise", "follow"):
            require(version > 1 or rule not in rules, f"the rule {rule} needs version 2")
    goals = [first]
    trace = _replay(steps, goals, claim.get("over"))
    with at(f"claim, after step {len(steps)}"):
        if "over" in claim:
            _require_sets(claim, goals)
        elif "phase" in claim:
            _require_phase(claim, first)
        else:
            _require_verdict(claim, goals)
    return Replayed(trace, has_excess and version == 1)


def _replay(steps: list[Any], goals: list[Goal], over: str | None) -> Trace:
    trace = []
    for number, step in enumerate(steps, 1):
        with at(step_name(number, step)):
            trace.append((step, apply(step, goals, over)))
    return trace


def _verify_family(system: Any, claim: Any, steps: list[Any]) -> Trace:
    with at("claim"):
        require(type(system) is dict and type(claim) is dict, "expected an object")
        keys = [key for key in _FAMILY_CLAIMS if key in claim]
        require(keys, "the claim is not about a family")
        start, finish = _FAMILY_CLAIMS[keys[0]]
        first = start(system, claim)
    with at("steps"):
        require(listed(steps), "there are no steps")
    trace = _replay(steps, [first], None)
    with at(f"claim, after step {len(steps)}"):
        finish(claim, first)
    return trace


def read_system(system: Any, version: int) -> tuple[Plain | None, Goal]:
    """The system without formulas, if it can do without, and its goal."""
    if version == 1:
        plain = read_version_1(system)
        return plain, plain.goal()
    require(type(system) is dict, "expected an object")
    equation = Equation(system, read_parameters(system))
    found = plain_of(equation)
    return found, found.goal() if found else function_goal(equation)


def _goal_of_claim(goal: Goal, plain: Plain | None, system: dict[str, Any], claim: Any) -> Goal:
    """Goal 0: the system's own, unless the claim is about a range, the f-zeros or a law."""
    require(type(claim) is dict, "expected an object")
    require("radius" not in claim or "E" not in system, "a radius is not claimed with E")
    if not claim.keys() & {"over", "phase", "law"}:
        return goal
    has_poles = plain is not None and len(set(plain.operators)) == 1
    if claim.get("over") == "memory" and not has_poles:
        return _over_lengths(goal.operators[0], system, keyed(claim, {"over", "within", *_SETS}))
    if plain is None:
        raise ProofRejected("that claim needs exact matrices or polynomials")
    if "over" in claim:
        return _over_range(goal, plain, system, keyed(claim, {"over", "within", *_SETS}))
    return PolynomialGoal([goal.operator], _pencil(goal, plain, claim))


def _require_verdict(claim: dict[str, Any], goals: list[Goal]) -> None:
    first = goals[0]
    count = first.count()
    left_open = [number for number, goal in enumerate(goals) if not goal.own.complete]
    require(count.verdict != "undecided", f"no step closes goal {min(left_open, default=0)}")
    proved = {"verdict": count.verdict, "roots_outside": count.outside if count.complete else None}
    if "law" in claim:
        proved["law"] = claim["law"]
    elif "radius" in claim:
        require(count.verdict == "stable", "the system is not shown to be stable")
        shown = first.radius if isinstance(first, MatrixGoal) else None
        require(rational(claim["radius"]) == shown, "no step shows that radius for goal 0")
        proved["radius"] = claim["radius"]
    same = json.dumps(claim, sort_keys=True) == json.dumps(proved, sort_keys=True)
    require(same, f"the steps prove {json.dumps(proved)[:300]}, which is not the claim")


def _require_phase(claim: dict[str, Any], goal: Goal) -> None:
    count = goal.count()
    phase = "nonminimum" if count.outside or count.on_boundary else "minimum"
    require(count.complete or phase == "nonminimum", "an f-zero is not placed")
    require(claim == {"phase": phase}, f"the steps prove {phase} phase, which is not the claim")


def _pencil(goal: Goal, plain: Plain, claim: dict[str, Any]) -> Poly:
    """The polynomial of the f-zeros, or of the loop that a perfect control law closes."""
    operator = goal.operator
    if "law" in claim:
        require(
            isinstance(operator, Truncated) and operator.forward, "the plant is not FFD or NFFD"
        )
        return pencils.controlled(plain.matrices, claim["law"])
    if isinstance(goal, PolynomialGoal | ImproperGoal):
        if plain.top is None:
            raise ProofRejected("a characteristic function has no f-zeros")
        return pencils.without_common_factor(plain.top, goal.poly)
    return pencils.transmission_zeros(plain.matrices)


def _over_lengths(operator: Operator, system: dict[str, Any], claim: dict[str, Any]) -> Goal:
    """Goal 0 for a system with an order per state, or with formulas."""
    require(isinstance(operator, Truncated), "the system has no such range")
    require("memory" not in system.get("parameters", ()), "a parameter has the name of that key")
    ranged = ranging(operator, "memory", span_of("memory", claim["within"]))
    return LengthsGoal([ranged], partial(goal_of_lengths, system))


def _over_range(goal: Any, plain: Plain, system: dict[str, Any], claim: dict[str, Any]) -> Goal:
    """Goal 0 for all values of the parameter at once."""
    over, scheme, operator = claim["over"], system["scheme"], goal.operator
    low, high = span = span_of(over, claim["within"])
    has_order = scheme in (*SAMPLED, "continuous") and "A" in system
    allowed = {
        "alpha": has_order and low >= 0 and high <= 2,
        "h": scheme in SAMPLED and low >= 0,
        "weight": scheme == "al-alaoui" and low >= 0 and high <= 1,
        "memory": isinstance(operator, Truncated),
        "gain": "K" in system,
    }
    require(over in list(allowed) and allowed[over], "the system has no such range")
    require(over not in system.get("parameters", ()), "a parameter has the name of that key")
    if over == "gain":
        found = plain.matrices
        feedback = product(found["B"], found["K"])
        return GainGoal([operator], found["A"], feedback, len(found["K"]), span)
    # A sector does not depend on h, nor the series 1 - q on its length.
    is_sector = over == "h" and isinstance(operator, Infinite) and operator.weight == UNIT
    is_difference = over == "memory" and operator.alpha == UNIT
    operators = goal.operators
    if not (is_sector or is_difference):
        operators = [ranging(operator, over, span)] * len(operators)
    ranged: Goal = replace(goal, operators=operators)
    return ranged


def _require_sets(claim: dict[str, Any], goals: list[Goal]) -> None:
    """Between two neighbouring ends of spans, the count is the same as at the middle."""
    over, within = claim["over"], span_of(claim["over"], claim["within"])
    ends = {end for goal in goals for span in goal.spans or () for end in span}
    inner_ends = {end for end in ends if within[0] < end < within[1]}
    sets: dict[str, list[Span]] = {name: [] for name in _SETS}
    for low, high in pairwise(sorted({*within, *inner_ends})):
        count = goals[0].count((low + high) / 2)
        spans = sets["not_stable" if count.outside or count.on_boundary else count.verdict]
        adjoins = spans and spans[-1][1] == low
        spans.append((spans.pop()[0] if adjoins else low, high))
    for name, spans in sets.items():
        claimed = [span_of(over, span) for span in listed(claim[name])]
        require(claimed == spans, f"the pieces do not add up to the set '{name}'")
