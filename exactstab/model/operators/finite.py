"""What the operators that are rational in z share. All of it follows from their two forms."""

from abc import abstractmethod
from collections.abc import Callable
from fractions import Fraction
from typing import ClassVar, Generic, NamedTuple

from flint import fmpq, fmpq_poly

from exactstab.model import limits
from exactstab.model.coefficients import Ring
from exactstab.model.errors import TooLarge
from exactstab.model.exact.numbers import Number, size_in_bits, to_fmpq
from exactstab.model.exact.polynomial import Poly
from exactstab.model.operators.base import Operator

Lift = Callable[[Fraction], Ring]
"""Takes a rational constant into the ring."""


class Forms(NamedTuple, Generic[Ring]):
    """The coefficients c_0, ..., c_M of U and of V, each a form Σ c_k Y^k Z^(M-k).

    w is U/V, times the operator's gain if it is fractional.
    """

    top: list[Ring]
    bottom: list[Ring]
    is_weighted: bool = False
    """Whether the basis (Y, Z) is (1 - q, 1 + aq). Otherwise it is (q, 1)."""


class FiniteOperator(Operator):
    """An operator that is a rational function of z. A family gives `degree` and `forms`."""

    is_short_fraction: ClassVar[bool] = True

    @property
    @abstractmethod
    def degree(self) -> int: ...

    @abstractmethod
    def forms(self, alpha: Ring, lift: Lift[Ring]) -> Forms[Ring]:
        """U and V at the order `alpha`, which may be a rational, a ball or a symbol.

        They divide by whole numbers only, so any ring that holds α and the rationals will do.
        """

    def fraction(self) -> tuple[Poly, Poly]:
        if self.degree > limits.POLYNOMIAL_DEGREE:
            return super().fraction()
        bits_per_degree = size_in_bits(self.alpha) + size_in_bits(self.weight)
        if self.degree * bits_per_degree > limits.NUMBER_BITS:
            raise TooLarge("the operator's exact coefficients would be too long")
        top, bottom = map(Poly.from_flint, self._sides_in_z())
        return top * self.gain() if self.is_fractional else top, bottom

    def _sides_in_z(self) -> tuple[fmpq_poly, fmpq_poly]:
        """z^M U and z^M V."""
        top, bottom, is_weighted = self.forms(to_fmpq(self.alpha), to_fmpq)
        if is_weighted:
            return self._weighted_in_z(top), self._weighted_in_z(bottom)
        return fmpq_poly(top[::-1]), fmpq_poly(bottom[::-1])

    def _weighted_in_z(self, form: list[fmpq]) -> fmpq_poly:
        """Σ c_k (z-1)^k (z+a)^(M-k)."""
        total, lower = fmpq_poly(), fmpq_poly([1])
        for coefficient in reversed(form):
            total = total * fmpq_poly([-1, 1]) + lower * coefficient
            lower *= fmpq_poly([to_fmpq(self.weight), fmpq(1)])
        return total

    def value_at(self, end: int) -> Number | None:
        top, bottom = (side(Fraction(end)) for side in self.fraction())
        return top / bottom if bottom else None
