"""Goals: the counting problems that steps close."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from exactstab.checker.exact import Poly, is_nonzero
from exactstab.checker.hints import require
from exactstab.checker.interval import Box, real
from exactstab.checker.matrices import Matrix
from exactstab.checker.operators import Operator


class Count(NamedTuple):
    """Roots outside, and whether one is on the boundary. If not `complete`, lower bounds."""

    outside: int = 0
    on_boundary: bool = False
    complete: bool = True

    @property
    def verdict(self) -> str:
        if self.outside:
            return "unstable"
        return "undecided" if not self.complete else "marginal" if self.on_boundary else "stable"


@dataclass(eq=False)
class Goal:
    """One of three problems, for the operators w_i:

    "matrix":      the roots of det(diag(w_i) - matrix);
    "polynomial":  the roots of poly(w);
    "square":      the roots of w - λ for each λ of the parent's that lies in the square
                   (re, im, radius). If the parent was a polynomial, `poly` is that polynomial.
    """

    kind: str
    operators: list[Operator]
    matrix: Matrix = field(default_factory=list)
    poly: Poly = field(default_factory=Poly)
    square: tuple[Fraction, ...] = ()
    own: Count = Count(complete=False)  # noqa: RUF009
    children: list[tuple[Goal, int]] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.kind == "polynomial":
            require(is_nonzero(self.poly.lead), "a leading coefficient may be zero")

    @property
    def operator(self) -> Operator:
        require(all(each == self.operators[0] for each in self.operators), "the orders differ")
        return self.operators[0]

    @property
    def box(self) -> Box:
        re, im, radius = self.square
        return Box(real(re - radius).hull(re + radius), real(im - radius).hull(im + radius))

    def count(self) -> Count:
        parts = [(self.own, 1)] + [(child.count(), times) for child, times in self.children]
        return Count(
            sum(part.outside * times for part, times in parts),
            any(part.on_boundary for part, _ in parts),
            all(part.complete for part, _ in parts),
        )
