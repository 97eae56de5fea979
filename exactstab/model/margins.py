"""The margins of a closed loop."""

from fractions import Fraction
from typing import Any, NamedTuple

from exactstab.model.exact.digits import exact_text
from exactstab.pickles import pickled_by_kind


@pickled_by_kind
class Limit(NamedTuple):
    """`value` is a proved inner bound. `frequency`, at which the margin is lost, is not proved."""

    value: Fraction
    frequency: float | None


@pickled_by_kind
class LoopMargins(NamedTuple):
    """None stands for no end. `reason` names a budget that cut one of them short."""

    least_gain: Limit
    most_gain: Limit | None
    phase: Limit | None
    delay: Limit | None
    reason: str | None

    def written(self) -> dict[str, Any]:
        """As in JSON and in proofs."""
        low, high, phase, delay = (limit and exact_text(limit.value) for limit in self[:4])
        return {"gain": [low, high], "phase": phase, "delay": delay}
