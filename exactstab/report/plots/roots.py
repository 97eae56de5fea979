"""The roots in the z-plane, with the unit circle."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from exactstab.model.finding import Verdict
from exactstab.report.plots.contours import require_drawable
from exactstab.report.plots.marks import STABLE_SHADE, Mark, legend_below, mark_style
from exactstab.report.text.layout import plural

_PLACES = {
    Verdict.STABLE: "inside",
    Verdict.MARGINAL: "exactly on the circle",
    Verdict.UNSTABLE: "outside",
    Verdict.UNDECIDED: "undecided",
}


def draw_roots(ax: Axes, roots: Sequence[Mark], title: str, notes: Sequence[str]) -> None:
    """`roots` holds each root as often as its multiplicity."""
    circle = Circle((0, 0), 1, facecolor=STABLE_SHADE, edgecolor="black", label="unit circle")
    handles: list[Artist] = [ax.add_patch(circle)]
    for side, place in _PLACES.items():
        points = np.array([root.at for root in roots if root.side is side])
        if len(points):
            size = 5 if len(points) <= 100 else 2.5
            style = mark_style("o" if side is Verdict.STABLE else "D", side)
            style |= {"markersize": size, "markeredgewidth": size / 7}
            label = f"{plural(len(points), 'root')} {place}"
            handles += ax.plot(points.real, points.imag, label=label, **style)
    reach = 1.12 * max([1.0, *(max(abs(root.at.real), abs(root.at.imag)) for root in roots)])
    require_drawable(reach)
    ax.axhline(0, color="0.7", linewidth=0.5, zorder=1)
    ax.axvline(0, color="0.7", linewidth=0.5, zorder=1)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set(xlabel="Re z", ylabel="Im z", title=title)
    legend_below(ax, handles, notes)
