"""Finite memory: w = S(q)/h^α, normalized or not, and times z for the forward scheme."""

from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

from exactstab.checker.kernel.elementary import turn
from exactstab.checker.kernel.exact import Number, plus, spend_on_products
from exactstab.checker.kernel.interval import Box, Interval, least, real, remembered
from exactstab.checker.operators import series
from exactstab.checker.operators.arcs import (
    Arc,
    Span,
    angle_of,
    base_power,
    middle_of,
    single,
    spanned,
)
from exactstab.checker.operators.base import Operator, binomials


@dataclass(frozen=True, kw_only=True)
class Truncated(Operator):
    memory: tuple[int, int | None]
    """The shortest and the longest length; None for no end."""
    normalized: bool = False

    @property
    def may_have_poles(self) -> bool:
        return self.forward

    def forms(self, alpha: Any) -> list[list[Any]]:
        weights = [c * (-1) ** j for j, c in enumerate(binomials(alpha, single(self.memory)))]
        divisor = -reduce(plus, weights[1:]) if self.normalized else 1
        spend_on_products(weights, [divisor])
        top = [Fraction(1)] + [c / divisor for c in weights[1:]]
        return [top, [Fraction(j == self.forward) for j in range(len(top))]]

    def _value_at(self, z: int) -> Number:
        return Fraction(0) if z == 1 and self.normalized else super()._value_at(z)

    def is_whole(self, arc: Arc) -> bool:
        return True

    @remembered
    def enclose(self, arc: Arc) -> tuple[Box, Box]:
        return self._from_series(*self._series_on(arc), arc), Box(1)

    def _from_series(self, value: Box, at_one: Interval, arc: Arc) -> Box:
        """w on the arc, from S there and S(1)."""
        if self.normalized:
            value = (value - 1) / (1 - at_one) + 1
        value *= self.gain
        return value * turn(angle_of(arc)) if self.forward else value

    @remembered
    def at(self, x: Fraction) -> Box:
        alpha, memory = single(self.alpha), single(self.memory)
        value = series.value_at(alpha, memory, angle_of((x, x)), Interval(1, 1, -60))
        return self._from_series(value, _at_one(self.alpha, memory), (x, x))

    def reach(self, start: Fraction, stop: Fraction) -> Interval:
        if single(self.memory) <= series.SUMMED_UP_TO:
            return super().reach(start, stop)
        return abs(self.enclose((start, stop))[0] - (self.at(start) + self.at(stop)) / 2)

    def bend(self, start: Fraction, stop: Fraction) -> Interval:
        span = angle_of((stop, stop)) - angle_of((start, start))
        return self._curvature() * span.squared()

    @remembered
    def _curvature(self) -> Interval:
        """Along θ, w = Σ c_j z^(s-j) has |w''| ≤ Σ (s-j)² |c_j|, where s is 1 if forward."""
        top = self.forms(single(self.alpha))[0]
        terms = ((self.forward - j) ** 2 * abs(c) for j, c in enumerate(top))
        return self.gain * real(reduce(plus, terms))

    def _series_on(self, arc: Arc) -> tuple[Box, Interval]:
        """S on the arc, and S(1), for all the orders and lengths of the operator."""
        (shortest, longest), alpha = self.memory, spanned(self.alpha)
        first, last = _at_one(self.alpha, shortest), _at_one(self.alpha, longest)
        theta = angle_of(arc)
        gap = series.gap_on(theta)
        abel_bounds = [2 * alpha * abs(first) / (shortest + 1) / gap] if gap.sign else []
        whole_series = base_power(arc, Fraction(1), real(1), alpha, alpha)
        coarse = whole_series.widened(least(abs(first), *abel_bounds))
        if longest is None:
            return coarse, first.hull(last)
        middle, radius = middle_of(theta)
        middle_order = (self.alpha[0] + self.alpha[1]) / 2
        spread = series.steepness(middle_order, longest, gap) * radius
        if longest != shortest:
            spread += least(abs(first - last), *abel_bounds)
        if middle_order != self.alpha[0]:
            spread += series.drift(self.alpha, longest, gap)
        fine = series.value_at(middle_order, longest, middle, spread / 64).widened(spread)
        return Box(coarse.re.meet(fine.re), coarse.im.meet(fine.im)), first.hull(last)

    def departure(self, arc: Arc, z: int) -> Box:
        alpha, memory, theta = single(self.alpha), single(self.memory), angle_of(arc)
        q, (value, at_one) = turn(-theta), self._series_on(arc)
        if z == 1:  # S'(1) = -αGJ, and |S''| is largest at q = 1.
            steepest = series.tail_product(alpha, memory) * alpha * memory
            bend = steepest * (abs(1 - alpha) / (2 - alpha) * (memory - 1))
            slope = Box(-steepest).widened(bend * theta)
        else:  # (1 - q) S' = α (S(1) q^J - S)
            slope = (turn(theta * -memory) * at_one - value) * alpha / (-q + 1)
        slope = slope * self.gain / (1 - at_one if self.normalized else 1)
        if self.forward:
            return Box(0, z) * (self.enclose(arc)[0] - slope)
        return Box(0, -z) * (slope * q)


@remembered
def _at_one(orders: Span, memory: int | None) -> Interval:
    """S(1). G is monotone in α."""
    if memory is None:
        return real(0)
    low, high = (series.tail_product(order, memory) for order in orders)
    return spanned((1 - orders[1], 1 - orders[0])) * low.hull(high)
