"""The rules `boxes` and `margins` in words. Tables of pieces and families stand for their trees."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby
from typing import Any

from exactstab.checker.formulas.ring import Ranges
from exactstab.checker.goals import BoxGoal, Goal, MarginsGoal, Piece
from exactstab.checker.kernel.hints import rational
from exactstab.model.exact.digits import exact_text
from exactstab.report.log.markup import Paragraph, capped
from exactstab.report.log.numbers import count_text
from exactstab.report.text.layout import plural

_SHOWN_DIGITS = 15
_MOST_NAMED = 4
_REASONS = {
    "root": "a root lies in a square on the unstable side (Poincaré and Miranda)",
    "real": "the function changes sign along the real axis on the unstable side",
    "chain": "a chain of roots reaches the unstable side (Jensen)",
    "end": "a root stays at an end of the boundary",
    "symmetric": "the roots come in pairs that mirror each other in the boundary",
    "factor": "all members share a factor that is not stable",
}
_CLEAR = (
    "On a clear box, interval arithmetic keeps the characteristic function off 0 on the whole "
    "boundary, for all values at once. By the argument principle the count of roots is then the "
    "same throughout it, and on clear boxes that touch it, so one member, the seed, tells it."
)


def boxes(step: dict[str, Any], goal: BoxGoal) -> Paragraph:
    leaves = list(_leaves(step))
    kinds = Counter(kind for _, kind in leaves)
    names = " and ".join(name.strip("[]") for name in step["box"])
    if len(step["box"]) > _MOST_NAMED or any(name.startswith("_") for name in step["box"]):
        names = "the " + plural(len(step["box"]), "parameter")
    count = f"{len(leaves):,} box" + "es" * (len(leaves) != 1)
    sentences = [f"The values of {names} are covered by {count}."]
    if kinds["clear"]:
        sentences.append(_CLEAR)
    sentences += [
        f'On a box marked "{kind}", no member is stable: {reason}.'
        for kind, reason in _REASONS.items()
        if kinds[kind]
    ]
    if goal.children:
        sentences.append("Each count in the table is proved by steps of its own.")
    if len(step["box"]) == 1:
        table = [[names, "verdict", "shown by"], *_runs(step, goal, leaves)]
    else:
        table = [["pieces", "verdict", "shown by"], *_groups(step, goal, leaves)]
    return Paragraph("Boxes of parameters (argument principle)", " ".join(sentences), capped(table))


def _leaves(step: dict[str, Any]) -> Iterator[tuple[Ranges, str]]:
    """The box and the kind of each leaf of the tree."""
    todo = [{name: (rational(low), rational(high)) for name, (low, high) in step["box"].items()}]
    for _, kind, *hints in step["tree"]:
        box = todo.pop()
        if kind == "cut":
            name, cut = hints[0], rational(hints[1])
            low, high = box[name]
            todo += [{**box, name: (cut, high)}, {**box, name: (low, cut)}]
        else:
            yield box, kind


def _findings(
    step: dict[str, Any], goal: BoxGoal, leaves: list[tuple[Ranges, str]]
) -> Iterator[tuple[Piece, tuple[str, str]]]:
    """Each piece with its verdict and what shows it. A piece is made of consecutive leaves."""
    points = [values for _, values in step.get("seeds", ())]
    members = [child for child, _ in goal.children[len(goal.children) - len(points) :]]
    seeds: dict[Goal, dict[str, Any]] = dict(zip(members, points))
    waiting = leaves[::-1]
    for piece in goal.pieces:
        kinds = set()
        while waiting and _holds(piece.box, waiting[-1][0]):
            kinds.add(waiting.pop()[1])
        if piece.verdict == "undecided":
            cause = ""
        elif piece.member is None:
            cause = ", ".join(sorted(kinds))
        else:
            source = _seed_text(seeds[piece.member]) if piece.member in seeds else "factor"
            cause = f"{source}: {count_text(piece.member.count())}"
        yield piece, (piece.verdict.replace("_", " "), cause)


def _holds(outer: Ranges, inner: Ranges) -> bool:
    return all(
        low <= inner[name][0] <= inner[name][1] <= high for name, (low, high) in outer.items()
    )


def _seed_text(point: dict[str, Any]) -> str:
    if len(point) > _MOST_NAMED:
        return "seed"
    return "seed " + ", ".join(_value_text(rational(value)) for value in point.values())


def _value_text(value: Fraction) -> str:
    text = exact_text(value)
    return text if len(text) < 2 * _SHOWN_DIGITS else f"about {float(value):.{_SHOWN_DIGITS}g}"


def _runs(
    step: dict[str, Any], goal: BoxGoal, leaves: list[tuple[Ranges, str]]
) -> Iterator[list[str]]:
    """A row for each run of decided pieces with one finding, along the one parameter."""
    (name,) = step["box"]
    for (verdict, cause), run in groupby(_findings(step, goal, leaves), lambda found: found[1]):
        spans = [piece.box[name] for piece, _ in run]
        if verdict != "undecided":
            yield [f"{_value_text(spans[0][0])} to {_value_text(spans[-1][1])}", verdict, cause]


def _groups(
    step: dict[str, Any], goal: BoxGoal, leaves: list[tuple[Ranges, str]]
) -> list[list[str]]:
    counts = Counter(finding for _, finding in _findings(step, goal, leaves))
    return [[f"{count:,}", *finding] for finding, count in counts.items()]


def margins(step: dict[str, Any], goal: MarginsGoal) -> Paragraph:
    claim = goal.claim["margins"]
    if "coefficients" in claim:
        return Paragraph(
            "Errors in the coefficients (argument principle)",
            "Each coefficient of the denominator's factors, other than 1 and -1, gets an error of "
            f"its own of at most ${claim['coefficients']}$. For all these errors at once, interval "
            "arithmetic keeps the denominator off 0 on the whole boundary, so none changes the "
            "count of roots. It remains to count for the system itself.",
        )
    (least, most), phase, delay = claim["gain"], claim["phase"], claim["delay"]
    lag = "exp(-lambda s)" if goal.system["scheme"] == "continuous" else "z^(-lambda/h)"
    turns_fully = phase is None or delay is None
    top = "0" if most is None else f"1/{most}"
    rows = [
        ["change", "function", "values of $lambda$"],
        ["less gain", "$D + lambda N$", f"{least} to 1"],
        ["more gain", "$lambda D + N$", f"{top} to 1"],
        ["phase", "$D + exp(-i pi lambda/180) N$", f"0 to {180 if turns_fully else phase}"],
    ]
    text = (
        "Let the loop be $N/D$. For each change below, interval arithmetic keeps the function off "
        "0 on the whole boundary, on boxes that cover all the values of $lambda$, except a gain's "
        "$lambda = 0$. Each family holds the loop itself, so all its members have that loop's "
        "count of roots. The opposite phase follows by symmetry."
    )
    if delay is None:
        text += (
            " No phase gives a root at a frequency above 0, so there $|N|$ is never $|D|$. It is "
            "less at one such frequency, hence at all, and no delay changes the count."
        )
    else:
        rows.append(["delay", f"$D + {lag} N$", f"0 to {delay}"])
    return Paragraph(
        "No root crosses the boundary (argument principle)",
        f"{text} It remains to count for the loop itself.",
        rows,
    )
