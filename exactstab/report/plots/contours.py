"""The contour w(exp(iθ)) in floating point. It is for drawing only: no verdict rests on it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from math import pi, sin
from typing import NamedTuple, TypeAlias, cast

import numpy as np
from flint import acb, acb_poly, arb, ctx
from numpy.typing import NDArray

from exactstab.model.errors import InputError
from exactstab.model.exact.numbers import to_fmpq
from exactstab.model.operators import Operator

Reals: TypeAlias = NDArray[np.float64]
Points: TypeAlias = NDArray[np.complex128]

_SUMMED_UP_TO = 200
_MOST_SAMPLES = 40_000
_OUTWARDS = 1e-14
"""A rational operator is sampled this far outside the circle, so as to pass its poles on it."""
_LARGEST = 1e100
_REACH = 20


class View(NamedTuple):
    """The square of the plane within `radius` of `centre` in each coordinate."""

    centre: complex
    radius: float

    def corners(self) -> Points:
        """Anticlockwise, the corners of the larger square in which a trace is valid."""
        reach = _REACH * self.radius
        return np.array([self.centre + reach * way for way in (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j)])

    def offset(self, points: Points) -> Reals:
        """How far out each point is, in radii: at most 1 for those in view."""
        shifted = (points - self.centre) / self.radius
        return np.maximum(abs(shifted.real), abs(shifted.imag))

    def clamped(self, points: Points) -> Points:
        """Far points moved in to the larger square, which keeps winding numbers inside it."""
        high, _, low, _ = self.corners()
        real, imag = points.real.clip(low.real, high.real), points.imag.clip(low.imag, high.imag)
        return np.asarray(real + 1j * imag, complex)


def require_drawable(size: float) -> None:
    if not 1 / _LARGEST < size < _LARGEST:
        raise InputError("the numbers are too large or too small to draw; rescale A or h")


@dataclass(frozen=True)
class Contour:
    """An f-pole λ has `far_count` roots outside, less the winding number of a trace round λ."""

    operator: Operator

    @property
    def is_wedge(self) -> bool:
        """Whether the contour is two rays, as for the continuous scheme and Tustin's."""
        return self.operator.degree is None and self.operator.beta < _OUTWARDS

    @cached_property
    def far_count(self) -> int:
        """The roots outside for a very large f-pole: the poles of w outside the unit circle."""
        if not self.operator.is_short_fraction:
            return int(self.operator.is_forward)
        return (self.operator.degree or 0) - int(np.sum(abs(self._poles) < 1 + _OUTWARDS))

    @cached_property
    def landmarks(self) -> Points:
        """What a picture should take in: the whole contour, unless it runs off to infinity."""
        if self.is_wedge:
            return np.zeros(1, complex)
        values = self._samples[1]
        limit = 30 * np.median(abs(self.values(np.linspace(0.01, 3.13, 32))))
        if abs(values).max() > limit:
            values = values[abs(values) <= limit / 6]
        return np.concatenate([values, values.conj()])

    def values(self, theta: Reals) -> Points:
        """w(exp(iθ)) for θ from 0 to π, at a cost that is bounded in the memory length."""
        operator = self.operator
        if self.operator.is_short_fraction:
            return self._fraction_at(theta)
        alpha, q = float(operator.alpha), np.exp(-1j * theta)
        if operator.memory:
            body = _series(alpha, operator.memory, theta)
            if operator.normalized:
                at_one = _series(alpha, operator.memory, np.zeros(1))
                body = (body - at_one) / (1 - at_one)
        else:
            body = (-np.expm1(-1j * theta) / (1 + float(operator.weight) * q)) ** alpha
        values: Points = self._gain * (body / q if operator.is_forward else body)
        return values

    def trace(self, view: View) -> Points:
        """The closed contour in order of θ, sampled finely enough to be drawn in `view`."""
        evaluate: Callable[[Reals], Points] = self.values
        if self.is_wedge:
            far = abs(view.centre) + 3 * _REACH * view.radius
            evaluate = partial(_wedge, float(self.operator.alpha) * pi / 2, far)
            steps = np.linspace(0, 2, 129)
            values = evaluate(steps)
        else:
            steps, values = self._samples
        centre = complex(view.centre.real, abs(view.centre.imag))
        for _ in range(64):
            away = np.minimum(abs(values - centre), abs(values.conj() - centre))
            allowed = np.maximum(np.minimum(away[:-1], away[1:]), view.radius) / 25
            middle = (steps[:-1] + steps[1:]) / 2
            coarse = (abs(np.diff(values)) > allowed) & (steps[:-1] < middle) & (middle < steps[1:])
            if not coarse.any() or len(steps) > _MOST_SAMPLES:
                break
            places = np.flatnonzero(coarse) + 1
            steps = np.insert(steps, places, middle[coarse])
            values = np.insert(values, places, evaluate(middle[coarse]))
        return np.concatenate([values, values[::-1].conj()])

    def distance(self, point: complex, view: View) -> float:
        """From `point` to the contour, zooming in from `view` until floating point gives out."""
        radius = view.radius
        while True:
            gap = float(distances(np.array([point]), self.trace(View(point, radius)))[0])
            if gap > radius / 100 or radius <= resolution(point, view):
                return gap
            radius /= 100

    @cached_property
    def _gain(self) -> float:
        operator = self.operator
        base = arb(to_fmpq((1 + operator.weight) / operator.h))
        gain = float(base ** arb(to_fmpq(operator.alpha)))
        require_drawable(gain)
        return gain

    @cached_property
    def _samples(self) -> tuple[Reals, Points]:
        """Even steps, and more where the contour turns fast: near θ = 0 and near poles of w."""
        memory = self.operator.memory or 1
        parts = [np.linspace(0, pi, 257), np.geomspace(1e-4 / memory, 0.1, 100)]
        if self.operator.is_short_fraction:
            for pole in self._poles[abs(abs(self._poles) - 1) < 0.05]:
                width = max(abs(abs(pole) - 1), _OUTWARDS)
                parts.append(abs(np.angle(pole)) + width * np.array([-3, -1, 0, 1, 3]))
        else:  # The ripples of a finite memory die away from θ = 0.
            parts.append(np.linspace(0, pi * min(1, 250 / memory), min(12 * memory, 3000)))
        theta = np.unique(np.concatenate(parts).clip(0, pi))
        values = self.values(theta)
        require_drawable(float(np.median(abs(values))))
        return theta, values

    @property
    def _bits(self) -> int:
        return 192 + 4 * (self.operator.degree or 0)

    @cached_property
    def _sides(self) -> tuple[acb_poly, acb_poly]:
        top, bottom = self.operator.fraction()
        with ctx.workprec(self._bits):
            return top.ball(), bottom.ball()

    @cached_property
    def _poles(self) -> Points:
        bottom = self.operator.fraction()[1].rational
        assert bottom is not None  # Only the gain can be irrational, and it is in the numerator.
        with ctx.workprec(64):
            found = cast(list[tuple[acb, int]], bottom.complex_roots())  # FLINT's stub is wrong
        return np.array([complex(root) for root, times in found for _ in range(times)], complex)

    def _fraction_at(self, theta: Reals) -> Points:
        """In high precision, since the terms of an approximant cancel by bits per degree."""
        top, bottom = self._sides
        with ctx.workprec(self._bits):
            circle = (acb(_OUTWARDS, float(angle)).exp().mid() for angle in theta)
            ratios = (top(z).mid() / bottom(z).mid() for z in circle)
            huge = arb(_LARGEST) ** 1.5
            return np.array([complex(w if abs(w) < huge else w.sgn() * huge) for w in ratios])


def resolution(point: complex, view: View) -> float:
    """The radius of the smallest view round `point` that floating point draws faithfully."""
    return 1e-11 * (abs(point) + view.radius / 100)


def distances(points: Points, trace: Points) -> Reals:
    """From each point to the polygon `trace`."""
    starts, sides = trace[:-1], np.diff(trace)
    lengths = np.maximum(abs(sides), 1e-150)
    directions = sides / lengths

    def nearest(point: complex) -> float:
        along = ((point - starts) * directions.conj()).real.clip(0, lengths)
        return float(abs(starts + along * directions - point).min())

    return np.array([nearest(point) for point in points])


def _wedge(angle: float, far: float, t: Reals) -> Points:
    """Out along the upper ray up to t = 1, then clockwise to the real axis, out of sight."""
    turn = np.exp(1j * angle * np.minimum(2 - t, 1))
    return np.asarray(far * np.minimum(t, 1) * turn, complex)


def _series(alpha: float, memory: int, theta: Reals) -> Points:
    """S(q) = P_0 + ... + P_J q^J at q = exp(-iθ).

    For a long memory it is (1-q)^α less the tail. Each P_j of the tail is a Beta integral, so
    the tail is -(sin πα / π) q^(J+1) ∫ exp(-(J+1-α)u) (1 - exp(-u))^α / (1 - q exp(-u)) du
    over u > 0. The trapezoidal rule in log u takes that to machine precision.
    """
    if memory <= _SUMMED_UP_TO:
        j = np.arange(1, memory + 1)
        weights = np.concatenate([[1.0], np.cumprod((j - 1 - alpha) / j)])
        return np.asarray(np.polyval(weights[::-1], np.exp(-1j * theta)), complex)
    step = 0.25
    scaled = np.exp(np.arange(-50, 4, step))
    u = scaled / (memory + 1 - alpha)
    integral = np.zeros(len(theta), complex)
    gap, q = -np.expm1(-1j * theta), np.exp(-1j * theta)
    for rise, weight in zip(-np.expm1(-u), step * u * np.exp(-scaled)):
        integral += weight * rise**alpha / (gap + q * rise)
    tail = -sin(pi * alpha) / pi * np.exp(-1j * theta * (memory + 1)) * integral
    with ctx.workprec(192):
        order = arb(alpha)
        at_one = ((memory + 1 - order).lgamma() - arb(memory + 1).lgamma()).exp()
        at_one *= (1 - order).rgamma()
    return np.where(theta == 0, float(at_one), gap**alpha - tail)
