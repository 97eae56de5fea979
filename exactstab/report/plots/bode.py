"""Modulus and phase against the frequency, with a loop's proved margins."""

from math import log, log10, pi
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, MultipleLocator

from exactstab.report.plots.marks import RED, legend_below, line_style, margin_style
from exactstab.report.plots.traces import Curve, Margin, Trace

_DECIBELS = 20 / log(10)
_TURN = 360
_LEAST_GAIN = 1e-10
"""A gain margin under this is named in the legend, but would leave no room for the curve."""


def draw_bode(ax: Axes, curve: Curve) -> None:
    """`ax` shrinks to its upper half and shows the modulus. New Axes below it show the phase."""
    below = _split(ax)
    handles: list[Artist] = []
    traces = [curve.trace] if curve.mirror is curve.trace else [curve.trace, curve.mirror]
    for index, trace in enumerate(traces):
        shown = trace.in_window
        style: dict[str, Any] = line_style(index) | {"label": curve.label("><"[index])}
        handles += ax.plot(trace.frequencies[shown], _DECIBELS * trace.logs.real[shown], **style)
        below.plot(trace.frequencies[shown], (-1) ** index * trace.degrees[shown], **style)
    ax.set(xscale="log", ylabel=f"|{curve.name}| (dB)", title=curve.title)
    ax.tick_params(labelbottom=False)
    below.set(xlabel="frequency ω (rad/s)", ylabel=f"phase of {curve.name} (degrees)")
    frequencies = curve.trace.frequencies[curve.trace.in_window]
    notes = list(curve.notes)
    if len(frequencies):
        ax.set_xlim(frequencies[0], pi / curve.period if curve.period else frequencies[-1])
    if len(curve.trace.jumps):  # A pole or zero on the boundary would take the whole scale.
        decibels = _DECIBELS * np.quantile(curve.trace.even_sizes, [0.005, 0.995])
        ax.set_ylim(min(decibels[0], 0) - 20, max(decibels[1], 0) + 20)
    if curve.period:
        notes.insert(0, f"the axis ends at the Nyquist frequency, {pi / curve.period:.4g} rad/s")
    if curve.is_loop and len(frequencies):
        handles += _draw_critical_lines(ax, below, curve)
        for margin in curve.margins:
            handles += _draw_margin(ax, below, margin, curve.trace)
    span = np.ptp(below.get_ylim())
    steps = [step for step in (15, 45, 90, 180, 360, 720) if 2 <= span / step <= 7]
    below.yaxis.set_major_locator(MultipleLocator(steps[0]) if steps else MaxNLocator(6))
    for panel in (ax, below):
        panel.grid(color="0.9")
    legend_below(below, handles, notes, drop=40)


def _split(ax: Axes) -> Axes:
    place = ax.get_subplotspec()
    if place is None:
        left, bottom, width, height = ax.get_position().bounds
        ax.set_position((left, bottom + 0.53 * height, width, 0.47 * height))
        return ax.figure.add_axes((left, bottom, width, 0.47 * height), sharex=ax)
    rows = place.subgridspec(2, 1)
    ax.set_subplotspec(rows[0])
    return ax.figure.add_subplot(rows[1], sharex=ax)


def _draw_critical_lines(ax: Axes, below: Axes, curve: Curve) -> list[Artist]:
    """A delay's phase falls without end, so its view stops soon after the gain has fallen."""
    trace = curve.trace
    degrees = trace.degrees[trace.in_window]
    marked = [m.limit.frequency for m in curve.margins if m.limit.frequency is not None]
    at_marks = [trace.degrees[trace.index_of(each)] for each in marked if np.isfinite(each)]
    matter = [degrees[0], *degrees[trace.logs.real[trace.in_window] > 0], *at_marks]
    low, high = below.get_ylim()
    low = max(low, min(matter) - _TURN)
    nearest = _critical_phase(float(np.median(degrees.clip(low))))
    low, high = min(low, nearest - 15), max(min(high, degrees.max() + 30), nearest + 15)
    if curve.mirror is trace:
        below.set_ylim(low, high)
    levels = np.arange(_critical_phase(low + _TURN / 2), high, _TURN)
    for level in levels if len(levels) <= 12 else ():
        below.axhline(level, color=RED, linestyle=":", linewidth=1)
    label = "critical point: 0 dB, and −180° up to whole turns"
    return [ax.axhline(0, color=RED, linestyle=":", linewidth=1, label=label)]


def _critical_phase(near: float) -> float:
    return _TURN * round((near + 180) / _TURN) - 180


def _draw_margin(ax: Axes, below: Axes, margin: Margin, trace: Trace) -> list[Artist]:
    """A bar as long as the proved margin. One at 0 or at infinity stands at the axis's end."""
    style: dict[str, Any] = margin_style(margin.marker) | {"label": margin.label}
    value, frequency = margin.limit
    if frequency is None or (margin.kind == "gain" and value < _LEAST_GAIN):
        return [*ax.plot([], [], **style)]
    frequency = float(np.clip(frequency, *ax.get_xlim()))
    if margin.kind == "gain":
        panel, start, stop = ax, 0.0, -20 * log10(value)
    elif margin.kind == "phase":
        phase = float(trace.degrees[trace.index_of(frequency)])
        panel, start = below, _critical_phase(phase)
        stop = start + float(value) * (1 if phase >= start else -1)
    else:
        panel, start, stop = ax, 0.0, 0.0
    for each in (ax, below):
        each.axvline(frequency, color="0.6", linewidth=0.6)
    panel.plot([frequency] * 2, [start, stop], color="0.25", linewidth=3, solid_capstyle="butt")
    low, high = panel.get_ylim()
    if not low < start < high or not low < stop < high:
        panel.set_ylim(min(low, start - 5, stop - 5), max(high, start + 5, stop + 5))
    return [*panel.plot(frequency, stop, clip_on=False, **style)]
