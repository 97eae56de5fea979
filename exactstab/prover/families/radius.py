"""A proved lower bound on the least singular value of W(z) - A over the boundary.

On an arc, W - A is a fixed M plus a small diagonal. Floating point looks for the radius, the arcs
and a hint for each; integer arithmetic proves the bound.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from flint import acb, acb_mat, arb, ctx
from numpy.typing import NDArray

from exactstab.model.exact.digits import exact_text, round_down
from exactstab.model.exact.matrix import Matrix, is_real_matrix
from exactstab.model.exact.numbers import to_ball
from exactstab.model.operators import Operator
from exactstab.prover.arithmetic.balls import less, quotient, real_ball
from exactstab.prover.arithmetic.fixed import Fixed, binary_size, floor_of, to_fixed
from exactstab.prover.circle.arcs import Arc, cover
from exactstab.prover.circle.circles import Circle, circles_of
from exactstab.prover.circle.winding import winding_step
from exactstab.prover.families.singular_values import SHARES, holds_by_series, holds_by_shares
from exactstab.prover.tree import Step

Hint: TypeAlias = int | str
"""For an arc: 0 if W is far from A, a share, or "series"."""

_RADIUS_BITS = 24
_LARGEST = 10**300
# Of the least singular value found: the aim while searching, and the radius that is then proved.
_AIM, _PROVED = 0.93, Fraction(925, 1000)


class BeyondFloats(Exception):
    """The search runs in floating point, which cannot hold A or the radius."""


class _TooCoarse(Exception):
    """At this precision, rounding A moves it by a noticeable part of the radius."""


class _Half:
    """W - A on the upper half circle; the lower half is the upper one of the conjugate of A."""

    def __init__(self, matrix: Matrix, circles: Sequence[Circle], mirrored: bool) -> None:
        self.matrix, self.circles, self.mirrored = matrix, circles, mirrored
        self.scalar = len({circle.operator for circle in circles}) == 1
        balls = acb_mat([[to_ball(entry) for entry in row] for row in matrix])
        self.balls = balls.conjugate() if mirrored else balls
        self.floats = np.array(self.balls.tolist(), dtype=complex)
        self.norm = (
            sum((abs(entry) * abs(entry) for entry in balls.entries()), arb(0)).upper().sqrt()
        )
        if not less(self.norm, _LARGEST):
            raise BeyondFloats
        self.least = np.inf
        self._fixed: dict[int, Fixed] = {}

    def _values(self, arc: Arc) -> list[acb]:
        return [quotient(*circle.contour.pair(arc)) for circle in self.circles]

    def _inverse(self, values: list[acb]) -> NDArray[Any] | None:
        """Unproved: the inverse at the middles of `values`; None if they are too large for floats.

        It is not finite where the working precision cannot tell the matrix from a singular one.
        """
        with np.errstate(all="ignore"):
            centre = np.diag([complex(value) for value in values]) - self.floats
            if not np.isfinite(centre).all():
                return None
            try:
                inverse = np.linalg.inv(centre)
            except np.linalg.LinAlgError:
                inverse = np.full_like(centre, np.inf)
            if np.abs(inverse).max() * float(self.norm) < 1e10:
                return np.asarray(inverse)
        exact, one = -self.balls, acb_mat(len(values), len(values), 1)
        for i, value in enumerate(values):
            exact[i, i] += value
        solved = exact.mid().solve(one, nonstop=True, algorithm="approx")
        size = sum((abs(entry) for entry in solved.entries()), arb(0))
        if not less(size * self.norm, 1 << max(ctx.prec - 40, 0)):
            return np.full(centre.shape, np.inf)
        if not less(size, _LARGEST):
            raise BeyondFloats
        return np.array(solved.tolist(), dtype=complex)

    def _is_far(self, arc: Arc, radius: arb) -> bool:
        pairs = (circle.contour.pair(arc) for circle in self.circles)
        return all(
            less((self.norm + radius) * bottom.abs_upper(), top.abs_lower())
            for top, bottom in pairs
        )

    def _propose(self, arc: Arc, radius: float) -> Hint | None:
        """Unproved: a share that should do, or "series" if that is worth a try."""
        values = self._values(arc)
        inverse = self._inverse(values)
        if inverse is None or not np.isfinite(inverse).all():
            return None
        with np.errstate(all="ignore"):
            scaled, spread = radius * inverse, np.array([float(v.rad()) for v in values]) / radius
            if not np.isfinite(scaled).all() or not np.isfinite(spread).all():
                return None
            used = np.linalg.norm(scaled, 2)
            if used >= 1:
                return None
            share = int(np.clip(used * SHARES, 8, SHARES - 8))
            t = share / SHARES
            weighted = np.hypot(t**-0.5, spread / (1 - t) ** 0.5)[:, None] * scaled
            if np.isfinite(weighted).all() and np.linalg.norm(weighted, 2) < 0.995:
                return share
            # The series is dearer, so it is kept for arcs that are far too long for a share.
            base = scaled if self.scalar else np.abs(scaled)
            first = np.linalg.norm(base * spread @ base) - 1e-5 * spread.max() * used**2
            return "series" if spread.max() * used > 1 and used + first < 1 else None

    def _holds(self, arc: Arc, radius: arb, hint: Hint) -> bool:
        exponent, values = binary_size(radius) - _RADIUS_BITS, self._values(arc)
        if max(binary_size(abs(value) + self.norm) for value in values) - exponent > 4 * ctx.prec:
            return False
        if exponent not in self._fixed:
            self._fixed[exponent] = to_fixed(self.matrix, exponent)
        fixed = self._fixed[exponent]
        centre = Fixed(-fixed.re, fixed.im * (1 if self.mirrored else -1))
        for i, value in enumerate(values):
            re, im = floor_of(value, exponent)
            centre.re[i, i] += re
            centre.im[i, i] += im
        # Rounding A moves each singular value by under 2n units; the rest is room for the checker.
        least = floor_of(acb(radius.upper()), exponent)[0] + 8 * len(values) + 2**12
        spreads = [floor_of(acb(value.rad()), exponent)[0] + 8 for value in values]
        if isinstance(hint, int):
            return holds_by_shares(centre, spreads, least, hint)
        return holds_by_series(centre, [d + d // 16 for d in spreads], least, self.scalar)

    def search(self, arc: Arc) -> Hint | None:
        """Unproved: a hint for a radius that falls with the least singular value seen so far."""
        middle = arc.halves[0].stop
        inverse = self._inverse(self._values(Arc(middle, middle)))
        if inverse is not None and not np.isfinite(inverse).all():
            raise _TooCoarse
        if inverse is not None and inverse.any():
            self.least = min(self.least, 1 / np.linalg.norm(inverse, 2))
        if self.least == np.inf:
            return None
        if self.least * _LARGEST < 1:
            raise BeyondFloats
        radius = _AIM * self.least
        hint = 0 if self._is_far(arc, arb(radius)) else self._propose(arc, radius)
        return None if hint == "series" and not self._holds(arc, arb(radius), "series") else hint

    def prove(self, radius: Fraction, arc: Arc) -> Hint | None:
        ball = real_ball(radius)
        if self._is_far(arc, ball):
            return 0
        hint = self._propose(arc, float(radius))
        return hint if hint and self._holds(arc, ball, hint) else None


def prove_radius(
    matrix: Matrix, operators: Sequence[Operator], bits: int, max_arcs: int
) -> Step | None:
    """The `margin` step of a stable system, or None if `bits` does not suffice."""
    circles = circles_of(operators, bits)
    halves = [
        _Half(matrix, circles, m) for m in ((False,) if is_real_matrix(matrix) else (False, True))
    ]
    try:
        if any(cover(circles[0].quarters, half.search, bits, max_arcs) is None for half in halves):
            return None
    except _TooCoarse:
        return None
    radius = round_down(_PROVED * Fraction(min(half.least for half in halves)), 3)
    written = []
    for half in halves:
        arcs = cover(circles[0].quarters, partial(half.prove, radius), bits, max_arcs)
        if arcs is None:
            return None
        written.append([[*arc.text(), hint] for arc, hint in arcs])
    return winding_step(bits, written) | {"rule": "margin", "radius": exact_text(radius)}
