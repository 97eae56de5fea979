"""Members that may be not stable. Floating point moves the roots near the boundary outwards."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exactstab.model.exact.digits import magnitude, ten_to
from exactstab.model.formulas.values import Box
from exactstab.prover.boxes.pieces import Point, short_point
from exactstab.prover.boxes.tests import KeepsOffZero
from exactstab.prover.boxes.tree import Branch, Tree
from exactstab.prover.circle import arcs
from exactstab.prover.function.affine import TooWide
from exactstab.prover.function.cells import Cell, Place, Region

_NUDGE = Fraction(1, 2**24)
_NEAR_END = 14
_SIMPLE_DENOMINATOR = 1000
_MOST_PLACES, _MOST_LOOKED_AT, _STEPS = 4, 24, 8


class _Slopes(NamedTuple):
    """Of log F: along the boundary, and for each parameter across half its interval."""

    along: complex
    across: NDArray[Any]


class Climber:
    """Positions in the box are floats from -1 to 1."""

    def __init__(self, tree: Tree, box: Box) -> None:
        self.tree, self.box = tree, box

    def candidates(self, branch: Branch) -> Iterator[Point]:
        """From the middle of the box, at those of its pending arcs where it matters most."""
        middle = np.zeros(len(self.box))
        places: list[tuple[float, int, KeepsOffZero, float]] = []
        for number, arc in branch.pending[:: len(branch.pending) // _MOST_LOOKED_AT + 1]:
            test, x = self.tree.tests[number], float(arc.start.x + arc.stop.x) / 2
            x = 2 * x - arc.end * _NEAR_END if arc.end else x
            if isinstance(test, KeepsOffZero) and (slopes := self._slopes(test, x, middle)):
                places.append((float(np.abs(slopes.across).sum()), len(places), test, x))
        places.sort(reverse=True)
        spaced = [
            p for i, p in enumerate(places) if all(abs(p[3] - o[3]) > 0.3 for o in places[:i])
        ]
        for _, _, test, x in spaced[:_MOST_PLACES]:
            yield from self._towards_zero(test, x)
            yield from self._outwards(test, x)

    def _towards_zero(self, test: KeepsOffZero, x: float) -> Iterator[Point]:
        """The vertex at which F is least along its first direction, as a real root needs."""
        position = np.zeros(len(self.box))
        for _ in range(3):
            slopes = self._slopes(test, x, position)
            if slopes is None:
                return
            position = np.where(slopes.across.real > 0, -1.0, 1.0)
            yield self.point(position)

    def _outwards(self, test: KeepsOffZero, x: float) -> Iterator[Point]:
        """Newton's step estimates a root. The method of Frank and Wolfe lowers its angle."""
        position = np.zeros(len(self.box))
        for step in range(_STEPS):
            slopes = self._slopes(test, x, position)
            if slopes is None or not slopes.along:
                return
            moves = -slopes.across / slopes.along
            change = (np.where(moves.imag > 0, -1.0, 1.0) - position) * min(3 / (step + 1), 1)
            offset = moves @ change - 1 / slopes.along
            position, x = position + change, x + float(np.clip(offset.real, -0.5, 0.5))
            if offset.imag < 0.02:
                yield self.point(position)

    def point(self, position: NDArray[Any]) -> Point:
        shares = (Fraction(round((float(each) + 1) * 2048), 4096) for each in position)
        return {
            name: a + (b - a) * share for (name, (a, b)), share in zip(self.box.items(), shares)
        }

    def _slopes(self, test: KeepsOffZero, x: float, position: NDArray[Any]) -> _Slopes | None:
        near = {}
        for name, value in self.point(position).items():
            low, high = self.box[name]
            reach = (high - low) / 2 * _NUDGE
            near[name] = max(value - reach, low), min(value + reach, high)
        with suppress(TooWide, np.linalg.LinAlgError), np.errstate(all="ignore"):
            here, ahead = (self._forms(test, x + k * float(_NUDGE), Region(near)) for k in (0, 1))
            centres, later = (
                np.array([[complex(form.centre) for form in row] for row in forms])
                for forms in (here, ahead)
            )
            weights = np.linalg.inv(centres).T
            across = dict.fromkeys(self.box, 0j)
            for weight, form in zip(weights.flat, (form for row in here for form in row)):
                for name in form.slopes.keys() & across.keys():
                    across[name] += weight * complex(form.slopes[name])
            scales = [float((b - a) / (near[n][1] - near[n][0])) for n, (a, b) in self.box.items()]
            along = complex((weights * (later - centres)).sum()) / float(_NUDGE)
            found = np.array(list(across.values())) * scales
            return _Slopes(along, found) if np.isfinite([along, *found]).all() else None
        return None

    def _forms(self, test: KeepsOffZero, x: float, region: Region) -> list[list[Any]]:
        at = arcs.Point(fmpq(round(x / float(_NUDGE)), _NUDGE.denominator))
        cell = Cell(self.tree.evaluator, Place.on(arcs.Arc(at, at)), region)
        return [[cell.of(entry) for entry in row] for row in test.tester.rows]


def simple_points(box: Box) -> Iterator[Point]:
    """A point with short decimals, and one with simple fractions where an interval is narrow.

    A root may touch the boundary at a single value, such as 1/3, round which the boxes shrink.
    """
    point = short_point(box)
    yield point
    for name, (low, high) in box.items():
        simple = point[name].limit_denominator(_SIMPLE_DENOMINATOR)
        if low <= simple <= high and (high - low) * _SIMPLE_DENOMINATOR < 1:
            point = point | {name: simple}
    yield point


def shortened(point: Point, box: Box) -> Iterator[Point]:
    """The point with ever more decimals, and in the box. The last is the point itself."""
    for extra in range(-1, 7):
        short = {}
        for name, value in point.items():
            low, high = box[name]
            unit = ten_to(magnitude(high - low) - extra)
            near = [k * unit for k in (value // unit, value // unit + 1) if low <= k * unit <= high]
            short[name] = min(near, key=lambda each: abs(each - value), default=value)
        yield short
    yield point
