"""Enclosures of an operator on arcs of the unit circle: the interface, and infinite memory.

The checker repeats these enclosures with tighter intervals. Where it may round or truncate in
another way, the radii here carry the factor SLACK, so that its enclosures lie inside these.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from fractions import Fraction

from flint import acb, arb

from exactstab.prover.arithmetic.balls import real_ball, up_to
from exactstab.prover.circle.arcs import Arc, Point
from exactstab.prover.circle.settings import Settings

SLACK = 1.125
UNIT = acb(1)
_ZERO = arb(0)


def turn(angle: arb) -> acb:
    """exp(i · angle)."""
    return acb(_ZERO, angle).exp()


class Contour(ABC):
    """The image of the upper half circle under w = U/V.

    U - λV has `poles` poles outside the circle, infinity included. At z = -1 it behaves like
    |z + 1|^far_order, and there `pair` may scale U and V by one positive number.
    """

    poles = 0
    far_order = Fraction(0)

    def __init__(self) -> None:
        self._pairs: dict[Arc, tuple[acb, acb]] = {}

    def pair(self, arc: Arc) -> tuple[acb, acb]:
        """Balls that hold U and V on all of the arc."""
        found = self._pairs.get(arc)
        if found is None:
            found = self._pairs[arc] = self._enclose(arc)
        return found

    def fraction(self, arc: Arc) -> tuple[acb, acb]:
        """Balls whose quotient holds w on all of the arc, tight enough for high powers."""
        return self.pair(arc)

    @abstractmethod
    def _enclose(self, arc: Arc) -> tuple[acb, acb]: ...


class Base:
    """u = (2/h) · s / (1 + βs) at s = i·exp(x). Its modulus and its angle are monotone in x."""

    def __init__(self, beta: Fraction, h: arb) -> None:
        self.unbounded = not beta
        self._beta, self._offset = real_ball(beta), (2 / h).log()
        self._logs: dict[Point, acb] = {}

    def _log_at(self, point: Point) -> acb:
        """log u, with a real part that means nothing where u is 0 or infinite."""
        found = self._logs.get(point)
        if found is None:
            if self.unbounded or point.end == 1:
                found = acb(self._offset + point.x, arb.pi() / 2)
            else:
                found = self._offset - acb(self._beta, -point.y).log()
            self._logs[point] = found
        return found

    def is_open(self, arc: Arc) -> bool:
        """Whether u is 0 or infinite at one end of the arc."""
        return arc.end == 1 or (arc.end == -1 and self.unbounded)

    def log(self, arc: Arc) -> acb:
        """log u on the arc. If the arc is open, the real part is that at its other end."""
        first, second = self._log_at(arc.start), self._log_at(arc.stop)
        if not (arc.end and self.is_open(arc)):
            return first.union(second)
        return acb((second if arc.end == 1 else first).real, first.imag.union(second.imag))

    def power(self, arc: Arc, order: arb, exponent: arb, spin: int = 0) -> acb:
        """|u|^exponent · exp(i · order · arg u) · z^spin.

        On an open arc the exponent's sign must keep that bounded.
        """
        log = self.log(arc)
        angle = order * log.imag + spin * arc.theta if spin else order * log.imag
        if arc.end and self.is_open(arc) and not exponent.is_zero():
            return up_to((exponent * log.real).exp()) * turn(angle)
        return acb(exponent * log.real, angle).exp()


class InfiniteContour(Contour):
    """w = u^α, times z for the forward scheme."""

    def __init__(self, parameters: Settings) -> None:
        super().__init__()
        operator = parameters.operator
        self.order, self.alpha = operator.alpha, parameters.alpha
        self.base = Base(operator.beta, parameters.h)
        self.poles = int(operator.is_forward)
        if self.base.unbounded:
            self.far_order = -operator.alpha

    def _enclose(self, arc: Arc) -> tuple[acb, acb]:
        if arc.end == -1 and self.base.unbounded:
            top = self.base.power(arc, self.alpha, arb(0))
            return top, self.base.power(arc, arb(0), -self.alpha)
        return self.base.power(arc, self.alpha, self.alpha, self.poles), UNIT
