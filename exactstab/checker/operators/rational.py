"""Operators that are quotients of two short forms: Padé's, Muir's, the user's own, and plain z."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactstab.checker.kernel.elementary import turn
from exactstab.checker.kernel.exact import Poly, form, multiplied, plus
from exactstab.checker.kernel.interval import Box, current_precision, precision, real, remembered
from exactstab.checker.operators.arcs import UNIT, Arc, angle_of, middle_of, spanned
from exactstab.checker.operators.base import Operator, binomials


@dataclass(frozen=True, kw_only=True)
class Quotient(Operator):
    """A family needs only to give its `forms`, of degree `order`."""

    order: int = 1

    @property
    @remembered
    def _boxed_forms(self) -> list[list[Box]]:
        return [[Box(c) for c in side] for side in self.forms(spanned(self.alpha))]

    @remembered
    def enclose(self, arc: Arc) -> tuple[Box, Box]:
        return self._expanded(arc, self._boxed_forms)

    @remembered
    def fraction(self, arc: Arc) -> tuple[Box, Box]:
        """w is gain + (U - gain·V)/V, where the difference is as small as the order."""
        if not self.has_gain:
            return self.enclose(arc)
        top, bottom = self._boxed_forms
        forms = [[a - b for a, b in zip(top, bottom)], bottom]
        difference, divisor = self._expanded(arc, forms)
        return difference / divisor + self.gain, Box(1)

    def _expanded(self, arc: Arc, forms: list[list[Box]]) -> tuple[Box, Box]:
        """Taylor's expansion of each form round the middle of the arc."""
        middle, radius = middle_of(angle_of(arc))
        with precision(current_precision() + 2 * (self.order + 1)):
            one, q = Poly([(0, Box(1))]), Poly([(0, turn(-middle)), (1, Box(1))])
            basis = self.basis(q, one, spanned(self.weight))
            top, bottom = (_on_disc(form(side, *basis, one), radius) for side in forms)
        return top * self.gain if self.has_gain else top, bottom


def _on_disc(taylor: Poly, radius: Any) -> Box:
    """The constant term, widened by the moduli of the others on a disc round 0."""
    spread = real(0)
    for k in range(taylor.degree, 0, -1):
        spread = (spread + abs(taylor.terms[k])) * radius
    constant: Box = taylor.terms[0]
    return constant.widened(spread)


@dataclass(frozen=True, kw_only=True)
class Pade(Quotient):
    """The key `cfe`."""

    def forms(self, alpha: Any) -> list[list[Any]]:
        order = 1 if self.alpha == UNIT else self.order
        above, below = binomials(order + alpha, order), binomials(order - alpha, order)
        weights = [multiplied(a, b) for a, b in zip(above, reversed(below))]
        return [weights, weights[::-1]]

    def basis(self, q: Any, one: Any, weight: Any) -> tuple[Any, Any]:
        return one + q * -1, one + q * weight

    def weight_slopes(self, arc: Arc) -> tuple[Box, Box]:
        """The derivatives of U and V in the weight a, on the arc."""
        derivatives = [
            [c * (len(side) - 1 - k) for k, c in enumerate(side[:-1])] for side in self._boxed_forms
        ]
        q = turn(-angle_of(arc))
        top, bottom = (side * q for side in self._expanded(arc, derivatives))
        growth_of_gain = spanned(self.alpha) / (1 + spanned(self.weight))
        return top + self.enclose(arc)[0] * growth_of_gain, bottom


@dataclass(frozen=True, kw_only=True)
class Muir(Quotient):
    def forms(self, alpha: Any) -> list[list[Any]]:
        return [self._polynomial(alpha), self._polynomial(-alpha)]

    def _polynomial(self, alpha: Any) -> list[Any]:
        """F_n(q) = F_(n-1)(q) - (α/n) q^n F_(n-1)(1/q) for odd n, and F_(n-1) for even n."""
        values = [alpha * 0 + 1]
        for n in range(1, self.order + 1):
            values.append(alpha * 0)
            if n % 2:
                values = [
                    plus(a, multiplied(-alpha / n, b)) for a, b in zip(values, reversed(values))
                ]
        return values


@dataclass(frozen=True, kw_only=True)
class Rational(Quotient):
    coefficients: tuple[tuple[Fraction, ...], ...]
    """Those of U and V in ascending powers of q, `order` + 1 of each."""

    has_gain = False

    def forms(self, alpha: Any) -> list[list[Any]]:
        return [list(side) for side in self.coefficients]


@dataclass(frozen=True, kw_only=True)
class Discrete(Rational):
    """w = z."""

    has_region = True


DISCRETE = Discrete(coefficients=((Fraction(1), Fraction(0)), (Fraction(0), Fraction(1))))
