"""Infinite memory: w = u^α, times z for the forward scheme. Continuous time is Tustin's, h = 2."""

from dataclasses import dataclass
from fractions import Fraction

from exactstab.checker.kernel.elementary import exp, turn
from exactstab.checker.kernel.exact import Number, root
from exactstab.checker.kernel.hints import require
from exactstab.checker.kernel.interval import Box, Interval, real, remembered
from exactstab.checker.operators.arcs import Arc, angle_of, base_power, single, spanned
from exactstab.checker.operators.base import Operator


@dataclass(frozen=True, kw_only=True)
class Infinite(Operator):
    has_region = True

    @property
    def far_order(self) -> Fraction:
        return Fraction(0) if single(self.beta) else -single(self.alpha)

    @property
    def may_have_poles(self) -> bool:
        return self.forward or self.weight[1] == 1

    @remembered
    def enclose(self, arc: Arc) -> tuple[Box, Box]:
        alpha, beta, h = spanned(self.alpha), single(self.beta), spanned(self.h)
        if arc[1] is None and not beta:  # w is unbounded, so both sides are divided by |w|.
            return base_power(arc, beta, h, alpha, 0), base_power(arc, beta, h, 0, -alpha)
        return base_power(arc, beta, h, alpha, alpha, int(self.forward)), Box(1)

    def is_whole(self, arc: Arc) -> bool:
        return arc[1] is not None or bool(single(self.beta))

    def at(self, x: Fraction) -> Box:
        return self.enclose((x, x))[0]

    def bend(self, start: Fraction, stop: Fraction) -> Interval:
        """Along x, w'' = w (g'² + g'') for g = log w, and `rate` bounds both |g'| and |g''|.

        The first two derivatives of log u are at most 1/|1 + iβ·exp(x)|, which falls, and those
        of θ are at most sech x. |w| rises.
        """
        rate = spanned(self.alpha) / abs(Box(1, exp(start) * single(self.beta)))
        if self.forward:
            nearest = max(start, -stop, Fraction(0))
            rate += real(2) / (exp(nearest) + exp(-nearest))
        return abs(self.at(stop)) * rate * (rate + 1) * (stop - start) ** 2

    def departure(self, arc: Arc, z: int) -> Box:
        alpha, weight = real(single(self.alpha)), real(single(self.weight))
        w, q = self.enclose(arc)[0], turn(-angle_of(arc))
        log_slope = Box(1) / (q - 1) - Box(weight) / (q * weight + 1)
        return Box(0, z) * (w * int(self.forward) - w * q * log_slope * alpha)

    def _value_at(self, z: int) -> Number:
        if z == 1:
            return Fraction(0)
        require(single(self.beta), "w(-1) is infinite")
        base = 2 / (single(self.h) * self.beta[0])
        size = base if base == 1 else root(base, single(self.alpha))
        return size * (-1 if self.forward else 1)
