"""Muir's recursion for Tustin's power: w = (2/h)^α F_M(q; α) / F_M(q; -α)."""

from dataclasses import dataclass
from typing import ClassVar

from exactstab.model import limits
from exactstab.model.coefficients import Ring
from exactstab.model.operators.finite import FiniteOperator, Forms, Lift
from exactstab.model.operators.keys import Key
from exactstab.model.operators.scheme import Scheme


def muir_weights(alpha: Ring, order: int) -> list[Ring]:
    """Muir's F_M(q; α), in ascending powers of q."""
    values = [alpha * 0 + 1]
    for n in range(1, order + 1):
        values.append(alpha * 0)
        if n % 2:
            values = [a - alpha / n * b for a, b in zip(values, reversed(values))]
    return values


@dataclass(frozen=True)
class Muir(FiniteOperator):
    muir: int = 1

    keys: ClassVar[tuple[Key, ...]] = (
        Key(
            "muir",
            (Scheme.TUSTIN,),
            lambda given: given.integer(1, limits.APPROXIMATION_ORDER),
            "M",
            "Order of Muir's approximation.",
        ),
    )
    is_approximation: ClassVar[bool] = True

    @property
    def degree(self) -> int:
        return self.muir

    def forms(self, alpha: Ring, lift: Lift[Ring]) -> Forms[Ring]:
        top, bottom = (muir_weights(sign * alpha, self.muir) for sign in (1, -1))
        return Forms(top, bottom)

    def length(self) -> str:
        return f"Muir order {self.muir}"

    def approximant(self) -> str:
        return "Muir"
