"""Ordinary discrete time: w = z."""

from collections.abc import Mapping
from typing import Any, ClassVar

from exactstab.model.coefficients import Ring
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.operators.base import Shorten
from exactstab.model.operators.finite import FiniteOperator, Forms, Lift
from exactstab.model.operators.scheme import Scheme


class Discrete(FiniteOperator):
    """It may have a period, on which w does not depend."""

    takes_order: ClassVar[bool] = False
    is_fractional: ClassVar[bool] = False
    is_plain_z: ClassVar[bool] = True
    has_region: ClassVar[bool] = True

    @classmethod
    def is_chosen(cls, scheme: Scheme, values: Mapping[str, Any]) -> bool:
        return scheme is Scheme.DISCRETE

    @property
    def degree(self) -> int:
        return 1

    @property
    def is_explicit(self) -> bool:
        return True

    def forms(self, alpha: Ring, lift: Lift[Ring]) -> Forms[Ring]:
        zero, one = lift(ZERO), lift(ONE)
        return Forms([one, zero], [zero, one])

    def formula(self, with_period: bool, shorten: Shorten) -> str:
        return "z"


UNIT_DELAY = Discrete(Scheme.DISCRETE)
