"""A truncated memory T(q) = Σ_{j≤J} P_j q^j off the unit circle, at a cost bounded in J.

With y = 1 - q and c = -(J + 1) P_{J+1}, it solves y T' + α T = c q^J. Hence
T = c Σ_k C(J, k) (-y)^k / (α - k), which is short near q = 1. Elsewhere
T = y^α - P_{J+1} q^{J+1} E[1/(y + q t)], where t has the distribution Beta(1 + α, J + 1 - α).
"""

from functools import cached_property
from math import comb, isqrt
from typing import Any

import numpy as np
from flint import acb, acb_poly, arb, ctx

from exactstab.model.formulas.ring import Atom
from exactstab.model.formulas.values import ball_of
from exactstab.prover.arithmetic.balls import less, widened

WRITTEN_OUT = 2_000
_WRITTEN_IN_FLOATS = 100
_NODES, _WEIGHTS = np.polynomial.laguerre.laggauss(24)


class Memory:
    """Make and use it at one working precision."""

    def __init__(self, atom: Atom) -> None:
        operator, order = atom.argument
        self.length: int = operator.memory
        # Sums cancel, and complex balls widen with each product.
        self.bits = 3 * ctx.prec + 2 * isqrt(min(self.length, WRITTEN_OUT))
        with ctx.workprec(self.bits):
            self.alpha = alpha = ball_of(order).real
            ratio = (self.length + 1 - alpha).lgamma() - arb(self.length + 2).lgamma()
            self.first_dropped = ratio.exp() * (-alpha).rgamma()
            self.c = -(self.length + 1) * self.first_dropped
            self.norm = 1 - self.c / alpha if operator.normalized else arb(1)

    @cached_property
    def _weights(self) -> acb_poly:
        with ctx.workprec(self.bits):
            weights = [arb(1)]
            for j in range(self.length):
                weights.append(weights[-1] * (j - self.alpha) / (j + 1))
            return acb_poly(weights)

    def polynomial(self) -> acb_poly:
        return (self._weights - 1) * acb(1 / self.norm) + 1

    def taylor(self, q: acb, terms: int) -> list[acb]:
        """The operator's first Taylor coefficients, at every point of the ball."""
        J, alpha = self.length, self.alpha
        # Σ|P_j| ≤ 2^(α+1) bounds the slope.
        slope = 2 ** (alpha + 1) * J * q.abs_upper().max(arb(1)) ** J
        found = [widened(self._at(q.mid()), slope * q.rad())]
        for k in range(terms - 1):
            right = self.c * comb(J, k) * q ** (J - k) + (k - alpha) * found[k]
            found.append(right / ((1 - q) * (k + 1)))
        return [(found[0] - 1) / self.norm + 1, *(each / self.norm for each in found[1:])]

    def _at(self, q: acb) -> acb:
        goal = ctx.prec
        with ctx.workprec(self.bits):
            if self.length <= WRITTEN_OUT:
                return self._weights(q)
            if less(abs(1 - q) * self.length, goal):
                return self._near_one(1 - q, 4 * goal)
            return self._by_tail(q, goal)

    def _near_one(self, y: acb, terms: int) -> acb:
        """For J|y| < terms/4, so that the later terms fall by a factor of 4 each."""
        total, term = acb(0), acb(1)
        for k in range(terms):
            total += term / (self.alpha - k)
            term *= -y * (self.length - k) / (k + 1)
        return acb(self.c * widened(total, 2 * abs(term)))

    def _by_tail(self, q: acb, terms: int) -> acb:
        """The mean by a geometric series in t, whose remainder is divided by the least |y + qt|."""
        y, mean, term = 1 - q, acb(0), acb(1)
        for k in range(terms):
            mean += term / y
            term *= -q / y * (1 + self.alpha + k) / (self.length + 2 + k)
        least = (abs(q.imag) / abs(q)).max(1 - q.real.max(arb(0)))
        mean = widened(mean, abs(term) / least)
        tail = self.first_dropped * q ** (self.length + 1) * mean
        return acb(y ** acb(self.alpha) - tail)

    def floats(self, v: Any) -> Any:
        """Unproved values of the operator at q = exp(-v)."""
        J, alpha, q, y = self.length, float(self.alpha), np.exp(-v), -np.expm1(-v)
        if J <= _WRITTEN_IN_FLOATS:
            values = np.polyval(self._float_weights, q)
        else:
            t = -np.expm1(-_NODES / (J + 1 - alpha))
            weights = _WEIGHTS * t**alpha
            mean = (1 / (y[:, None] + q[:, None] * t)) @ weights / weights.sum()
            values = y**alpha - float(self.first_dropped) * np.exp(-(J + 1) * v) * mean
            k, is_near = np.arange(60), abs(y) * J < 12
            terms = np.cumprod(-y[is_near, None] * (J - k) / (k + 1), axis=1)
            values[is_near] = float(self.c) * (1 / alpha + terms @ (1 / (alpha - k - 1)))
        return (values - 1) / float(self.norm) + 1

    @cached_property
    def _float_weights(self) -> list[complex]:
        return [complex(weight) for weight in reversed(self._weights.coeffs())]
