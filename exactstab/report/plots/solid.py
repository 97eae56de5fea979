"""The stability solid: the contour at each order, stacked along α."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from exactstab.model.finding import Verdict
from exactstab.report.plots.contours import Contour
from exactstab.report.plots.marks import Layer, legend_below, mark_style
from exactstab.report.plots.names import title_of
from exactstab.report.plots.region import view_of


def draw_solid(ax: Any, layers: Sequence[Layer]) -> None:
    """On 3D Axes, one section for each layer, with its marks at the height of its order."""
    contours = [Contour(layer.operator) for layer in layers]
    view = view_of(contours, [mark.at for layer in layers for mark in layer.marks])
    orders = [float(layer.operator.alpha) for layer in layers]
    for contour, alpha in zip(contours, orders):
        trace = contour.trace(view)
        trace = np.where(view.offset(trace) <= 1, trace, np.nan)
        colour = (0.55 - 0.27 * alpha, 0.7 - 0.3 * alpha, 0.85 - 0.25 * alpha)
        handles = ax.plot(trace.real, trace.imag, alpha, color=colour, linewidth=1.1)
    operator = layers[0].operator
    side = "inside" if operator.is_forward else "outside"
    simple = not operator.is_short_fraction
    handles[0].set_label("contour at one order" + f"; stable {side}" * simple)
    for verdict in Verdict:
        found = [
            (mark.at.real, mark.at.imag, alpha)
            for layer, alpha in zip(layers, orders)
            for mark in layer.marks
            if mark.side is verdict
        ]
        if found:
            style = mark_style("X", verdict) | {"markersize": 6, "markeredgewidth": 0.6}
            handles += ax.plot(*zip(*found), label=f"f-pole: {verdict}", **style)
    x, y, radius = view.centre.real, view.centre.imag, view.radius
    ax.set(xlim=(x - radius, x + radius), ylim=(y - radius, y + radius), zlim=(0, 2))
    ax.set_xlabel("Re w", labelpad=6)
    ax.set_ylabel("Im w", labelpad=6)
    ax.set_zlabel("α")
    ax.set_title("Stability solid: " + title_of([operator], free=["alpha"]))
    ax.locator_params(nbins=5)
    ax.set_box_aspect((1, 1, 1), zoom=0.92)
    ax.view_init(elev=28, azim=-50)
    legend_below(ax, handles, drop=14)
