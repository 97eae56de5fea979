"""A picture of a chart: cells on which the verdict holds at every point."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from exactstab.report.plots.figures import new_axes
from exactstab.report.plots.grid import LABELS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Three clearly different lightnesses, so that the picture survives grey print.
_STABLE, _NOT_STABLE, _UNDECIDED = "#a6cee3", "#ffffff", "#8c3d12"


def draw_chart(
    x: Sequence[Any],
    y: Sequence[Any],
    stable: Sequence[tuple[Fraction, ...]],
    not_stable: Sequence[tuple[Fraction, ...]],
    undecided_share: Fraction,
    ax: Axes | None,
) -> Axes:
    """Each axis is (name, low, high, the system's own value). What no cell covers is undecided."""
    axes: Axes = new_axes(ax)
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import Patch

    (x_name, *x_ends, x_own), (y_name, *y_ends, y_own) = x, y
    layers = (([(*x_ends, *y_ends)], _UNDECIDED), (not_stable, _NOT_STABLE), (stable, _STABLE))
    for cells, colour in layers:
        corners = [
            [(a, c), (b, c), (b, d), (a, d)] for a, b, c, d in (map(float, e) for e in cells)
        ]
        # A thin edge of the same colour closes the seams between neighbours.
        axes.add_collection(PolyCollection(corners, color=colour, linewidths=0.3))
    labels = {"stable": _STABLE, "not stable": _NOT_STABLE}
    labels[f"undecided ({float(undecided_share):.1%})"] = _UNDECIDED
    handles: list[Any] = [Patch(fc=colour, ec="0.4", label=text) for text, colour in labels.items()]
    if (
        None not in (x_own, y_own)
        and x_ends[0] <= x_own <= x_ends[1]
        and y_ends[0] <= y_own <= y_ends[1]
    ):
        point = float(x_own), float(y_own)
        handles += axes.plot(*point, "ko", mec="white", clip_on=False, label="nominal")
    axes.set(xlim=tuple(map(float, x_ends)), ylim=tuple(map(float, y_ends)))
    axes.set(xlabel=LABELS.get(x_name, x_name), ylabel=LABELS.get(y_name, y_name))
    axes.set(title="Proved at every point of each cell")
    axes.legend(
        handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=4, frameon=False
    )
    return axes
