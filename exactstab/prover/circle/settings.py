"""An operator whose order, period, weight or memory may range over an interval."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from flint import arb

from exactstab.model.exact.digits import Bounds
from exactstab.model.operators import Operator
from exactstab.prover.arithmetic.balls import interval_ball


@dataclass(frozen=True)
class Varied:
    """The values of the key `name` from `low` to `high`; a memory may have no end (None)."""

    name: str
    low: Fraction
    high: Fraction | None


class Settings:
    """An operator's numbers as balls at the working precision, valid over all of `span`."""

    def __init__(self, operator: Operator, span: Varied | None = None) -> None:
        self.operator, self.span = operator, span
        self.orders = self._bounds("alpha", operator.alpha)
        self.alpha = interval_ball(self.orders)
        self.h = interval_ball(self._bounds("h", operator.h))
        self.weights = self._bounds("weight", operator.weight)
        self.weight = interval_ball(self.weights)

    def _bounds(self, name: str, value: Fraction) -> Bounds:
        if self.span is None or self.span.name != name or self.span.high is None:
            return Bounds(value, value)
        return Bounds(self.span.low, self.span.high)

    @property
    def lengths(self) -> tuple[int, int | None]:
        """The shortest and the longest memory."""
        if self.span is None or self.span.name != "memory":
            return self.operator.memory or 0, self.operator.memory
        return int(self.span.low), None if self.span.high is None else int(self.span.high)

    @cached_property
    def beta(self) -> arb:
        """(1 - a) / (1 + a), which falls as a rises."""
        low, high = self.weights
        return interval_ball(Bounds((1 - high) / (1 + high), (1 - low) / (1 + low)))

    @cached_property
    def gain(self) -> arb:
        """((1 + a) / h)^α."""
        return (self.alpha * ((1 + self.weight) / self.h).log()).exp()
