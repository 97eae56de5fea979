"""Infinite memory: w = ((1+a)/h · (1-q)/(1+aq))^α, times z if forward; and s^α itself."""

from collections.abc import Mapping
from typing import Any, ClassVar

from exactstab.model.exact.numbers import ZERO, Number, power
from exactstab.model.operators.base import Operator, Shorten
from exactstab.model.operators.scheme import Scheme


class InfiniteMemory(Operator):
    has_region: ClassVar[bool] = True

    @classmethod
    def is_chosen(cls, scheme: Scheme, values: Mapping[str, Any]) -> bool:
        return True

    @property
    def degree(self) -> None:
        return None

    @property
    def has_harmless_poles(self) -> bool:
        return not self.is_forward and self.beta > 0

    def value_at(self, end: int) -> Number | None:
        if end == 1:
            return ZERO
        if not self.beta:
            return None
        return power(2 / (self.h * self.beta), self.alpha) * (-1 if self.is_forward else 1)

    def name(self) -> str:
        return "FD" if self.is_forward else super().name()

    def length(self) -> str:
        return "infinite memory"


class Continuous(InfiniteMemory):
    """s^α, held as Tustin's operator with h = 2."""

    is_continuous: ClassVar[bool] = True

    @classmethod
    def is_chosen(cls, scheme: Scheme, values: Mapping[str, Any]) -> bool:
        return scheme is Scheme.CONTINUOUS

    def value_at_infinity(self) -> None:
        return None

    def length(self) -> str:
        return ""

    def formula(self, with_period: bool, shorten: Shorten) -> str:
        return "s^alpha"
