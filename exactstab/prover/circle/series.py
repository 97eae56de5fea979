"""The truncated series S(q) = P_0 + ... + P_J q^J at one point, at a cost that is bounded in J.

docs/format/enclosures.md derives the expansions.
"""

from fractions import Fraction
from functools import cached_property

from flint import acb, acb_poly, arb, ctx

from exactstab.model.coefficients import difference_weights
from exactstab.prover.arithmetic.balls import less, real_ball, widened
from exactstab.prover.circle.contour import turn

_SUMMED_UP_TO = 128


def tail_product(alpha: Fraction, memory: int) -> arb:
    """G = (1 - α/2)(1 - α/3)...(1 - α/J), for 0 < α < 2. Then S(1) = (1 - α) G."""
    with ctx.workprec(ctx.prec + 2 * memory.bit_length() + 8):
        top = real_ball(memory + 1 - alpha).lgamma() - arb(memory + 1).lgamma()
        return top.exp() * real_ball(2 - alpha).rgamma()


class Series:
    """S for one order and one memory length, on the unit circle."""

    def __init__(self, alpha: Fraction, memory: int) -> None:
        self.order, self.memory = alpha, memory
        self.alpha, self.product = real_ball(alpha), tail_product(alpha, memory)
        self.at_one = real_ball(1 - alpha) * self.product

    def at(self, theta: arb, tolerance: arb) -> acb:
        """S(exp(-iθ)) for θ in (0, π], with a truncation error under `tolerance`."""
        if self.memory <= _SUMMED_UP_TO:
            with ctx.workprec(ctx.prec + self.memory):
                return self._polynomial(turn(-theta))
        tolerance = tolerance.max(self.product * arb((1, -ctx.prec))).upper()
        with ctx.workprec(ctx.prec + self.memory.bit_length()):
            far = self._by_parts(theta, tolerance)
        return self._by_taylor(theta, tolerance) if far is None else far

    @cached_property
    def _polynomial(self) -> acb_poly:
        return acb_poly([acb(w) for w in difference_weights(real_ball(self.order), self.memory)])

    def _by_parts(self, theta: arb, tolerance: arb) -> acb | None:
        """(1-q)^α less the tail, summed by parts in powers of 1/(J(1-q)). None if that stalls."""
        gap, first = -acb(0, -theta).expm1(), self.memory + 1
        term = -self.alpha * self.at_one / first * turn(-theta * first) / gap
        total, ratio, previous = gap**self.alpha, (gap - 1) / gap, arb.pos_inf()
        for k in range(1, min(self.memory, 4 * ctx.prec)):
            remainder = 2 * term.abs_upper()
            if less(remainder, tolerance):
                return widened(total, remainder)
            if not remainder < previous:
                break
            total, previous = total - term, remainder
            term *= ratio * (self.alpha + k) / (first + k)
        return None

    def _by_taylor(self, theta: arb, tolerance: arb) -> acb:
        """The Taylor series at q = 1. Its terms reach exp(J|1-q|) before they fall."""
        reach = int((theta * self.memory).upper().ceil().upper().fmpz())
        if reach > 16 * ctx.prec + 1000:
            return acb(arb.nan())  # Summing by parts stalls this far out only if starved of bits.
        with ctx.workprec(ctx.prec + 3 * reach + 16):
            alpha, step = real_ball(self.order), acb(0, -theta).expm1()
            binomial = step * self.memory
            total = 1 - alpha - alpha * binomial
            for k in range(2, self.memory + 1):
                binomial *= step * (self.memory - k + 1) / k
                term = binomial * alpha * (1 - alpha) / (alpha - k)
                # From k = 2J|1-q| on, each term is at most half of the one before.
                if k >= 2 * reach and less(2 * term.abs_upper() * self.product, tolerance):
                    return widened(total, 2 * term.abs_upper()) * self.product
                total += term
            return total * self.product
