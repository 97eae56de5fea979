"""A picture of a time response."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING, Any

from exactstab.report.plots.figures import new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_response(
    steps: Any, curves: dict[str, Any], quantity: str, arithmetic: str, ax: Axes | None
) -> Axes:
    axes: Axes = new_axes(ax)
    for (name, values), style in zip(curves.items(), cycle(["-", "--", ":", "-."])):
        axes.plot(
            steps, values, linestyle=style, marker="." if len(steps) <= 60 else "", label=name
        )
    axes.set(xlabel="step $t$", ylabel=quantity, title=f"Simulated response ({arithmetic})")
    axes.grid(color="0.9")
    if len(curves) <= 12:
        axes.legend()
    return axes
