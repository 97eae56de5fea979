"""Tests of F₀ + λF₁ for a whole interval or ray of λ, by the angle between two terms."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from flint import acb

from exactstab.model.errors import TooLarge
from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.numbers import ONE, ZERO, to_fmpq
from exactstab.model.formulas import ring
from exactstab.model.formulas.ring import Atom, Scalar
from exactstab.model.formulas.values import Box
from exactstab.prover.function import algebra
from exactstab.prover.function.affine import TooWide, added
from exactstab.prover.function.cells import Cell
from exactstab.prover.function.ends import End


@dataclass
class Ray:
    """The function is `fixed` + λ·`scaled`, where λ is the distance of `name` from `origin`.

    It is not 0 where the quotient of the two is not -λ.
    """

    name: str
    origin: Fraction
    fixed: Scalar
    scaled: Scalar

    def written(self) -> list[str]:
        return [self.name, exact_text(self.origin)]

    def starts_in(self, box: Box) -> bool:
        return self.origin in box[self.name]

    def gains_order(self, end: End) -> bool:
        """Whether the function has a term at that end which outgrows all of `fixed`."""
        try:
            fixed, scaled = end.series(self.fixed), end.series(self.scaled)
        except TooWide:
            return False
        return bool(fixed) and end.sorted_orders([*fixed, *scaled])[0] not in fixed

    def at_end(self, end: End) -> Scalar | None:
        """The function's order for λ > 0, if the quotient keeps off the cut."""
        with suppress(TooWide):
            fixed, scaled = end.series(self.fixed), end.series(self.scaled)
            # A delay in the leading coefficient would cancel formally, but fades on the right.
            if end.over(scaled, end.sorted_orders(scaled)[0]).direction() is None:
                return None
            if end.is_off_cut(end.product(fixed, end.power(scaled, -ONE))):
                return end.sorted_orders([*fixed, *scaled])[0]
        return None

    def across_root(self, cell: Cell) -> Any:
        """A real polynomial in σ² that divides `fixed`, if the rest of the quotient is not real.

        The quotient is then real only where it is 0.
        """
        if self._even_factor is not None:
            with suppress(TooWide):
                form = cell.of(self._even_factor.quotient) * cell.of(self.scaled).inverse()
                if form.lies_towards(acb(0, 1)) or form.lies_towards(acb(0, -1)):
                    return self._even_factor.factor.written()
        return None

    @cached_property
    def _even_factor(self) -> algebra.Division | None:
        """For a real function."""
        try:
            return algebra.shared_polynomial(self.fixed, is_bounded=False, step=Fraction(2))
        except TooLarge:
            return None


class Line(NamedTuple):
    """The function is `fixed` + name·`scaled`."""

    name: str
    fixed: Scalar
    scaled: Scalar

    def rays(self, box: Box) -> tuple[Ray, Ray]:
        """From the lower end of the name's interval, and from the upper."""
        name, fixed, scaled = self
        low, high = box[name]
        return (
            Ray(name, low, fixed + scaled * low, scaled),
            Ray(name, high, fixed + scaled * high, -scaled),
        )

    def misses_zero(self, cell: Cell) -> bool:
        """Whether the values at the interval's two ends never point in opposite directions.

        That holds however much they differ in size, which defeats a single half plane.
        """
        try:
            fixed, scaled = cell.of(self.fixed), cell.of(self.scaled)
            ends = cell.region.box[self.name]
            first, last = (added([fixed, scaled.scaled(acb(to_fmpq(end)))]) for end in ends)
            return (first * last.inverse()).is_off_cut()
        except TooWide:
            return False


def lines_of(value: Scalar, box: Box) -> Iterator[Line]:
    """One for each name in which the function is linear."""
    try:
        value = ring.multiplied_out(value)
    except TooLarge:
        return
    for name in box:
        parts = ring.by_powers(value, Atom("name", name))
        if parts.keys() == {ZERO, ONE}:
            yield Line(name, parts[ZERO], parts[ONE])


def is_small(end: End, top: Scalar, bottom: Scalar) -> bool:
    """Whether |top| < |bottom| on an arc that reaches σ = 0, but for that point itself.

    That says Re R > 0 for R = (bottom - top)/(bottom + top), and so Im σR > 0.
    """
    try:
        total = end.series(bottom + top)
        if end.over(total, ZERO).direction() is None:
            return False
        ratio = end.product(end.series(bottom - top), end.power(total, -ONE))
        return end.has_imaginary_part({order + 1: c for order, c in ratio.items()}, 1)
    except TooWide:
        return False
