"""One working precision with its arcs and contours, shared by all the f-poles of a system."""

from collections.abc import Sequence
from functools import cached_property

from exactstab.model.operators import Operator
from exactstab.model.operators.finite import FiniteOperator
from exactstab.prover.circle.arcs import Arc, half_circle
from exactstab.prover.circle.contour import Contour, InfiniteContour
from exactstab.prover.circle.rational import RationalContour
from exactstab.prover.circle.settings import Settings, Varied
from exactstab.prover.circle.truncated import TruncatedContour


def contour_of(parameters: Settings) -> Contour:
    operator = parameters.operator
    if not isinstance(operator, FiniteOperator):
        return InfiniteContour(parameters)
    if operator.is_short_fraction:
        return RationalContour(operator, parameters)
    return TruncatedContour(parameters)


class Circle:
    """An operator on the unit circle. Make and use it at a working precision of `bits`.

    `wide` says that the operator or the f-poles are whole sets, which will often touch.
    """

    def __init__(
        self,
        operator: Operator,
        bits: int,
        span: Varied | None = None,
        quarters: tuple[Arc, Arc] | None = None,
        wide: bool = False,
    ) -> None:
        self.operator, self.bits = operator, bits
        self.parameters, self.wide = Settings(operator, span), wide or span is not None
        if quarters is not None:
            self.quarters = quarters

    @cached_property
    def quarters(self) -> tuple[Arc, Arc]:
        return half_circle()

    @cached_property
    def contour(self) -> Contour:
        return contour_of(self.parameters)


def circles_of(operators: Sequence[Operator], bits: int) -> list[Circle]:
    """A circle for each state. States with the same operator share one, and so its enclosures."""
    shared = {operator: Circle(operator, bits) for operator in set(operators)}
    return [shared[operator] for operator in operators]
