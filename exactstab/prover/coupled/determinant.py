"""Wind det(W(z) - A) where the states have different orders, so that there are no f-poles."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial
from math import ceil
from typing import TypeAlias

import numpy as np
from flint import acb, arb

from exactstab.model.exact.matrix import Matrix, is_real_matrix, transpose
from exactstab.model.exact.numbers import ZERO
from exactstab.model.finding import Count, Square
from exactstab.model.operators import Operator
from exactstab.prover.arithmetic.diagonal import MOST_STATES
from exactstab.prover.arithmetic.fixed import Fixed, binary_size, floor_of, size_of, to_fixed
from exactstab.prover.arithmetic.limbs import Integers
from exactstab.prover.arithmetic.regularity import (
    FLOAT_WIDTH,
    Discs,
    determinant_direction,
    forecast,
    width_for,
)
from exactstab.prover.circle.arcs import Arc, cover
from exactstab.prover.circle.circles import Circle, circles_of
from exactstab.prover.circle.winding import winding_number, winding_step
from exactstab.prover.coupled.chords import diagonal_of
from exactstab.prover.coupled.deflation import Deflation
from exactstab.prover.coupled.following import Follower, in_floats
from exactstab.prover.tree import Node, branch

# Up to here fixed point is quick enough, and its proofs need only version 1 of the format.
_FEW_STATES = 12

_Row: TypeAlias = tuple[dict[int, acb], acb]
"""Entries by column, and a factor v: the row is those entries less v times the row of A."""


class MatrixOnArcs:
    """diag(U) - diag(V)·A on arcs of one half circle, with each row scaled to a size of about 1."""

    def __init__(
        self, matrix: Matrix, circles: Sequence[Circle], deflation: Deflation, mirrored: bool
    ) -> None:
        self.matrix, self.circles, self.mirrored = matrix, circles, mirrored
        self.deflation = deflation
        self.sizes = [size_of(row) for row in matrix]
        self._excess = 0.0
        self._fixed: dict[int, tuple[Fixed, Integers]] = {}
        self._floats = self._rows_of_a(FLOAT_WIDTH)[0].floats() / 2.0**FLOAT_WIDTH

    def _rows_of_a(self, width: int) -> tuple[Fixed, Integers]:
        """A in fixed point, which is off by under 2 units, and bounds on the true moduli."""
        if width not in self._fixed:
            rows = [to_fixed((row,), size - width) for row, size in zip(self.matrix, self.sizes)]
            re, im = np.vstack([row.re for row in rows]), np.vstack([row.im for row in rows])
            matrix = Fixed(re, -im if self.mirrored else im)
            self._fixed[width] = matrix, matrix.moduli() + 2
        return self._fixed[width]

    def _rows(self, arc: Arc, deflated: bool) -> list[_Row] | None:
        """The rows, where A's own are taken as scaled to a size of 1."""
        rows: list[_Row] = []
        for i, circle in enumerate(self.circles):
            top, bottom = circle.contour.pair(arc)
            rows.append(({i: top}, bottom * arb((1, self.sizes[i]))))
        if deflated:
            for state, entries in self.deflation.rows_on(arc, self.circles, self.mirrored).items():
                rows[state] = entries, acb(0)
        scaled = []
        for entries, factor in rows:
            values = [*entries.values(), factor]
            if not all(value.is_finite() for value in values):
                return None
            scale = arb((1, -max(binary_size(value.abs_upper()) for value in values)))
            scaled.append(({i: value * scale for i, value in entries.items()}, factor * scale))
        return scaled

    def direction(self, arc: Arc) -> tuple[Fraction, int] | None:
        """The direction of the determinant on the arc, and the bits of fixed point it took.

        The bits are negative where the rows as they stand did better than the reduced ones.
        """
        choices = (1, -1) if self.deflation.reduction.steps and not arc.end else (1,)
        options = [
            (forecast(*self._in_floats(rows)), choice, rows)
            for choice in choices
            if (rows := self._rows(arc, deflated=choice > 0))
        ]
        if not options:
            return None
        (self._excess, inverse_size), choice, rows = min(options, key=_promise)
        width = width_for(inverse_size, len(rows))
        hopeful = width is None or self._excess < 1
        width = width or max(self.circles[0].bits, FLOAT_WIDTH)
        angle = determinant_direction(self._discs(rows, width)) if hopeful else None
        return None if angle is None else (angle, choice * width)

    def parts(self) -> int:
        """Into how many parts the last arc should go. Each arc costs n³, so halving is wasteful."""
        return ceil(self._excess * 1.06) if 1 < self._excess < 12 else 2

    def _in_floats(self, rows: list[_Row]) -> tuple[np.ndarray, np.ndarray]:
        centres = -np.array([[complex(factor)] for _, factor in rows]) * self._floats
        radii = np.array([[float(factor.rad())] for _, factor in rows]) * np.abs(self._floats)
        for i, (entries, _) in enumerate(rows):
            for j, value in entries.items():
                centres[i, j] += complex(value)
                radii[i, j] += float(value.rad())
        return centres, radii

    def _discs(self, rows: list[_Row], width: int) -> Discs:
        def disc(value: acb) -> tuple[int, int, int]:
            return *floor_of(value, -width), floor_of(acb(value.rad()), -width)[0] + 3

        matrix, moduli = self._rows_of_a(width)
        re, im, spread = np.array([disc(factor) for _, factor in rows], dtype=object).T[:, :, None]
        product = Fixed(re, im) * matrix
        centres = Fixed(-product.re >> width, -product.im >> width)
        # A is off by under 2 units, the factor is under 2 in modulus, and the shifts round down.
        radii = (spread * moduli >> width) + 8
        for i, (entries, _) in enumerate(rows):
            for j, value in entries.items():
                x, y, radius = disc(value)
                centres.re[i, j] += x
                centres.im[i, j] += y
                radii[i, j] += radius
        return Discs(centres, radii, width)


def _promise(option: tuple[tuple[float, float], int, list[_Row]]) -> tuple[bool, float]:
    """Less is better. A forecast means nothing where floats cannot invert the matrix."""
    excess, inverse_size = option[0]
    return not inverse_size < 1e12, excess


class _Half:
    """One half circle: each arc in floats if they will do, and otherwise in fixed point."""

    def __init__(
        self, follower: Follower | None, in_fixed_point: Callable[[], MatrixOnArcs], nulls: bool
    ) -> None:
        self._follower, self._in_fixed_point, self._nulls = follower, cache(in_fixed_point), nulls

    def angles(self, arc: Arc) -> tuple[Fraction, Fraction, int] | None:
        """One branch of the angle at both ends, and the arc's hint for the checker."""
        if follower := self._follower:
            if found := follower.angles(arc):
                return *found, 0
            # Near a root that is divided out, the replaced rows may do where the plain ones fail.
            if self._nulls and (arc.end or follower.is_crawling):
                follower.pace = None
            elif follower.pace is not None:
                return None
        direction = self._in_fixed_point().direction(arc)
        return None if direction is None else (direction[0], *direction)

    def split(self, arc: Arc) -> Sequence[Arc]:
        if self._follower and self._follower.pace is not None:
            return self._follower.split(arc)
        return arc.split(self._in_fixed_point().parts())


def _directions(half: Sequence[tuple[Arc, tuple[Fraction, Fraction, int]]]) -> list[Fraction]:
    """The angles at the arcs' ends, joined in steps too small to count as a turn."""
    angles = []
    for _, (start, stop, _) in half:
        steps = int(abs(stop - start)) + 1
        angles += [start, *(start + (stop - start) * k / steps for k in range(1, steps)), stop]
    return angles


def wind_determinant(
    matrix: Matrix,
    operators: Sequence[Operator],
    deflation: Deflation,
    bits: int,
    max_arcs: int,
) -> Node | None:
    """The node for an irreducible matrix; None if a root may lie on the boundary."""
    circles = circles_of(operators, bits)
    matrix = transpose(matrix) if deflation.transposed else matrix
    diagonal = diagonal_of(circles) if _FEW_STATES < len(matrix) <= MOST_STATES else None
    floats, doubt = in_floats(matrix)
    halves = []
    for mirrored in (False,) if is_real_matrix(matrix) else (False, True):
        follower = (
            Follower(diagonal, floats.conj() if mirrored else floats, doubt) if diagonal else None
        )
        in_fixed_point = partial(MatrixOnArcs, matrix, circles, deflation, mirrored)
        walk = _Half(follower, in_fixed_point, nulls=bool(deflation.written()))
        half = cover(circles[0].quarters, walk.angles, bits, max_arcs, split=walk.split)
        if half is None:
            return None
        halves.append(half)
    near = deflation.order(1)
    far = deflation.order(-1) + sum(circle.contour.far_order for circle in circles)
    upper, lower = _directions(halves[0]), _directions(halves[-1])
    poles = sum(circle.contour.poles for circle in circles)
    outside = poles - winding_number(upper, lower, near, far)
    step = winding_step(
        bits, [[[*arc.text(), width] for arc, (*_, width) in half] for half in halves]
    )
    is_followed = any(not width for half in halves for _, (*_, width) in half)
    step |= {"rule": "follow" if is_followed else "determinant", "nulls": deflation.written()}
    roots = [Square(Fraction(end), ZERO, ZERO) for end in (-1, 1) if deflation.order(end)]
    node = Node(step, Count(outside, bool(roots)), boundary_roots=roots, unlocated=True)
    return branch({"rule": "transpose"}, [node]) if deflation.transposed else node
