"""A curve along the boundary, sampled in floating point for the Nyquist and Bode pictures.

A point of the boundary has the coordinate x = log ω, or log tan(ωh/2) in discrete time. Values are
kept as their logarithms, so that none overflows.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf, log, pi, tan
from typing import NamedTuple

import numpy as np

from exactstab.model.margins import Limit, LoopMargins
from exactstab.report.plots.contours import Points, Reals

_FARTHEST = 28.0
"""The scan reaches the frequencies 10^-12 and 10^12."""
_MOST_SAMPLES = 5000
_FINEST_STEP = 1e-9
_LARGEST_CHANGE = 0.12
"""Of the logarithm, between neighbours: 7 degrees, or 1 dB."""
_LARGEST_LOG = 200.0


@dataclass(frozen=True)
class Trace:
    """Samples at rising frequencies. Those `in_window` cover the range in which much happens."""

    frequencies: Reals
    logs: Points
    in_window: np.ndarray

    @property
    def values(self) -> Points:
        size = np.exp(self.logs.real.clip(-_LARGEST_LOG, _LARGEST_LOG))
        return np.asarray(size * np.exp(1j * self.logs.imag), complex)

    @property
    def jumps(self) -> np.ndarray:
        """The samples just past a pole or a zero on the boundary, where the phase leaps."""
        is_close = np.diff(np.log(self.frequencies)) < 10 * _FINEST_STEP
        return np.flatnonzero(is_close & (abs(_wrapped(np.diff(self.logs.imag))) > 1)) + 1

    @property
    def degrees(self) -> Reals:
        """The unwrapped phase. It starts at 90° for each power of s, and falls at a pole."""
        if len(self.logs) < 2:
            return np.degrees(self.logs.imag)
        turns, sizes = _wrapped(np.diff(self.logs.imag)), self.logs.real
        for after in self.jumps:
            is_pole = sizes[after - 1] > sizes[max(after - 9, 0)]
            turns[after - 1] = turns[after - 1] % (2 * pi) - 2 * pi * is_pole
        slope = (sizes[1] - sizes[0]) / log(self.frequencies[1] / self.frequencies[0])
        expected = slope * pi / 2 - 0.1  # So that a negative gain starts at -180°.
        start = expected + _wrapped(self.logs.imag[:1] - expected)
        return np.asarray(np.degrees(np.cumsum(np.concatenate([start, turns]))), float)

    @property
    def even_sizes(self) -> Reals:
        """log |value| at even steps of log ω across the window, which pass over narrow spikes."""
        xs, sizes = np.log(self.frequencies[self.in_window]), self.logs.real[self.in_window]
        if not len(xs):
            return np.zeros(0)
        return np.asarray(np.interp(np.linspace(xs[0], xs[-1], 499), xs, sizes), float)

    def index_of(self, frequency: float) -> int:
        return int(np.argmin(abs(self.frequencies - min(frequency, self.frequencies[-1]))))


class Margin(NamedTuple):
    """One end of a proved margin. `kind` is "gain", "phase" or "delay"."""

    kind: str
    label: str
    limit: Limit
    marker: str


@dataclass(frozen=True)
class Curve:
    """The L of a loop, or else a characteristic function F.

    `mirror` has the conjugates of the values at -ω. With real coefficients it is `trace` itself.
    """

    trace: Trace
    mirror: Trace
    is_loop: bool
    period: float | None
    title: str
    margins: Sequence[Margin]
    notes: Sequence[str]
    is_decided: bool

    @property
    def name(self) -> str:
        return "L" if self.is_loop else "F"

    def label(self, sign: str) -> str:
        point = "iω" if self.period is None else "exp(iωh)"
        return f"{self.name}({point}), ω {sign} 0"


def margins_to_mark(margins: LoopMargins) -> list[Margin]:
    """Those that have an end."""
    least, most, phase, delay, _ = margins
    found = []
    for words, limit, marker in (("up to", most, "s"), ("down to", least, "v")):
        if limit and limit.value:
            gain = float(limit.value)
            text = f"{words} {gain:g} ({20 * np.log10(gain):+.2f} dB)"
            found.append(Margin("gain", text, limit, marker))
    if phase:
        found.append(Margin("phase", f"{float(phase.value):g}°", phase, "o"))
    if delay:
        found.append(Margin("delay", f"{float(delay.value):g} more", delay, "x"))
    return [
        each._replace(label=f"proved {each.kind} margin: {each.label}{_place(each.limit)}")
        for each in found
    ]


def _place(limit: Limit) -> str:
    if limit.frequency is None:
        return ""
    return (
        ", at high frequencies" if limit.frequency == inf else f", at {limit.frequency:.4g} rad/s"
    )


def trace_of(
    logarithm: Callable[[float], complex],
    period: float | None,
    delay: float,
    is_loop: bool,
    marked: Sequence[float],
) -> Trace:
    """`logarithm` takes x. `delay` is the longest one, and the `marked` frequencies are sampled."""
    known: dict[float, complex] = {}

    def sampled(xs: Reals) -> tuple[Reals, Points]:
        known.update((x, logarithm(x)) for x in map(float, xs) if x not in known)
        logs = np.array([known[x] for x in xs], complex)
        return xs[np.isfinite(logs)], logs[np.isfinite(logs)]

    def coordinate(frequency: float) -> float:
        return log(frequency if period is None else tan(frequency * period / 2))

    highest = inf if period is None else pi / period
    landmarks = [coordinate(each) for each in marked if 0 < each < highest]
    # The offset keeps the scan off round frequencies, where poles like to lie.
    scan, logs = sampled(np.arange(-_FARTHEST, _FARTHEST, 0.5) + 0.0137)
    low, high = _window(scan, logs.real, landmarks, delay if period is None else 0.0, is_loop)
    if period is not None:
        low, high = min(low, -3.0), max(high, 4.0)

    parts = [np.arange(low, high, 0.1), np.array([high, *landmarks]), scan[scan < low]]
    if period is not None or not delay:
        parts.append(scan[scan > high])
    if delay:  # Steps of less than a turn, so that refinement misses none.
        last = np.exp(high) if period is None else highest
        steps = np.linspace(0, last, int(min(last * delay, _MOST_SAMPLES // 2)) + 2)[1:-1]
        parts.append(np.array([coordinate(each) for each in steps]))
    xs, logs = sampled(np.unique(np.concatenate(parts).round(12)))
    for _ in range(32):
        change = np.diff(logs)
        sizes = np.hypot(change.real, _wrapped(change.imag))
        is_inside = (xs[1:] > low) & (xs[:-1] < high)
        is_coarse = is_inside & (sizes > _LARGEST_CHANGE) & (np.diff(xs) > _FINEST_STEP)
        worst_first = sorted(np.flatnonzero(is_coarse), key=lambda index: -sizes[index])
        chosen = np.array(worst_first[: max(_MOST_SAMPLES - len(xs), 0)], int)
        if not len(chosen):
            break
        xs, logs = sampled(np.union1d(xs, (xs[chosen] + xs[chosen + 1]) / 2))

    frequencies = np.exp(xs) if period is None else 2 * np.arctan(np.exp(xs)) / period
    return Trace(frequencies, logs, (xs >= low) & (xs <= high))


def _window(
    scan: Reals, sizes: Reals, landmarks: list[float], delay: float, is_loop: bool
) -> tuple[float, float]:
    """The range of x that holds the landmarks, the bends of the modulus and a loop's crossovers."""
    bends = abs(np.diff(sizes, 2))
    features = list(scan[1:-1][bends > max(0.1 * min(bends.max(initial=0), 0.25), 1e-9)])
    crossovers = list(scan[1:][np.diff(sizes > 0)]) if is_loop else []
    features += [*landmarks, *crossovers, *([-log(delay)] if delay else [])]
    low, high = min(features, default=0.0) - 2, max(features, default=0.0) + 2
    if delay:
        # A delay turns the curve without end, so it is followed only for some turns.
        never_settles = high > _FARTHEST - 2
        wanted = max((x + 1 for x in crossovers if x < log(400 / delay)), default=-inf)
        enough = log((30 if is_loop or never_settles else 400) / delay)
        high = max(min(high, max(enough, wanted)), log(15 / delay), *(x + 1 for x in landmarks))
    return low, high


def _wrapped(angles: Reals) -> Reals:
    return (angles + pi) % (2 * pi) - pi
