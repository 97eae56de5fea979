"""Discs that hold every state's operator on an arc, as arrays of floats.

If |w''| ≤ K along a parameter that spans d, then w is within K d² (1 - t²)/8 of the point t of its
chord, for -1 ≤ t ≤ 1. So it is within max(half the chord, K d²/4) of the chord's middle.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias, cast

import numpy as np
from flint import acb, acb_mat, arb, fmpq
from numpy.typing import NDArray

from exactstab.model.coefficients import difference_weights
from exactstab.prover.arithmetic.balls import real_ball
from exactstab.prover.arithmetic.diagonal import Moving
from exactstab.prover.circle.arcs import Arc, Point
from exactstab.prover.circle.circles import Circle
from exactstab.prover.circle.contour import InfiniteContour, turn
from exactstab.prover.circle.truncated import TruncatedContour

Floats: TypeAlias = NDArray[Any]

# Beyond this memory the bound on w'' is too weak. The checker has the same limit.
_LONGEST_MEMORY = 128
# A conversion to floats or an operation on them is off by at most 2^-52 of its result, or by an
# underflow. These cover a few of them, and the rounding of the bounds themselves.
_ROUNDING, _UNDERFLOW, _ROOM = 2.0**-49, 2.0**-500, 1 + 2.0**-20


def as_discs(balls: Iterable[acb]) -> tuple[Floats, Floats]:
    """Centres and radii in floats, of discs that hold the balls."""
    values = list(balls)
    centres = np.array([complex(value) for value in values])
    radii = np.array([float(value.rad()) for value in values])
    return centres, radii * _ROOM + np.abs(centres) * _ROUNDING + _UNDERFLOW


class Chords(ABC):
    """Discs round the middles of the chords. On an arc that touches z = ±1 they hold the boxes."""

    def __init__(self, circles: Sequence[Circle]) -> None:
        self.circles = circles
        self._points: dict[Point, tuple[Floats, Floats]] = {}

    @abstractmethod
    def _values(self, point: Point) -> Iterable[acb]: ...

    @abstractmethod
    def _reach(self, arc: Arc, centres: Floats) -> Floats:
        """K d²/4, or a radius that will do by itself, up to a few roundings of positive floats."""

    def _at(self, point: Point) -> tuple[Floats, Floats]:
        if point not in self._points:
            self._points[point] = as_discs(self._values(point))
        return self._points[point]

    def _boxes(self, arc: Arc) -> tuple[Floats, Floats]:
        return as_discs(circle.contour.pair(arc)[0] for circle in self.circles)

    def on(self, arc: Arc) -> Moving | None:
        """None where w is unbounded."""
        if arc.end == -1 and self.circles[0].contour.far_order:
            return None
        if arc.end:
            centres, radii = self._boxes(arc)
            return Moving(centres, radii, np.zeros_like(centres), radii)
        (first, first_radii), (last, last_radii) = self._at(arc.start), self._at(arc.stop)
        centres, steps = (first + last) / 2, (last - first) / 2
        slips = first_radii + last_radii + (np.abs(first) + np.abs(last)) * _ROUNDING
        radii = np.maximum(np.abs(steps) + slips, self._reach(arc, centres)) + slips
        return Moving(centres, radii * _ROOM, steps, slips)


class _Powers(Chords):
    """Infinite memory, along x. With g = log w, m bounds |g'| and |g''|, and w'' = w(g'² + g'')."""

    def __init__(self, circles: Sequence[Circle], contour: InfiniteContour) -> None:
        super().__init__(circles)
        self._base, self._spin = contour.base, contour.poles
        self._beta = real_ball(circles[0].operator.beta)
        self._orders = [circle.parameters.alpha for circle in circles]
        self._order_bounds = np.array([float(order.upper()) for order in self._orders])

    def _values(self, point: Point) -> Iterable[acb]:
        log, spin = self._base.log(Arc(point, point)), acb(0, self._spin * point.theta)
        return ((log * order + spin).exp() for order in self._orders)

    def _reach(self, arc: Arc, centres: Floats) -> Floats:
        nearest = max(arc.start.x, -arc.stop.x, fmpq(0))
        of_base = (1 + (self._beta / arc.start.y) ** 2).rsqrt()
        of_spin = self._spin / arb(nearest).cosh()
        rates = self._order_bounds * _above(of_base) + _above(of_spin)
        last, radii = self._at(arc.stop)  # |w| rises along the arc.
        span = _above(arb(arc.stop.x - arc.start.x))
        return np.asarray((np.abs(last) + radii) * rates * (rates + 1) * span**2 / 4)


class _Sums(Chords):
    """A short memory, along θ: w = Σ c_j z^(s-j), so |w''| ≤ Σ (s-j)² |c_j|."""

    def __init__(self, circles: Sequence[Circle], contour: TruncatedContour) -> None:
        super().__init__(circles)
        self._exponents = [contour.poles - j for j in range(contour.shortest + 1)]
        rows = [self._coefficients(circle, contour.shortest) for circle in circles]
        self._table = acb_mat(rows)
        bends = (
            sum((k * k * abs(c) for k, c in zip(self._exponents, row)), arb(0)) for row in rows
        )
        self._bends = np.array([_above(bend) for bend in bends])

    @staticmethod
    def _coefficients(circle: Circle, memory: int) -> list[arb]:
        _, *weights = difference_weights(circle.parameters.alpha, memory)
        divisor = -sum(weights) if circle.operator.normalized else 1
        gain = circle.parameters.gain
        return [gain, *(gain * weight / divisor for weight in weights)]

    def _values(self, point: Point) -> Iterable[acb]:
        powers = acb_mat([[turn(k * point.theta)] for k in self._exponents])
        values: list[acb] = (self._table * powers).entries()
        return values

    def _reach(self, arc: Arc, centres: Floats) -> Floats:
        return np.asarray(self._bends * _above(arc.stop.theta - arc.start.theta) ** 2 / 4)


class _LongSums(Chords):
    """A long memory: the disc is as wide as the box on the arc needs."""

    def _values(self, point: Point) -> Iterable[acb]:
        contours = (cast(TruncatedContour, circle.contour) for circle in self.circles)
        return (contour.at(point.theta, arb((1, -52))) for contour in contours)

    def _reach(self, arc: Arc, centres: Floats) -> Floats:
        middles, radii = self._boxes(arc)
        return np.asarray(np.abs(middles - centres) + radii)


def _above(value: arb) -> float:
    return float(value.abs_upper()) + _UNDERFLOW


def diagonal_of(circles: Sequence[Circle]) -> Chords | None:
    """None unless V = 1, so that only the diagonal of the matrix varies."""
    contour = circles[0].contour
    if isinstance(contour, InfiniteContour):
        return _Powers(circles, contour)
    if not isinstance(contour, TruncatedContour):
        return None
    return _Sums(circles, contour) if contour.shortest <= _LONGEST_MEMORY else _LongSums(circles)
