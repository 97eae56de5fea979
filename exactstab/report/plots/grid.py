"""A picture of verdicts on a grid."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from exactstab.model.finding import Verdict
from exactstab.report.plots.figures import new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Four clearly different lightnesses, so that the picture survives grey print.
_COLOURS = {
    Verdict.STABLE: "#a6cee3",
    Verdict.MARGINAL: "#1a1a1a",
    Verdict.UNSTABLE: "#ffffff",
    Verdict.UNDECIDED: "#b15928",
}
LABELS = {
    "alpha": r"order $\alpha$",
    "memory": "memory length",
    "h": "period $h$",
    "gain": "gain $k$",
}


def draw_grid(x_name: str, y_name: str, cells: Sequence[tuple[Any, ...]], ax: Axes | None) -> Axes:
    """`cells` are (x, y, verdict, roots outside, norm condition), with y running fastest."""
    axes: Axes = new_axes(ax)
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    xs, ys = (np.array(sorted({cell[i] for cell in cells}), dtype=float) for i in (0, 1))
    codes = np.array([list(_COLOURS).index(cell[2]) for cell in cells]).reshape(len(xs), len(ys)).T
    colours = ListedColormap(list(_COLOURS.values()))
    axes.pcolormesh(_edges(xs), _edges(ys), codes, cmap=colours, vmin=-0.5, vmax=3.5)
    handles: list[Any] = [
        Patch(facecolor=colour, edgecolor="0.4", label=str(verdict))
        for code, (verdict, colour) in enumerate(_COLOURS.items())
        if code in codes
    ]
    if covered := [(float(cell[0]), float(cell[1])) for cell in cells if cell[4]]:
        label = "norm condition holds (sufficient only)"
        handles += axes.plot(*zip(*covered), "k.", markersize=2, label=label)
    axes.set(xlabel=LABELS.get(x_name, x_name), ylabel=LABELS.get(y_name, y_name))
    axes.set(xscale=_scale(xs), yscale=_scale(ys), title="Proved verdicts at the grid's points")
    axes.legend(
        handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=3, frameon=False
    )
    return axes


def _scale(values: Any) -> str:
    geometric = len(values) > 2 and values[0] > 0 and values[-1] > 10 * np.median(values)
    return "log" if geometric else "linear"


def _edges(values: Any) -> Any:
    """Each cell reaches halfway to its neighbours."""
    if _scale(values) == "log":
        return np.exp(_midpoints(np.log(values)))
    return _midpoints(values)


def _midpoints(values: Any) -> Any:
    if len(values) == 1:
        return values + np.array([-0.5, 0.5])
    padded = np.pad(values, 1, mode="reflect", reflect_type="odd")
    return (padded[1:] + padded[:-1]) / 2
