"""What the pictures share: marks whose fill shows a proved side, line styles, and the legend.

Nothing is told by colour alone, so that a picture survives grey print.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import fill
from typing import TYPE_CHECKING, Any, NamedTuple

from exactstab.model.errors import InputError
from exactstab.model.finding import Square, Verdict
from exactstab.model.operators import Operator

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

STABLE_SHADE = "#d3e8d5"
RED = "#b2182b"
_COLOURS = ("#000000", "#0072b2", "#d55e00", "#7b3294", "#00785a", "#8c6d1f", "#666666")
_DASHES = ("-", "--", "-.", ":", (0, (7, 1.5, 1, 1.5, 1, 1.5)), (0, (9, 3)))
_FILLS = {
    Verdict.STABLE: "white",
    Verdict.UNSTABLE: RED,
    Verdict.MARGINAL: "#f0b429",
    Verdict.UNDECIDED: "#8c8c8c",
}
_SHAPES = {"pole": "XDs^vP<>", "zero": "ohp*"}


class Mark(NamedTuple):
    """A point with its proved side. `kind` names it, and ends in "pole" or "zero"."""

    kind: str
    at: complex
    side: Verdict


@dataclass(frozen=True)
class Layer:
    """One contour with the marks that it judges. `verdict` is None if nothing was asked."""

    name: str
    operator: Operator
    marks: tuple[Mark, ...] = ()
    verdict: Verdict | None = None
    notes: tuple[str, ...] = ()


def centre_of(square: Square) -> complex:
    try:
        return complex(square.re, square.im)
    except OverflowError:
        raise InputError("the numbers are too large to draw; rescale A or h") from None


def are_decided(layers: Sequence[Layer]) -> bool:
    sides = [layer.verdict for layer in layers] + [m.side for layer in layers for m in layer.marks]
    return Verdict.UNDECIDED not in sides


class Group(NamedTuple):
    """Points that are drawn alike and share one entry in the legend."""

    label: str
    points: list[complex]
    style: dict[str, Any]


def line_style(index: int) -> dict[str, Any]:
    colour, dashes = _COLOURS[index % len(_COLOURS)], _DASHES[index % len(_DASHES)]
    return {"color": colour, "linestyle": dashes, "linewidth": 1.3}


def mark_style(shape: str, *sides: Verdict) -> dict[str, Any]:
    """Hollow for stable, solid for unstable, and split for a point with several sides."""
    style = {
        "linestyle": "none",
        "marker": shape,
        "markersize": 9 if shape in "XP*" else 7,
        "markeredgecolor": "black",
        "markeredgewidth": 0.9,
        "markerfacecolor": _FILLS[sides[0]],
        "zorder": 4,
    }
    return (
        style | {"fillstyle": "left", "markerfacecoloralt": _FILLS[sides[-1]]}
        if sides[1:]
        else style
    )


def margin_style(shape: str) -> dict[str, Any]:
    return mark_style(shape, Verdict.STABLE) | {"markeredgewidth": 1.2, "zorder": 6}


def groups_of(layers: Sequence[Layer]) -> list[Group]:
    """The marks of all layers. A point that several share is drawn once, with all its sides."""
    places: list[tuple[Mark, set[tuple[Verdict, int]]]] = []
    for index, layer in enumerate(layers):
        earlier = places[:]
        for mark in layer.marks:
            verdicts = next((found for other, found in earlier if _same(mark, other)), None)
            if verdicts is None:
                places.append((mark, verdicts := set()))
            verdicts.add((mark.side, index))
    alike: dict[tuple[str, frozenset[tuple[Verdict, int]]], list[complex]] = {}
    for mark, verdicts in places:
        alike.setdefault((mark.kind, frozenset(verdicts)), []).append(mark.at)

    groups, seen = [], dict[str, list[object]]()
    for (kind, pattern), points in alike.items():
        names = {
            side: [layers[i].name for i in range(len(layers)) if (side, i) in pattern]
            for side in Verdict
        }
        sides = [side for side in Verdict if names[side]]
        if len(sides) == 1 and len(pattern) == len(layers):
            text, turn = str(sides[0]) + " for all" * (len(layers) > 1), 0
        else:
            text = "; ".join(f"{side} for {' and '.join(names[side])}" for side in sides)
            owners = pattern if sides[1:] else tuple(names[sides[0]])
            if owners not in seen.setdefault(kind, []):
                seen[kind].append(owners)
            turn = 1 + seen[kind].index(owners)
        shapes = _SHAPES[kind[-4:]]
        style = mark_style(shapes[turn % len(shapes)], *sides)
        groups.append(Group(f"{kind}: {text}", points, style))
    return sorted(groups, key=lambda group: group.label)


def _same(first: Mark, second: Mark) -> bool:
    return first.kind == second.kind and abs(first.at - second.at) <= 1e-12 * abs(first.at)


def legend_below(
    ax: Axes, handles: Sequence[Artist], notes: Sequence[str] = (), drop: float = 36
) -> None:
    """A legend `drop` points under the Axes, where it hides nothing. `notes` end it."""
    from matplotlib.lines import Line2D
    from matplotlib.transforms import offset_copy

    entries = [*handles, *(Line2D([], [], linestyle="none", label=note) for note in notes)]
    ax.legend(
        entries,
        [fill(str(entry.get_label()), 72) for entry in entries],
        loc="upper left",
        bbox_to_anchor=(0, 0),
        bbox_transform=offset_copy(ax.transAxes, ax.figure.figure, y=-drop, units="points"),
        borderaxespad=0,
        borderpad=0,
        handlelength=3,
        frameon=False,
        fontsize="small",
    )
