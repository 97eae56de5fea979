"""Claims about all members of a system with intervals, and about a chart in two parameters."""

from typing import Any

from exactstab.checker.families.claims import family_goal, parameter_for
from exactstab.checker.formulas.equation import Equation, read_parameters
from exactstab.checker.goals import BoxGoal, Goal
from exactstab.checker.kernel.hints import keyed, listed, rational, require
from exactstab.checker.rules.ranges import span_of
from exactstab.checker.system import goal_of


def robust_goal(system: dict[str, Any], claim: dict[str, Any]) -> Goal:
    """That of the whole box, of its `share` round the middle, or of the `member` that fails."""
    spans = read_parameters(system)
    box = {name: (low, high) for name, (low, high) in spans.items() if low < high}
    if claim["family"] == "not_stable":
        values = keyed(keyed(claim, {"family", "member"})["member"], set(box))
        for name, (low, high) in box.items():
            value = rational(values[name])
            require(low <= value <= high, "the member lies outside the family")
            spans[name] = value, value
        return goal_of(Equation(system, spans))
    require(claim["family"] == "stable", "a family is stable or not_stable")
    share = rational(keyed(claim, {"family"}, frozenset(["share"])).get("share", "1"))
    require(0 < share <= 1, "the share is not above 0 and at most 1")
    if not box:
        return goal_of(Equation(system, spans))
    margins = {name: (high - low) * (1 - share) / 2 for name, (low, high) in box.items()}
    return family_goal(system, {n: (a + margins[n], b - margins[n]) for n, (a, b) in box.items()})


def require_robust(claim: dict[str, Any], goal: Goal) -> None:
    count = goal.count()
    if claim["family"] == "not_stable":
        require(count.outside or count.on_boundary, "the member is not shown to be not stable")
    elif isinstance(goal, BoxGoal):
        found = [(piece.box, piece.verdict) for piece in goal.pieces]
        require(found == [(goal.within, "stable")], "the whole box is not shown to be stable")
    else:
        require(count.verdict == "stable", "the system is not shown to be stable")


def chart_goal(system: dict[str, Any], claim: dict[str, Any]) -> BoxGoal:
    axes = keyed(keyed(claim, {"chart", "stable", "not_stable"})["chart"], {"x", "y"})
    within = {}
    for name, *span in (listed(axes[axis], 3, 3) for axis in "xy"):
        within[parameter_for(system, name)] = span_of("", span)
    require(len(within) == 2, "both axes have one parameter")
    return family_goal(system, within)


def require_chart(claim: dict[str, Any], goal: BoxGoal) -> None:
    x, y = goal.within
    for verdict in ("stable", "not_stable"):
        proved = [[*p.box[x], *p.box[y]] for p in goal.pieces if p.verdict == verdict]
        claimed = [list(map(rational, listed(cell, 4, 4))) for cell in listed(claim[verdict])]
        require(claimed == proved, f"the pieces are not the cells of '{verdict}'")
