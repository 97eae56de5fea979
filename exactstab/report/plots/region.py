"""The plane of the f-poles: contours, the shaded stable region, marks, and zoomed insets."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch, Polygon
from matplotlib.path import Path

from exactstab.model.finding import Verdict
from exactstab.report.plots.contours import (
    Contour,
    Points,
    Reals,
    View,
    distances,
    require_drawable,
    resolution,
)
from exactstab.report.plots.marks import (
    STABLE_SHADE,
    Group,
    Layer,
    groups_of,
    legend_below,
    line_style,
)
from exactstab.report.plots.names import title_of

_TOO_NEAR = 0.04
"""In radii of the view. A mark this near to a contour covers the gap between them."""
_INSET_PLACES = ((1.05, 0.53, 0.42, 0.42), (1.05, 0.0, 0.42, 0.42))


def draw_region(ax: Axes, layers: Sequence[Layer]) -> None:
    """Shade where an f-pole is stable under every layer. Insets go to the right of `ax`."""
    contours = [Contour(layer.operator) for layer in layers]
    groups = groups_of(layers)
    view = view_of(contours, [point for group in groups for point in group.points])
    shade, lines, marks = _draw_plane(ax, view, contours, groups)
    for line, layer in zip(lines, layers):
        verdict = f": {layer.verdict}" if layer.verdict else ""
        line.set_label(layer.name + verdict if layer.name else "contour")
    several = len(set(contours)) > 1
    shade.set_label("stable region" + " common to all" * several)

    for place, (zoom, resolved) in zip(_INSET_PLACES, _zooms(view, layers, contours)):
        inset = ax.inset_axes(place)
        _draw_plane(inset, zoom, contours, groups)
        inset.set(xticks=[], yticks=[])
        width = f"zoom, {2 * zoom.radius:.2g} wide"
        inset.set_title(width if resolved else "too near to draw apart", fontsize="small", pad=3)
        ax.indicate_inset_zoom(inset, edgecolor="0.3", linewidth=0.6)

    symbol = "z" if all(c.operator.is_plain_z for c in contours) else "w"
    title = title_of([layer.operator for layer in layers])
    if not layers[0].name and layers[0].verdict:
        title += f": {layers[0].verdict}"
    ax.set(xlabel=f"Re {symbol}", ylabel=f"Im {symbol}", title=title)
    notes = dict.fromkeys(note for layer in layers for note in layer.notes)
    legend_below(ax, [*lines, shade, *marks], list(notes))


def view_of(contours: Sequence[Contour], points: Sequence[complex]) -> View:
    """A square that holds the points and the contours, or of an endless contour its near part."""
    shown = np.concatenate([np.array(points, complex), *(c.landmarks for c in contours)])
    if all(contour.is_wedge for contour in contours):
        shown = np.append(shown, (abs(shown).max() or 1) * np.array([-0.5, 0.5]))
    low = complex(shown.real.min(), shown.imag.min())
    high = complex(shown.real.max(), shown.imag.max())
    radius = 0.56 * max((high - low).real, (high - low).imag)
    require_drawable(radius)
    return View((low + high) / 2, radius)


def _draw_plane(
    ax: Axes, view: View, contours: Sequence[Contour], groups: Sequence[Group]
) -> tuple[Artist, list[Artist], list[Artist]]:
    """Shade everything, then blank what is unstable.

    The blanked path winds round each point once for each root outside. Paths are filled where
    their winding number is not zero, so this is right for contours that cross themselves.
    """
    loops, lines, marks = [], list[Artist](), list[Artist]()
    for index, contour in enumerate(contours):
        trace = contour.trace(view)
        loops += [view.clamped(trace)[::-1], *[view.corners()] * contour.far_count]
        near = np.where(view.clamped(trace) == trace, trace, np.nan)
        lines += ax.plot(near.real, near.imag, **line_style(index))
    shade = Polygon(_pairs(view.corners()), facecolor=STABLE_SHADE, linewidth=0, zorder=0.1)
    unstable = Path.make_compound_path(
        *(Path(_pairs(np.append(loop, loop[0])), closed=True) for loop in loops)
    )
    ax.add_artist(shade)
    ax.add_artist(PathPatch(unstable, facecolor="white", linewidth=0, zorder=0.2, snap=False))
    for group in groups:
        points = np.array(group.points)
        marks += ax.plot(points.real, points.imag, label=group.label, **group.style)
    x, y, radius = view.centre.real, view.centre.imag, view.radius
    ax.set(xlim=(x - radius, x + radius), ylim=(y - radius, y + radius), aspect="equal")
    if abs(y) < radius:
        ax.axhline(0, color="0.7", linewidth=0.5, zorder=1)
    if abs(x) < radius:
        ax.axvline(0, color="0.7", linewidth=0.5, zorder=1)
    return shade, lines, marks


def _pairs(points: Points) -> Reals:
    return np.column_stack([points.real, points.imag])


def _zooms(
    view: View, layers: Sequence[Layer], contours: Sequence[Contour]
) -> list[tuple[View, bool]]:
    """Views of the marks nearest to their contours, top first, and whether each shows the gap."""
    near: list[tuple[float, complex, Contour]] = []
    for layer, contour in zip(layers, contours):
        everywhere = [mark.at for mark in layer.marks if mark.side is not Verdict.MARGINAL]
        points = [
            at
            for at in everywhere
            if at.imag >= 0 or all(abs(at.conjugate() - o) > 1e-9 * abs(at) for o in everywhere)
        ]
        gaps = distances(np.array(points, complex), contour.trace(view))
        near += [
            (gap, at, contour) for gap, at in zip(gaps, points) if gap < _TOO_NEAR * view.radius
        ]
    near.sort(key=lambda entry: entry[0])

    zooms: list[tuple[View, bool]] = []
    while near and len(zooms) < len(_INSET_PLACES):
        point = near[0][1]
        least = resolution(point, view)
        gaps = np.array([c.distance(point, view) for _, at, c in near if abs(at - point) <= least])
        radius = max(min(max(1.6 * gaps.max(), 4 * gaps.min()), 10 * gaps.min()), least)
        zooms.append((View(point, radius), gaps.min() > radius / 20))
        # A neighbour needs no inset of its own if this one shows it clear of the contour.
        near = [
            (gap, at, contour)
            for gap, at, contour in near
            if abs(at - point) > (0.9 * radius if gap > radius / 20 else least)
        ]
    return sorted(zooms, key=lambda zoom: (-zoom[0].centre.imag, -zoom[0].centre.real))
