"""A loop's Nyquist curve round -1, and a characteristic function's curve round 0."""

from math import ceil, log, radians
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from exactstab.report.plots.contours import Points, View
from exactstab.report.plots.marks import RED, legend_below, line_style, margin_style
from exactstab.report.plots.traces import Curve, Margin, Trace

_GUIDE: dict[str, Any] = {"fill": False, "edgecolor": "0.55", "linestyle": ":", "linewidth": 0.8}
_WHOLE_CURVE, _FARTHEST_MARK = 4.0, 12.0
"""How far from 0 a loop's view is widened for its whole curve, and for a point on the real axis."""


def draw_nyquist(ax: Axes, curve: Curve) -> None:
    handles, notes = (_draw_loop if curve.is_loop else _draw_wound)(ax, curve)
    ax.axhline(0, color="0.7", linewidth=0.5, zorder=1)
    ax.axvline(0, color="0.7", linewidth=0.5, zorder=1)
    ax.set(aspect="equal", title=curve.title)
    legend_below(ax, handles, [*notes, *curve.notes], drop=36 if curve.is_loop else 12)


def _draw_loop(ax: Axes, curve: Curve) -> tuple[list[Artist], list[str]]:
    values = curve.trace.values
    marks = [_margin_point(margin, curve.trace) for margin in curve.margins]
    view = _loop_view(np.concatenate([values, curve.mirror.values.conj()]), marks)
    halves = [_broken(view.clamped(each.values), each) for each in (curve.trace, curve.mirror)]
    handles = _draw_halves(ax, curve, halves, view)
    handles.append(ax.add_patch(Circle((0, 0), 1, label="|L| = 1", **_GUIDE)))
    handles += _draw_critical_point(ax, -1)
    for margin, point in zip(curve.margins, marks):
        is_seen = point is not None and view.offset(np.array([point]))[0] <= 1
        label = margin.label + " (out of view)" * (point is not None and not is_seen)
        shown = np.array([point] if is_seen else [], complex)
        handles += ax.plot(shown.real, shown.imag, label=label, **margin_style(margin.marker))
        if point is not None and margin.kind == "phase":
            ax.plot([0, point.real], [0, point.imag], color="0.4", linewidth=0.7)
    ax.set(xlabel="Re L", ylabel="Im L")
    leaves_view = view.offset(values).max(initial=0) > 1
    return handles, ["the curve goes on outside the view"] * bool(leaves_view)


def _margin_point(margin: Margin, trace: Trace) -> complex | None:
    """The point that the change would move to -1."""
    value, frequency = margin.limit
    if margin.kind == "gain":
        return complex(-1 / float(value))
    if frequency is None or not value:
        return None
    on_curve = complex(trace.values[trace.index_of(frequency)])
    if margin.kind == "delay":
        return on_curve
    return complex(-np.exp(1j * radians(value) * (1 if on_curve.imag <= 0 else -1)))


def _loop_view(values: Points, marks: list[complex | None]) -> View:
    """It holds the unit circle, the margins, and the nearest pass to the left of -1."""
    crossings = values[1:][np.diff(values.imag > 0) & (values.real[1:] < -1)]
    wanted = [*marks, *sorted(crossings, key=abs)[:1]]
    points = [1 + 1j, -1.3 - 1j, *(p for p in wanted if p and abs(p) < _FARTHEST_MARK)]
    is_small = abs(values).max(initial=0) < _WHOLE_CURVE
    return _view_round(np.array([*points, *(values if is_small else (-2 - 2j, 2j))]))


def _view_round(points: Points) -> View:
    low = complex(points.real.min(), points.imag.min())
    high = complex(points.real.max(), points.imag.max())
    return View((low + high) / 2, 0.56 * max((high - low).real, (high - low).imag))


def _broken(points: Points, trace: Trace) -> Points:
    """With a gap at each pole on the boundary, through which no line may be drawn."""
    return np.insert(points, trace.jumps, complex(np.nan, np.nan))


def _draw_wound(ax: Axes, curve: Curve) -> tuple[list[Artist], list[str]]:
    """F spans many decades, so a value is drawn in its direction at log10(1 + |F|/unit)."""
    traces = curve.trace, curve.mirror
    # Past its window an unbounded F only runs straight out.
    ends = [np.flatnonzero(each.in_window).max(initial=0) + 1 for each in traces]
    kept = [t.logs if curve.period else t.logs[:end] for t, end in zip(traces, ends)]
    sizes = np.concatenate([each.even_sizes for each in traces]) / log(10)
    unit = int(np.floor(np.quantile(sizes, 0.2))) if len(sizes) else 0

    def radius(log_size: Any) -> Any:
        return np.logaddexp(0, log_size - unit * log(10)) / log(10)

    halves = [radius(logs.real) * np.exp(1j * logs.imag) for logs in kept]
    reach = max(float(abs(np.concatenate(halves)).max(initial=0)), 0.35)
    handles = _draw_halves(ax, curve, halves, View(0, 1.1 * reach))
    handles += _draw_critical_point(ax, 0)
    step = ceil(reach / 4)
    for decade in range(unit + step * (step > 1), unit + ceil(reach) + 1, step):
        if (ring := float(radius(decade * log(10)))) < 1.08 * reach:
            ax.add_patch(Circle((0, 0), ring, **_GUIDE))
            corner = ring * 0.5**0.5
            ax.text(corner, corner, f"$10^{{{decade}}}$", color="0.3", fontsize="x-small")
    ax.set(xticks=[], yticks=[])
    notes = ["the angle is that of F; the rings give |F| on a compressed scale"]
    if curve.period is None and len(kept[0]):
        last = curve.trace.frequencies[len(kept[0]) - 1]
        notes.append(f"drawn up to {last:.3g} rad/s, without the large arc that closes it")
    return handles, notes


def _draw_halves(ax: Axes, curve: Curve, halves: list[Points], view: View) -> list[Artist]:
    """Both halves of the curve, with arrows towards rising ω."""
    handles: list[Artist] = []
    for index, points in enumerate((halves[0], halves[1][::-1].conj())):
        style: dict[str, Any] = line_style(index) | {
            "linewidth": 0.9 if index else 1.5,
            "zorder": 3 - index,
        }
        handles += ax.plot(points.real, points.imag, label=curve.label("><"[index]), **style)
        is_seen = view.offset(points) < 0.95
        lengths = np.cumsum(np.where(is_seen[1:] & is_seen[:-1], abs(np.diff(points)), 0))
        for share in (0.2, 0.5, 0.8) if lengths.any() else ():
            at = int(np.searchsorted(lengths, share * lengths[-1]))
            tail, head = ((point.real, point.imag) for point in points[at : at + 2])
            arrow = {"arrowstyle": "-|>", "color": style["color"], "shrinkA": 0, "shrinkB": 0}
            ax.annotate("", head, tail, arrowprops=arrow | {"linewidth": 0, "mutation_scale": 14})
    centre, radius = view
    ax.set_xlim(centre.real - radius, centre.real + radius)
    ax.set_ylim(centre.imag - radius, centre.imag + radius)
    return handles


def _draw_critical_point(ax: Axes, at: int) -> list[Artist]:
    label = f"critical point {at}".replace("-", "−")
    return [*ax.plot(at, 0, "+", color=RED, markersize=12, mew=2, zorder=5, label=label)]
