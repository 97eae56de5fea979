"""The continued-fraction expansion (CFE): the [M/M] Padé approximant of the scheme's power."""

from dataclasses import dataclass
from typing import ClassVar

from exactstab.model import limits
from exactstab.model.coefficients import Ring, binomials
from exactstab.model.operators.finite import FiniteOperator, Forms, Lift
from exactstab.model.operators.keys import Key
from exactstab.model.operators.scheme import Scheme


def pade_weights(alpha: Ring, order: int) -> list[Ring]:
    """The numerator of the [M/M] Padé approximant of y^α at y = 1, in ascending powers of y.

    The denominator has the same coefficients in reverse (both are Jacobi polynomials).
    """
    above, below = binomials(order + alpha, order), binomials(order - alpha, order)
    return [a * b for a, b in zip(above, reversed(below))]


@dataclass(frozen=True)
class Pade(FiniteOperator):
    cfe: int = 1

    keys: ClassVar[tuple[Key, ...]] = (
        Key(
            "cfe",
            (Scheme.AL_ALAOUI, Scheme.TUSTIN),
            lambda given: given.integer(1, limits.APPROXIMATION_ORDER),
            "M",
            "Order of the continued-fraction (Pade) approximation.",
        ),
    )
    is_approximation: ClassVar[bool] = True

    @property
    def degree(self) -> int:
        """At α = 1 the function is its own Padé approximant."""
        return 1 if self.alpha == 1 else self.cfe

    def forms(self, alpha: Ring, lift: Lift[Ring]) -> Forms[Ring]:
        # A ball or a symbol that is not exactly 1 stands for other orders too, which need all of M.
        weights = pade_weights(alpha, self.degree if alpha == 1 else self.cfe)
        return Forms(weights, weights[::-1], is_weighted=True)

    def length(self) -> str:
        return f"CFE order {self.cfe}"

    def approximant(self) -> str:
        return f"[{self.cfe}/{self.cfe}] Pade"
