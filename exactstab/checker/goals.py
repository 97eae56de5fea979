"""Goals: the counting problems that steps close, with a type for each kind."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple

from exactstab.checker.formulas.building import Function
from exactstab.checker.formulas.ring import Ranges, Scalar
from exactstab.checker.kernel.account import keep, spend
from exactstab.checker.kernel.exact import Number, Poly, is_nonzero, length
from exactstab.checker.kernel.hints import require
from exactstab.checker.kernel.interval import Box, real
from exactstab.checker.kernel.matrices import Matrix
from exactstab.checker.operators.arcs import Span
from exactstab.checker.operators.base import Operator


class Count(NamedTuple):
    """Roots outside, and whether one is on the boundary. If not `complete`, lower bounds."""

    outside: int = 0
    on_boundary: bool = False
    complete: bool = True

    @property
    def verdict(self) -> str:
        if self.outside:
            return "unstable"
        if not self.complete:
            return "undecided"
        return "marginal" if self.on_boundary else "stable"


OPEN = Count(complete=False)


@dataclass(eq=False)
class Goal:
    """What all goals have: operators w_i, and the record of the step that closed the goal."""

    kind: ClassVar[str]

    operators: list[Operator]
    own: Count = field(default=OPEN, init=False)
    children: list[tuple[Goal, int]] = field(default_factory=list, init=False)
    """The goals that the step opened, each with its multiplicity."""
    spans: list[Span] | None = field(default=None, init=False)
    """If set, each child stands for the goal on one span of the claim's parameter."""
    image: Goal | None = field(default=None, init=False)
    """If set, the goal has the count of that one."""

    @property
    def operator(self) -> Operator:
        require(all(each == self.operators[0] for each in self.operators), "the orders differ")
        return self.operators[0]

    def open(self, child: Goal, times: int = 1) -> None:
        numbers = child._numbers()
        spend(100 * (len(numbers) + len(child.operators)))
        keep(len(numbers) + 10, sum(length(each) for each in numbers if isinstance(each, Number)))
        self.children.append((child, times))

    def _numbers(self) -> list[Any]:
        """What the goal holds in memory."""
        entries = [entry for row in getattr(self, "matrix", ()) for entry in row]
        return entries + list(getattr(self, "poly", Poly()).terms.values())

    def rests_on(self, other: Goal) -> bool:
        """Whether this goal's count uses that of `other`."""
        seen, todo = {self}, [self]
        while todo:
            spend(1000)
            goal = todo.pop()
            used = {child for child, _ in goal.children} | ({goal.image} if goal.image else set())
            todo += used - seen
            seen |= used
        return other in seen

    def count(self, value: Fraction = Fraction(0)) -> Count:
        """The count where the claim's parameter, if it has one, takes this value."""
        spend(3000)
        if self.image is not None:
            count = self.image.count(value)
            require(not count.on_boundary, "the image of a mirror is on the boundary")
            return count
        if self.spans is not None:
            index = bisect_right(self.spans, value, key=lambda span: span[0]) - 1
            covered = index >= 0 and value <= self.spans[index][1]
            return self.children[index][0].count(value) if covered else OPEN
        parts = [(self.own, 1)] + [(child.count(value), times) for child, times in self.children]
        return Count(
            sum(part.outside * times for part, times in parts),
            any(part.on_boundary for part, _ in parts),
            all(part.complete for part, _ in parts),
        )


@dataclass(eq=False)
class MatrixGoal(Goal):
    """The roots of det(diag(w_i) - matrix)."""

    kind = "matrix"
    matrix: Matrix
    radius: Fraction | None = field(default=None, init=False)
    """If set, no change of the matrix with a smaller 2-norm changes the count."""

    def with_matrix(self, matrix: Matrix, states: list[int] | None = None) -> MatrixGoal:
        """The goal for another matrix, on some of the states or on all."""
        return MatrixGoal([self.operators[i] for i in states or range(len(matrix))], matrix)


@dataclass(eq=False)
class FunctionGoal(Goal):
    """The roots of det(matrix), whose entries are formulas in σ with no poles."""

    kind = "function"
    matrix: Matrix
    is_bounded: bool
    lengths: tuple[int, int | None] | None = None
    """If set, the goal is for every memory in this run."""

    def with_matrix(self, matrix: Matrix, states: list[int] | None = None) -> FunctionGoal:
        return FunctionGoal(self.operators, matrix, self.is_bounded, self.lengths)


@dataclass(eq=False)
class ProductGoal(Goal):
    """The poles of a transfer function of formulas: its factors' roots, and any at infinity."""

    kind = "product"
    function: Function
    lengths: tuple[int, int | None] | None = None


@dataclass(eq=False)
class PolynomialGoal(Goal):
    """The roots of poly(w)."""

    kind = "polynomial"
    poly: Poly

    def __post_init__(self) -> None:
        require(is_nonzero(self.poly.lead), "a leading coefficient may be zero")


@dataclass(eq=False)
class ImproperGoal(Goal):
    """The roots of poly(w), and `excess` times those of V."""

    kind = "improper"
    poly: Poly
    excess: int


@dataclass(eq=False)
class SquareGoal(Goal):
    """The roots of w - λ, for each λ of the parent's that lies in the square (re, im, radius)."""

    kind = "square"
    square: tuple[Fraction, ...]
    source: Poly | None = None
    """The exact polynomial whose roots those λ are, if there is one."""

    @property
    def box(self) -> Box:
        re, im, radius = self.square
        return Box(real(re - radius).hull(re + radius), real(im - radius).hull(im + radius))


@dataclass(eq=False)
class GainGoal(Goal):
    """The roots of det(wI - matrix + k · feedback), for each k in `gains`."""

    kind = "gain"
    matrix: Matrix
    feedback: Matrix
    inputs: int
    """A bound on the rank of `feedback`."""
    gains: Span


@dataclass(eq=False)
class FamilyGoal(Goal):
    """The roots of Σ C(k, j) differences[j](w), for each k in `gains`."""

    kind = "family"
    differences: list[Poly]
    gains: Span


@dataclass(eq=False)
class SpreadGoal(Goal):
    """The roots of every poly(w) + Σ t_j spread[j](w) with -1 ≤ t_j ≤ 1."""

    kind = "spread"
    poly: Poly
    spread: list[Poly]


@dataclass(eq=False)
class Piece:
    """A box with one verdict. `member` tells it for a clear box, or is a factor of all members."""

    box: Ranges
    kind: str
    member: Goal | None = None

    @property
    def verdict(self) -> str:
        count = self.member.count() if self.member else OPEN
        if self.kind == "not_stable" or count.outside or count.on_boundary:
            return "not_stable"
        return "stable" if self.kind == "clear" and count.complete else "undecided"


class Waiver(NamedTuple):
    """Where the family of a loop's margin may have a root on the boundary all the same."""

    zero: bool = False
    """At the value 0 of its parameter, in which it is linear."""
    loop: tuple[Scalar, Scalar] | None = None
    """At σ = 0, if the first of these is smaller than the second next to it."""


@dataclass(eq=False)
class BoxGoal(Goal):
    """The verdict at each point of a box. `function` also gives parameters that are never cut."""

    kind = "box"
    within: Ranges
    function: Callable[[Ranges], tuple[Function, Ranges]]
    member: Callable[[dict[str, Fraction]], Goal]
    waiver: Waiver = field(default_factory=Waiver)
    pieces: list[Piece] = field(default_factory=list, init=False)


@dataclass(eq=False)
class MarginsGoal(Goal):
    """A system, and families round it. Each must be clear on its span, or else as a whole."""

    kind = "margin"
    nominal: Goal
    system: dict[str, Any]
    claim: dict[str, Any]
    families: list[tuple[BoxGoal, Span | None]] = field(default_factory=list, init=False)
