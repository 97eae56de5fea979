"""Goals: the counting problems that steps close."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from exactstab.checker.kernel.exact import Poly, is_nonzero
from exactstab.checker.kernel.hints import require
from exactstab.checker.kernel.interval import Box, real
from exactstab.checker.kernel.matrices import Matrix
from exactstab.checker.operators.families import Operator, Range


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
    """A counting problem, for the operators w_i:

    "matrix":      the roots of det(diag(w_i) - matrix);
    "polynomial":  the roots of poly(w);
    "improper":    those, and `excess` times the roots of V, where w = U/V;
    "square":      the roots of w - λ for each λ of the parent's that lies in the square
                   (re, im, radius). If the parent was a polynomial, `poly` is that polynomial;

    and, over the range `gains` of k, with `feedback` = (A, BK, inputs):

    "gain":        the roots of det(wI - A + kBK);
    "family":      the roots of Σ C(k, j) family[j](w);
    "spread":      the roots of every family[0](w) + Σ t_j family[j](w) with -1 ≤ t_j ≤ 1.
    """

    kind: str
    operators: list[Operator]
    matrix: Matrix = field(default_factory=list)
    poly: Poly = field(default_factory=Poly)
    square: tuple[Fraction, ...] = ()
    feedback: tuple[Any, ...] = ()
    family: list[Poly] = field(default_factory=list)
    gains: tuple[Fraction, ...] = ()
    spans: list[Range] | None = None
    """If set, each child stands for the goal on one span of the parameter."""
    image: Goal | None = None
    excess: int = 0
    radius: Fraction | None = None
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

    def rests_on(self, other: Goal) -> bool:
        """Whether this goal's count uses that of `other`."""
        seen, todo = {self}, [self]
        while todo:
            goal = todo.pop()
            used = {child for child, _ in goal.children} | ({goal.image} if goal.image else set())
            todo += used - seen
            seen |= used
        return other in seen

    def count(self, value: Fraction = Fraction(0)) -> Count:
        """The count where the claim's parameter, if it has one, takes this value."""
        if self.image is not None:
            count = self.image.count(value)
            require(not count.on_boundary, "the image of a mirror is on the boundary")
            return count
        if self.spans is not None:
            index = bisect_right(self.spans, value, key=lambda span: span[0]) - 1
            covered = index >= 0 and value <= self.spans[index][1]
            return self.children[index][0].count(value) if covered else Count(complete=False)
        parts = [(self.own, 1)] + [(child.count(value), times) for child, times in self.children]
        return Count(
            sum(part.outside * times for part, times in parts),
            any(part.on_boundary for part, _ in parts),
            all(part.complete for part, _ in parts),
        )
