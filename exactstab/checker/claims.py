"""What a proof may claim, and when its steps amount to that."""

import json
from typing import Any, TypeAlias

from exactstab.checker.goals import Goal
from exactstab.checker.hints import listed, require
from exactstab.checker.replay import apply, at, step_name
from exactstab.checker.system import first_goal

Trace: TypeAlias = list[tuple[dict[str, Any], Goal]]
"""Each step with the goal that it closed."""


def verify(system: Any, claim: Any, steps: Any, most_bits: int) -> Trace:
    with at("system"):
        goals = [first_goal(system)]
    with at("steps"):
        require(listed(steps), "there are no steps")
    trace = []
    for number, step in enumerate(steps, 1):
        with at(step_name(number, step)):
            trace.append((step, apply(step, goals, most_bits)))
    with at(f"claim, after step {len(steps)}"):
        count = goals[0].count()
        left_open = [number for number, goal in enumerate(goals) if not goal.own.complete]
        require(count.verdict != "undecided", f"no step closes goal {min(left_open, default=0)}")
        proved = {
            "verdict": count.verdict,
            "roots_outside": count.outside if count.complete else None,
        }
        _require_same(claim, proved)
    return trace


def _require_same(claim: Any, proved: dict[str, Any]) -> None:
    same = json.dumps(claim, sort_keys=True) == json.dumps(proved, sort_keys=True)
    require(same, f"the steps prove {json.dumps(proved)[:300]}, which is not the claim")
