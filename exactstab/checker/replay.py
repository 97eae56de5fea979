"""Replays the steps of a proof, in one pass."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from inspect import signature
from typing import Any

from exactstab.checker.goals import Count, Goal
from exactstab.checker.kernel.hints import ProofRejected, integer, keyed, require
from exactstab.checker.kernel.interval import precision
from exactstab.checker.rules import determinants, inclusion, ranges, reductions, regions, winding
from exactstab.checker.rules import radius as margins

_GUARD_BITS = 64


def _mirror(goal: Goal, of: Goal) -> Count:
    """Operators have real coefficients, so conjugate squares have the same count."""
    re, im, radius = goal.square
    require(of.square == (re, -im, radius) and of.operators == goal.operators, "not a mirror image")
    require(
        of.own.complete and not of.count().on_boundary,
        "the image is not counted, or on the boundary",
    )
    require(not of.rests_on(goal), "the image's count rests on this goal")
    goal.image = of
    return Count()


# For each rule: its function, whose arguments are the step's keys; the kinds of goal that it
# closes; and whether the step gives a precision in `bits`.
RULES: dict[str, tuple[Callable[..., Count], str, bool]] = {
    "blocks": (reductions.blocks, "matrix", False),
    "characteristic": (reductions.characteristic, "matrix", False),
    "factor": (reductions.factor, "polynomial", False),
    "expand": (reductions.expand, "matrix polynomial", False),
    "excess": (reductions.excess, "improper", False),
    "balance": (reductions.balance, "matrix", False),
    "transpose": (reductions.transpose, "matrix", False),
    "substitute": (reductions.substitute, "polynomial", False),
    "commensurate": (reductions.commensurate, "matrix", False),
    "similarity": (inclusion.similarity, "matrix", True),
    "isolate": (inclusion.isolate, "polynomial spread", True),
    "roots": (inclusion.roots, "square", True),
    "region": (regions.region, "square", True),
    "endpoint": (regions.endpoint, "polynomial", False),
    "origin": (regions.origin, "polynomial", False),
    "boundary": (regions.boundary, "square", True),
    "winding": (winding.winding, "square", True),
    "powers": (winding.powers, "polynomial", True),
    "determinant": (determinants.determinant, "matrix", True),
    "margin": (margins.margin, "matrix", True),
    "cases": (ranges.cases, "matrix polynomial square family", False),
    "sweep": (ranges.sweep, "square", True),
    "gain": (ranges.gain, "gain", False),
    "mirror": (_mirror, "square", False),
}


@contextmanager
def at(place: str) -> Iterator[None]:
    """Name the place of a rejection. The errors that misshapen hints raise are rejections too."""
    try:
        yield
    except ProofRejected as error:
        raise ProofRejected(f"{place}: {error}") from None
    except (
        ArithmeticError,
        LookupError,
        MemoryError,
        RecursionError,
        TypeError,
        ValueError,
    ) as error:
        raise ProofRejected(f"{place}: malformed: {str(error)[:100]!a}") from None


def step_name(number: int, step: Any) -> str:
    rule = step.get("rule") if type(step) is dict else None
    return f"step {number}" + (f" ({rule[:20]!a})".replace("'", "") if type(rule) is str else "")


def apply(step: Any, goals: list[Goal], most_bits: int, over: str | None) -> Goal:
    """Close the goal that the step names, and number the goals that it opens."""
    require(type(step) is dict and step.get("rule") in list(RULES), "unknown rule")
    rule, kinds, has_bits = RULES[step["rule"]]
    if "over" in signature(rule).parameters:
        require(over, "the claim is not about a range")
        rule = partial(rule, over=over)
    keys = {key: value for key, value in signature(rule).parameters.items() if key != "over"}
    needed = {key for key in keys if keys[key].default is keys[key].empty}
    hints = keyed(step, needed | {"rule"} | ({"bits"} if has_bits else set()), frozenset(keys))
    for key in {"goal", "of"} & hints.keys():
        hints[key] = goals[integer(hints[key], 0, len(goals) - 1)]
    goal: Goal = hints["goal"]
    require(goal.kind in kinds.split(), f"the rule does not apply to a {goal.kind}")
    require(not goal.own.complete, "the goal is closed already")
    del hints["rule"]
    with precision(integer(hints.pop("bits", 64), 2, most_bits) + _GUARD_BITS):
        goal.own = rule(**hints)
    goals += [child for child, _ in goal.children]
    return goal
