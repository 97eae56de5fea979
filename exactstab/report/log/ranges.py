"""The rules for ranges in words. Each stands for the many steps below it, with a table."""

from fractions import Fraction
from typing import Any

from exactstab.checker.goals import (
    FamilyGoal,
    Goal,
    PolynomialGoal,
    SquareGoal,
)
from exactstab.checker.operators.truncated import Truncated
from exactstab.model.ranges import written
from exactstab.report.log.markup import Paragraph, capped
from exactstab.report.log.numbers import (
    children_of,
    count_text,
    polynomial_text,
    square_text,
    variable_of,
)
from exactstab.report.text.layout import plural
from exactstab.report.text.range_result import span_text


def _table(step: dict[str, Any], goal: Goal) -> list[list[str]]:
    """Neighbouring spans with the same count, merged."""
    rows: list[tuple[Fraction, Fraction, str]] = []
    for low, high in goal.spans or ():
        found = count_text(goal.count((low + high) / 2))
        start = rows.pop()[0] if rows and rows[-1][1:] == (low, found) else low
        rows.append((start, high, found))
    over = "memory" if any(type(span[0]) is int for span in step["spans"]) else ""
    shown = [[span_text(written((low, high), over)), found] for low, high, found in rows]
    return capped([["values", "count"], *shown])


def _subject(goal: Goal) -> str:
    return f"For $lambda = {square_text(goal)}$" if isinstance(goal, SquareGoal) else "Here"


def cases(step: dict[str, Any], goal: Goal) -> Paragraph:
    method, spans = "by the closed region", plural(len(goal.children), "span")
    if isinstance(goal, FamilyGoal):
        method = "by enclosing the f-poles for all its gains (Smith's discs) and placing them"
    elif not isinstance(goal, SquareGoal):
        method = "by a proof of its own"
    elif isinstance(goal.operator, Truncated):
        method = "by a winding count in which the bound on the tail covers all its lengths"
    text = (
        f"{_subject(goal)}, the range is cut into {spans}. Each is counted for all its values at "
        f"once, {method}. Merged, they give:"
    )
    return Paragraph("Cases", text, _table(step, goal))


def sweep(step: dict[str, Any], goal: SquareGoal) -> Paragraph:
    cells = sum(entry == "clear" for half in ("upper", "lower") for entry in step.get(half) or ())
    text = (
        f"{_subject(goal)}, interval arithmetic keeps $w(z) - lambda$ away from 0 on {cells:,} "
        "cells of parameter and angle. They cover the whole circle over each span below, so the "
        "count is constant there, and is found by winding at the middle:"
    )
    return Paragraph("No root crosses the circle (homotopy)", text, _table(step, goal))


def gain(step: dict[str, Any], goal: Goal) -> Paragraph:
    fixed = polynomial_text(children_of(goal, PolynomialGoal)[0][0].poly, variable_of(goal))
    text = (
        "The characteristic polynomial of $A - k B K$ is an exact polynomial in $k$ too. Its "
        f"factor ${fixed}$ is the same for all $k$, and is counted first."
    )
    return Paragraph("The polynomial for every gain", text)
