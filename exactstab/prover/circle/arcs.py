"""Arcs of the upper half circle, and covering it with arcs on which a test succeeds.

The point z = exp(iθ) has the coordinate x = log tan(θ/2), so that z = 1 is x = -∞ and z = -1
is x = +∞. For the continuous scheme x is the logarithm of the frequency. On this scale the
powers (1-q)^α are smooth, and arcs can approach z = ±1 as closely as a long memory requires.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeVar

from flint import arb, fmpq

from exactstab.prover.effort import OutOfArcs
from exactstab.runtime.progress import progress

Outcome = TypeVar("Outcome")

_FARTHEST = 2**70
_ONE = arb(1)


class Point:
    """A point of the half circle. `end` is 1 or -1 for z = ±1, where `x` has no meaning."""

    __slots__ = ("end", "theta", "x", "y")

    def __init__(self, x: fmpq, end: int = 0) -> None:
        self.x, self.end = x, end
        self.y = arb(0) if end else arb(-x).exp()
        self.theta = arb(0) if end == 1 else 2 * arb.atan2(_ONE, self.y)

    def text(self) -> str:
        return str(self.x) if not self.end else "-inf" if self.end == 1 else "inf"


class Arc:
    """A closed arc. Its balls belong to the working precision at which it was made."""

    def __init__(self, start: Point, stop: Point) -> None:
        self.start, self.stop = start, stop
        self.end = start.end or stop.end  # 1 or -1 if the arc touches z = ±1, else 0
        self.theta = start.theta.union(stop.theta)
        self._halves: tuple[Arc, Arc] | None = None

    @property
    def halves(self) -> tuple[Arc, Arc]:
        if self._halves is not None:
            return self._halves
        if self.end == 1:
            middle = Point(2 * self.stop.x - 1)
        elif self.end == -1:
            middle = Point(2 * self.start.x + 1)
        else:
            middle = Point((self.start.x + self.stop.x) / 2)
        self._halves = Arc(self.start, middle), Arc(middle, self.stop)
        return self._halves

    def split(self, parts: int) -> Sequence[Arc]:
        """Equal parts in x; an arc that touches z = ±1 is always halved."""
        if parts == 2 or self.end:
            return self.halves
        step = (self.stop.x - self.start.x) / parts
        inner = [Point(self.start.x + k * step) for k in range(1, parts)]
        return [Arc(a, b) for a, b in pairwise([self.start, *inner, self.stop])]

    def too_short(self, bits: int) -> bool:
        if self.end:
            return abs(self.start.x + self.stop.x) > _FARTHEST
        return bool((self.stop.x - self.start.x).q.bit_length() > bits)

    def text(self) -> list[str]:
        return [self.start.text(), self.stop.text()]


def half_circle() -> tuple[Arc, Arc]:
    """The two quarters from which every cover is refined."""
    top = Point(fmpq(0))
    return Arc(Point(fmpq(0), 1), top), Arc(top, Point(fmpq(0), -1))


def cover(
    quarters: tuple[Arc, Arc],
    test: Callable[[Arc], Outcome | None],
    bits: int,
    max_arcs: int,
    hopeless: Callable[[Arc, int], bool] | None = None,
    split: Callable[[Arc], Sequence[Arc]] = lambda arc: arc.halves,
) -> list[tuple[Arc, Outcome]] | None:
    """Split arcs until `test` gives an outcome on each; the arcs come in order from z = 1.

    None means that an arc got too short for the precision, or that `hopeless`, given a failed
    arc and its depth, said that no shorter arc would do. `split` may know a better
    way than halving for the arc on which `test` has just failed.
    """
    done: list[tuple[Arc, Outcome]] = []
    stack = [(arc, 1) for arc in reversed(quarters)]
    while stack:
        arc, depth = stack.pop()
        outcome = test(arc)
        if outcome is not None:
            done.append((arc, outcome))
            if len(done) > max_arcs:
                raise OutOfArcs
            if len(done) % 32 == 0:
                progress("walking round the boundary", float(arc.stop.theta) / 3.1416)
        elif arc.too_short(bits) or (hopeless and hopeless(arc, depth)):
            return None
        else:
            stack += [(part, depth + 1) for part in reversed(split(arc))]
    return done
