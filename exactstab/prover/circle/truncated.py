"""Enclosures of the finite-memory operators (FFD and NFFD) on arcs, for any memory length."""

from fractions import Fraction
from functools import cached_property

from flint import acb, arb

from exactstab.model.exact.digits import Bounds
from exactstab.prover.arithmetic.balls import (
    intersection,
    interval_ball,
    less,
    real_ball,
    sign,
    smaller,
    widened,
)
from exactstab.prover.circle.arcs import Arc
from exactstab.prover.circle.contour import SLACK, UNIT, Base, Contour, turn
from exactstab.prover.circle.series import Series, tail_product
from exactstab.prover.circle.settings import Settings


class TruncatedContour(Contour):
    """w = S(q) / h^α, with S - 1 divided by N if normalized, and times z if forward.

    S is (1-q)^α give or take the tail. Where the tail matters, S is also its value at the middle
    of the arc, give or take its change along the arc and over the span of orders or lengths.
    """

    def __init__(self, parameters: Settings) -> None:
        super().__init__()
        self.operator, self.gain = parameters.operator, parameters.gain
        self.poles = int(self.operator.is_forward)
        self.orders, self.alpha = parameters.orders, parameters.alpha
        self.shortest, self.longest = parameters.lengths
        self.base = Base(Fraction(1), arb(1))
        self.residue = self._at_one(self.shortest)
        self.last_residue = self.residue
        if self.longest != self.shortest:
            self.last_residue = self._at_one(self.longest) if self.longest else arb(0)
        self.at_one = self.residue.union(self.last_residue)
        self.tail_slope = 2 * self.alpha * abs(self.residue) / (self.shortest + 1)
        self.whole_tail = widened(acb(0), self.residue)
        self.negligible_from = 8 * abs(self.residue)

    def _at_one(self, memory: int) -> arb:
        """S(1) over all the orders: G is monotone in α."""
        low, high = self.orders
        product = tail_product(low, memory)
        if high != low:
            product = product.union(tail_product(high, memory))
        return interval_ball(Bounds(1 - high, 1 - low)) * product

    @cached_property
    def series(self) -> Series:
        return Series((self.orders.low + self.orders.high) / 2, self.longest or 1)

    def _enclose(self, arc: Arc) -> tuple[acb, acb]:
        return self._from_sum(self.sum_on(arc), arc.theta), UNIT

    def at(self, theta: arb, tolerance: arb) -> acb:
        """w at a point with 0 < θ ≤ π, for one order and one length."""
        return self._from_sum(self.series.at(theta, tolerance), theta)

    def _from_sum(self, value: acb, theta: arb) -> acb:
        if self.operator.normalized:
            value = 1 + (value - 1) / (1 - self.at_one)
        value = value if self.gain == 1 else value * self.gain
        return value * turn(theta) if self.poles else value

    def sum_on(self, arc: Arc) -> acb:
        """S on the arc."""
        power = self.base.power(arc, self.alpha, self.alpha)
        width = power.rad()
        if self.negligible_from < width:
            return power + self.whole_tail
        nearest = self.gap(arc)[0]
        tail = smaller(abs(self.residue), self.tail_slope / nearest)
        coarse = widened(power, tail)
        if self.longest is None or tail < width:
            return coarse
        spread = self.steepness(arc) * arc.theta.rad()
        if self.longest != self.shortest:
            spread += smaller(abs(self.residue - self.last_residue), self.tail_slope / nearest)
        if self.orders.low != self.orders.high:
            spread += self._drift(arc)
        if not spread.is_finite():
            return coarse
        middle = self.series.at(arc.theta.mid(), spread / 32)
        return intersection(coarse, widened(middle, spread * SLACK))

    @staticmethod
    def gap(arc: Arc) -> tuple[arb, arb]:
        """Bounds on |1-q| = 2 sin(θ/2) over the arc's whole ball, which holds its middle."""
        low, high = arc.theta.lower(), arc.theta.upper()
        nearest = (2 * (low / 2).sin()).abs_lower() if sign(low) > 0 and less(high, 4) else arb(0)
        if not less(high, arb.pi()):
            return smaller(nearest, (2 * (high / 2).sin()).abs_lower()), arb(2)
        return nearest, (2 * (high / 2).sin()).upper()

    def steepness(self, arc: Arc) -> arb:
        """A bound on |S'| along the arc, at the middle order and the longest memory."""
        series = self.series
        near = series.product * series.memory
        nearest, farthest = self.gap(arc)
        root = (farthest if series.order > 1 else nearest) ** (series.alpha - 1)
        far = root + 2 * abs(series.at_one) / nearest
        return series.alpha * smaller(near + root if series.order > 1 else near, far)

    def _drift(self, arc: Arc) -> arb:
        """A bound on how far S moves with the order, anywhere on the arc.

        Where |1-q| ≤ G, the derivative of (1-q)^α in α is at most G^α (|log G| + 2 + 1/(2α)).
        """
        head, tail, half_width = self._drifts
        size = self.gap(arc)[1].log()
        slope = (self.alpha * size).exp() * (abs(size) + real_ball(2 + 1 / (2 * self.orders.low)))
        return smaller(head, tail + slope * half_width)

    @cached_property
    def _drifts(self) -> tuple[arb, arb, arb]:
        """Bounds on Σ|P_j(α) - P_j(middle)| over j ≤ J and over j > J, and the half width.

        For j ≥ 2, P_j = α(α-1) g_j with g_j positive and falling in α. The g_j sum to (1-G)/α up
        to J and to G/α beyond.
        """
        low, high = self.orders
        orders = (low, self.series.order, high)
        half_width = real_ball((high - low) / 2)
        products = [tail_product(order, self.shortest) for order in orders]
        factor = abs(real_ball(orders[1] * (orders[1] - 1)))
        factor_change = half_width * real_ball(max(abs(2 * low - 1), abs(2 * high - 1)))

        def change(sums: list[arb]) -> arb:
            first, middle, last = (value / real_ball(order) for value, order in zip(sums, orders))
            return factor_change * first + factor * (first - middle).max(middle - last)

        return half_width + change([1 - g for g in products]), change(products), half_width
