"""The table of rules, and the replay of one step."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from exactstab.checker.families import boxes, claims
from exactstab.checker.goals import (
    BoxGoal,
    Count,
    FamilyGoal,
    FunctionGoal,
    GainGoal,
    Goal,
    ImproperGoal,
    MarginsGoal,
    MatrixGoal,
    PolynomialGoal,
    ProductGoal,
    SpreadGoal,
    SquareGoal,
)
from exactstab.checker.kernel.account import OverBudget
from exactstab.checker.kernel.hints import ProofRejected, integer, keyed, require
from exactstab.checker.kernel.interval import precision
from exactstab.checker.rules import (
    bases,
    determinants,
    following,
    functions,
    inclusion,
    radius,
    ranges,
    reductions,
    regions,
    winding,
)

_GUARD_BITS = 64
_MOST_BITS = 65_536


@dataclass(frozen=True)
class Rule:
    """`close` gets the goal and the step's keys but `bits`, and returns the goal's own count."""

    close: Callable[..., Count]
    goals: tuple[type[Goal], ...]
    keys: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    ranged: bool = False
    """Whether it needs a claim about a range, and gets its parameter as `over`."""


_MATRIX, _POLYNOMIAL, _SQUARE = (MatrixGoal,), (PolynomialGoal,), (SquareGoal,)
_FUNCTION = (FunctionGoal,)
_LOWER = ("lower",)

RULES = {
    "blocks": Rule(reductions.blocks, _MATRIX + _FUNCTION, ("states",)),
    "characteristic": Rule(reductions.characteristic, _MATRIX),
    "factor": Rule(reductions.factor, _POLYNOMIAL, ("factors",)),
    "expand": Rule(reductions.expand, (MatrixGoal, PolynomialGoal)),
    "excess": Rule(reductions.excess, (ImproperGoal,)),
    "balance": Rule(reductions.balance, _MATRIX + _FUNCTION, ("shifts",)),
    "transpose": Rule(reductions.transpose, _MATRIX),
    "substitute": Rule(reductions.substitute, _POLYNOMIAL, ("power",)),
    "commensurate": Rule(reductions.commensurate, _MATRIX),
    "similarity": Rule(inclusion.similarity, _MATRIX, ("bits", "discs", "X", "Y", "scale")),
    "diagonalise": Rule(bases.diagonalise, _MATRIX, ("bits", "discs", "X", "Y", "scale")),
    "deflate": Rule(bases.deflate, _MATRIX, ("value", "states", "vectors")),
    "isolate": Rule(inclusion.isolate, (PolynomialGoal, SpreadGoal), ("bits", "discs")),
    "roots": Rule(inclusion.roots, _SQUARE, ("bits", "discs")),
    "region": Rule(regions.region, _SQUARE, ("bits", "outside")),
    "endpoint": Rule(regions.endpoint, _POLYNOMIAL, ("z",)),
    "origin": Rule(regions.origin, _POLYNOMIAL),
    "boundary": Rule(regions.boundary, _SQUARE, ("bits", "half", "arc", "e", "g")),
    "winding": Rule(winding.winding, _SQUARE, ("bits", "upper"), _LOWER),
    "powers": Rule(winding.powers, _POLYNOMIAL, ("bits", "upper"), _LOWER),
    "mirror": Rule(winding.mirror, _SQUARE, ("of",)),
    "determinant": Rule(determinants.determinant, _MATRIX, ("bits", "nulls", "upper"), _LOWER),
    "follow": Rule(following.follow, _MATRIX, ("bits", "nulls", "upper"), _LOWER),
    "margin": Rule(radius.margin, _MATRIX, ("bits", "radius", "upper"), _LOWER),
    "factors": Rule(functions.factors, (ProductGoal,), (), ("bits", "start", "terms", "cuts")),
    "function": Rule(functions.function, _FUNCTION, ("bits", "terms", "upper"), _LOWER),
    "chain": Rule(functions.chain, _FUNCTION, ("bits", "start", "terms")),
    "signs": Rule(functions.signs, _FUNCTION, ("bits", "points")),
    "minors": Rule(functions.minors, _FUNCTION),
    "combine": Rule(functions.combine, _FUNCTION, ("state", "vector")),
    "divide": Rule(functions.divide, _FUNCTION, ("factor",), ("order",)),
    "cases": Rule(
        ranges.cases,
        (MatrixGoal, PolynomialGoal, SquareGoal, FamilyGoal, ranges.LengthsGoal),
        ("spans",),
        ("steady",),
        ranged=True,
    ),
    "sweep": Rule(ranges.sweep, _SQUARE, ("bits", "spans", "upper"), _LOWER, ranged=True),
    "gain": Rule(ranges.gain, (GainGoal,), ("fixed",)),
    "boxes": Rule(
        boxes.boxes, (BoxGoal,), ("bits", "box", "parts", "tree"), ("states", "links", "seeds")
    ),
    "margins": Rule(claims.margins, (MarginsGoal,), (), ("bits", "small")),
}


@contextmanager
def at(place: str) -> Iterator[None]:
    """Name the place of a rejection. The errors that misshapen hints raise are rejections too."""
    try:
        yield
    except ProofRejected as error:
        raise type(error)(f"{place}: {error}") from None
    except MemoryError:
        raise OverBudget(f"{place}: out of memory on this machine") from None
    except RecursionError:
        raise OverBudget(f"{place}: out of memory: nested deeper than Python's stack") from None
    except (ArithmeticError, AssertionError, LookupError, TypeError, ValueError) as error:
        raise ProofRejected(f"{place}: malformed: {str(error)[:100]!a}") from None


def step_name(number: int, step: Any) -> str:
    rule = step.get("rule") if type(step) is dict else None
    return f"step {number}" + (f" ({rule[:20]!a})".replace("'", "") if type(rule) is str else "")


def apply(step: Any, goals: list[Goal], over: str | None) -> Goal:
    """Close the goal that the step names, and number the goals that it opens."""
    require(type(step) is dict and step.get("rule") in list(RULES), "unknown rule")
    rule = RULES[step["rule"]]
    require(over or not rule.ranged, "the claim is not about a range")
    hints = keyed(step, {"rule", "goal", *rule.keys}, frozenset(rule.optional))
    del hints["rule"]
    for key in {"goal", "of"} & hints.keys():
        hints[key] = goals[integer(hints[key], 0, len(goals) - 1)]
    if rule.ranged:
        hints["over"] = over
    goal: Goal = hints["goal"]
    require(isinstance(goal, rule.goals), f"the rule does not apply to a {goal.kind}")
    require(not goal.own.complete, "the goal is closed already")
    bits = integer(hints.pop("bits", 64), 2, _MOST_BITS)
    with precision(bits + _GUARD_BITS):
        goal.own = rule.close(**hints)
    goals += [child for child, _ in goal.children]
    return goal
