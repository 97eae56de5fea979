"""The roots in the z-plane with the unit circle, or in the s-plane with the imaginary axis."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from exactstab.model.finding import Verdict
from exactstab.report.plots.contours import require_drawable
from exactstab.report.plots.marks import STABLE_SHADE, Mark, legend_below, mark_style
from exactstab.report.text.layout import plural

_PLACES = {
    "z": ("inside", "exactly on the circle", "outside", "undecided"),
    "s": ("on the left", "exactly on the axis", "on the right", "undecided"),
}
_SIDES = (Verdict.STABLE, Verdict.MARGINAL, Verdict.UNSTABLE, Verdict.UNDECIDED)


class RootPicture(NamedTuple):
    """`plane` is "s" or "z". `roots` holds each root as often as its multiplicity."""

    plane: str
    roots: Sequence[Mark]
    title: str
    notes: Sequence[str]
    is_decided: bool


def draw_roots(ax: Axes, picture: RootPicture) -> None:
    plane, roots = picture.plane, picture.roots
    frame = _frame_circle if plane == "z" else _frame_half_plane
    handles = [frame(ax, [root.at for root in roots])]
    for side, place in zip(_SIDES, _PLACES[plane]):
        points = np.array([root.at for root in roots if root.side is side])
        if len(points):
            size = 5 if len(points) <= 100 else 2.5
            style = mark_style("o" if side is Verdict.STABLE else "D", side)
            style |= {"markersize": size, "markeredgewidth": size / 7}
            label = f"{plural(len(points), 'root')} {place}"
            handles += ax.plot(points.real, points.imag, label=label, **style)
    ax.axhline(0, color="0.7", linewidth=0.5, zorder=1)
    ax.axvline(0, color="0.7", linewidth=0.5, zorder=1)
    ax.set(xlabel=f"Re {plane}", ylabel=f"Im {plane}", title=picture.title)
    legend_below(ax, handles, picture.notes)


def _frame_circle(ax: Axes, points: Sequence[complex]) -> Artist:
    reach = 1.12 * max([1.0, *(max(abs(point.real), abs(point.imag)) for point in points)])
    require_drawable(reach)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    circle = Circle((0, 0), 1, facecolor=STABLE_SHADE, edgecolor="black", label="unit circle")
    return ax.add_patch(circle)


def _frame_half_plane(ax: Axes, points: Sequence[complex]) -> Artist:
    """Each axis has its own scale, since growth rates are often far smaller than frequencies."""
    size = max(map(abs, points), default=0.0) or 1.0
    require_drawable(size)
    reals = [0.0, *(point.real for point in points)]
    width = max(reals) - min(reals)
    pad = 0.15 * (width if width > 1e-12 * size else size)
    height = 1.15 * (max((abs(point.imag) for point in points), default=0.0) or size)
    left = min(reals) - pad
    ax.set(xlim=(left, max(reals) + pad), ylim=(-height, height))
    ax.axvline(0, color="black", linewidth=1, zorder=2)
    return ax.axvspan(left, 0, color=STABLE_SHADE, zorder=0, label="stable half-plane")
