"""The operator w(z): the discrete stand-in for s^α."""

from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

from flint import fmpq, fmpq_poly

from exactstab.model import limits
from exactstab.model.coefficients import (
    difference_weights,
    muir_weights,
    normalizer,
    pade_weights,
)
from exactstab.model.errors import TooLarge
from exactstab.model.exact.numbers import ONE, ZERO, Number, power, size_in_bits, to_fmpq
from exactstab.model.exact.polynomial import Poly


class Scheme(StrEnum):
    FORWARD = "forward"
    BACKWARD = "backward"
    AL_ALAOUI = "al-alaoui"
    TUSTIN = "tustin"
    CONTINUOUS = "continuous"
    RATIONAL = "rational"
    DISCRETE = "discrete"


@dataclass(frozen=True)
class Operator:
    """One diagonal entry of W(z). The readers guarantee that the fields fit the scheme.

    `weight` is the a of ((1+a)/h · (1-q)/(1+aq))^α: 0 for forward and backward, 1 for Tustin.
    The continuous scheme is Tustin's with h = 2, since s = (1-q)/(1+q) maps the circle to the axis.
    """

    scheme: Scheme
    alpha: Fraction = ONE
    h: Fraction = ONE
    weight: Fraction = ZERO
    memory: int | None = None
    normalized: bool = False
    cfe: int | None = None
    muir: int | None = None
    w_num: tuple[Fraction, ...] = ()
    w_den: tuple[Fraction, ...] = ()

    @property
    def degree(self) -> int | None:
        """The degree of w as a rational function of z; None for infinite memory."""
        if self.scheme is Scheme.DISCRETE:
            return 1
        if self.scheme is Scheme.RATIONAL:
            return max(len(self.w_num), len(self.w_den)) - 1
        if self.cfe and self.alpha == 1:
            return 1  # The function is then its own Padé approximant.
        return self.memory or self.cfe or self.muir

    @property
    def has_region(self) -> bool:
        """Whether the stable f-poles form a region with a closed formula."""
        return self.degree is None or self.scheme is Scheme.DISCRETE

    @property
    def is_forward(self) -> bool:
        return self.scheme is Scheme.FORWARD

    @property
    def beta(self) -> Fraction:
        """The β of w = ((2/h) · s / (1 + βs))^α, where s = (1-q)/(1+q)."""
        return (1 - self.weight) / (1 + self.weight)

    def gain(self) -> Number:
        """((1+a)/h)^α, the factor that the sampling period brings."""
        return power((1 + self.weight) / self.h, self.alpha)

    def fraction(self) -> tuple[Poly, Poly]:
        """Numerator and denominator of a finite operator, as polynomials in z."""
        degree = self.degree
        if degree is None or degree > limits.POLYNOMIAL_DEGREE:
            raise TooLarge(f"the operator has degree above {limits.POLYNOMIAL_DEGREE:,}")
        if degree * (size_in_bits(self.alpha) + size_in_bits(self.weight)) > limits.NUMBER_BITS:
            raise TooLarge("the operator's exact coefficients would be too long")
        if self.scheme is Scheme.DISCRETE:
            return Poly.of([0, 1]), Poly.of([1])
        if self.scheme is Scheme.RATIONAL:
            return Poly.of(self.w_num[::-1]), Poly.of(self.w_den[::-1])
        alpha = to_fmpq(self.alpha)
        if self.memory:
            divisor = normalizer(alpha, degree) if self.normalized else fmpq(1)
            later = [value / divisor for value in difference_weights(alpha, degree)[1:]]
            top = fmpq_poly([*later[::-1], fmpq(1)])
            bottom = fmpq_poly([1]).left_shift(degree - self.is_forward)
        elif self.muir:
            top, bottom = (fmpq_poly(muir_weights(a, degree)[::-1]) for a in (alpha, -alpha))
        else:
            weights = pade_weights(alpha, degree)
            top, bottom = self._in_z(weights), self._in_z(weights[::-1])
        return Poly.from_flint(top) * self.gain(), Poly.from_flint(bottom)

    def _in_z(self, weights: list[fmpq]) -> fmpq_poly:
        """Σ c_k (z-1)^k (z+a)^(M-k)."""
        total, lower = fmpq_poly(), fmpq_poly([1])
        for weight in reversed(weights):
            total = total * fmpq_poly([-1, 1]) + lower * weight
            lower *= fmpq_poly([to_fmpq(self.weight), fmpq(1)])
        return total

    def value_at(self, end: int) -> Number | None:
        """w(1) or w(-1) exactly; None at a pole. Raises TooLarge for a very long memory."""
        if end == 1 and (self.degree is None or self.normalized):
            return ZERO
        if self.degree is not None:
            top, bottom = (part(Fraction(end)) for part in self.fraction())
            return top / bottom if bottom else None
        if not self.beta:
            return None
        return power(2 / (self.h * self.beta), self.alpha) * (-1 if self.is_forward else 1)


UNIT_DELAY = Operator(Scheme.DISCRETE)
