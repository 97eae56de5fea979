"""Truncated memory (FFD, NFFD): w = (1 + Σ_{j=1..J} P_j(α) q^j / N) / h^α, times z if forward."""

from dataclasses import dataclass
from typing import ClassVar

from flint import fmpq_poly

from exactstab.model import limits
from exactstab.model.coefficients import Ring, difference_weights, normalizer
from exactstab.model.errors import InputError
from exactstab.model.exact.numbers import ZERO, Number
from exactstab.model.operators.base import Shorten
from exactstab.model.operators.finite import FiniteOperator, Forms, Lift
from exactstab.model.operators.keys import Given, Key
from exactstab.model.operators.scheme import WITH_MEMORY, Scheme, power_formula


def _read_normalized(given: Given) -> bool:
    normalized = given.flag()
    if normalized and not given.is_beside("memory"):
        raise InputError("needs a finite memory; set memory too")
    return normalized


@dataclass(frozen=True)
class TruncatedMemory(FiniteOperator):
    """N is 1, unless the operator is `normalized`: then it makes w(1) = 0."""

    memory: int = 1
    normalized: bool = False

    keys: ClassVar[tuple[Key, ...]] = (
        Key(
            "memory",
            WITH_MEMORY,
            lambda given: given.integer(1, limits.MEMORY),
            "J",
            "Memory length, or inf.  [default: inf]",
        ),
        # Switched off, it goes with any scheme.
        Key(
            "normalized",
            tuple(Scheme),
            _read_normalized,
            "",
            "Divide the memory terms by N (NFFD).",
        ),
    )
    is_approximation: ClassVar[bool] = True
    is_short_fraction: ClassVar[bool] = False

    @property
    def degree(self) -> int:
        return self.memory

    @property
    def has_harmless_poles(self) -> bool:
        return not self.is_forward

    def forms(self, alpha: Ring, lift: Lift[Ring]) -> Forms[Ring]:
        """Both are multiplied by N, which a ring may not be able to divide by."""
        one, *later = difference_weights(alpha, self.memory)
        norm = normalizer(alpha, self.memory) if self.normalized else one
        bottom = [lift(ZERO)] * (self.memory + 1)
        bottom[1 if self.is_forward else 0] = norm
        return Forms([norm, *later], bottom)

    def _sides_in_z(self) -> tuple[fmpq_poly, fmpq_poly]:
        top, bottom = super()._sides_in_z()
        norm = bottom[bottom.degree()]
        return top / norm, bottom / norm

    def value_at(self, end: int) -> Number | None:
        return ZERO if end == 1 and self.normalized else super().value_at(end)

    def name(self) -> str:
        if self.is_forward:
            return "NFFD" if self.normalized else "FFD"
        return "normalized " * self.normalized + super().name()

    def length(self) -> str:
        return f"memory {self.memory:,}"

    def formula(self, with_period: bool, shorten: Shorten) -> str:
        divisor = "(1/N) " if self.normalized else ""
        difference = f"(1 + {divisor}sum_{{j=1..J}} P_j(alpha) z^-j)"
        return power_formula(self.scheme, with_period, difference)
