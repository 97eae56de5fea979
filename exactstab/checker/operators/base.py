"""What every operator w = U/V can tell a rule. Each family fills in its own part."""

from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any, ClassVar, cast

from exactstab.checker.kernel.account import spend
from exactstab.checker.kernel.elementary import exp, log
from exactstab.checker.kernel.exact import ONE, Number, Poly, X, form, multiplied, plus, root
from exactstab.checker.kernel.hints import ProofRejected, integer, require
from exactstab.checker.kernel.interval import Box, Interval, remembered
from exactstab.checker.operators.arcs import UNIT, Arc, Span, single, spanned


@dataclass(frozen=True, kw_only=True)
class Operator:
    forward: bool = False
    """Whether V = q. On arcs the factor z is then carried in U, which gives w one pole."""
    alpha: Span = UNIT
    h: Span = UNIT
    weight: Span = (Fraction(0), Fraction(0))

    has_region: ClassVar[bool] = False
    """Whether w is one-to-one outside the circle, with a closed formula for its image."""
    has_gain: ClassVar[bool] = True
    """Whether U carries the factor ((1 + a)/h)^α."""

    @property
    def beta(self) -> Span:
        low, high = self.weight
        return (1 - high) / (1 + high), (1 - low) / (1 + low)

    @property
    def far_order(self) -> Fraction:
        """U - λV behaves like |z + 1|^far_order at z = -1."""
        return Fraction(0)

    @property
    @remembered
    def gain(self) -> Interval:
        return exp(spanned(self.alpha) * log((1 + spanned(self.weight)) / spanned(self.h)))

    @property
    def may_have_poles(self) -> bool:
        """Whether V may vanish for |q| ≤ 1."""
        return True

    def enclose(self, arc: Arc) -> tuple[Box, Box]:
        """(U, V) on the arc, up to one positive factor."""
        raise NotImplementedError

    def fraction(self, arc: Arc) -> tuple[Box, Box]:
        """Two boxes whose quotient holds w on the arc, tight enough for high powers."""
        return self.enclose(arc)

    def is_whole(self, arc: Arc) -> bool:
        """Whether `enclose` gives V = 1 on the arc."""
        return False

    def at(self, x: Fraction) -> Box:
        """w at one point. Only an operator that can be whole has this, and `reach`."""
        raise NotImplementedError

    def reach(self, start: Fraction, stop: Fraction) -> Interval:
        """Its upper end bounds how far w gets from the middle of the chord between two points.

        At the chord's point t, for -1 ≤ t ≤ 1, w is off the chord by at most K d² (1 - t²)/8.
        """
        return (abs(self.at(stop) - self.at(start)) / 2).hull(self.bend(start, stop) / 4)

    def bend(self, start: Fraction, stop: Fraction) -> Interval:
        """K d², where |w''| ≤ K along some parameter that spans d between the two points."""
        raise NotImplementedError

    def departure(self, arc: Arc, z: int) -> Box:
        """w - w(z) over the angle from z = ±1, on an arc that ends there.

        By the mean value theorem, the quotient lies in the box round ±dw/dθ.
        """
        raise ProofRejected("the operator has no null rows")

    def forms(self, alpha: Any) -> list[list[Any]]:
        """U and V, without the gain, as c_0..c_M in Σ c_k Y^k Z^(M-k). α may be in any ring."""
        raise ProofRejected("this rule needs a finite operator")

    def basis(self, q: Any, one: Any, weight: Any) -> tuple[Any, Any]:
        """The Y and Z of `forms`, as linear expressions in `q` and `one`."""
        return q, one

    def in_z(self) -> tuple[Poly, Poly, int]:
        """z^M U(1/z), z^M V(1/z) and M, exactly."""
        alpha, weight = single(self.alpha), single(self.weight)
        top, bottom = self.forms(alpha)
        basis = self.basis(ONE, X, weight)  # Times z, q becomes 1 and 1 becomes z.
        gain = root((1 + weight) / single(self.h), alpha) if self.has_gain else 1
        return form(top, *basis) * gain, form(bottom, *basis), len(top) - 1

    def value_at(self, z: Any) -> Number:
        """w(1) or w(-1), exactly."""
        require(integer(z, -1, 1), "z is not 1 or -1")
        return self._value_at(z)

    def _value_at(self, z: int) -> Number:
        sides = ([c * z**k for k, c in side.terms.items()] for side in self.in_z()[:2])
        top, bottom = (reduce(plus, terms, 0) for terms in sides)
        return cast(Number, top * (1 / bottom))


def binomials(top: Any, last: int) -> list[Any]:
    """C(top, 0), ..., C(top, last)."""
    spend(10_000 * last)
    values = [top * 0 + 1]
    for j in range(last):
        values.append(multiplied(values[-1], top - j) / (j + 1))
    return values
