"""A proved lower bound on the least singular value of W(z) - A over the boundary.

On an arc, W - A is a fixed M plus a diagonal Δ with |Δ_i| ≤ δ_i. For any 0 < t < 1,
(r|x| + |Δx|)² ≤ r²|x|²/t + |Δx|²/(1-t). So the singular values exceed r on the whole arc if
MᴴM - diag(r²/t + δ_i²/(1-t)) is positive definite. Floating point looks for r, the arcs and t;
integer arithmetic proves the definiteness.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, ctx
from numpy.typing import NDArray

from exactstab.model.digits import exact_text, round_down
from exactstab.model.matrix import Matrix, is_real_matrix
from exactstab.model.numbers import to_ball
from exactstab.model.operator import Operator
from exactstab.prover.arcs import Arc, cover
from exactstab.prover.balls import less, quotient, real_ball
from exactstab.prover.circle import Circle, circles_of
from exactstab.prover.fixed import Fixed, binary_size, floor_of, to_fixed
from exactstab.prover.regularity import FLOAT_WIDTH, approximations, eliminate, to_integers
from exactstab.prover.tree import Step
from exactstab.prover.winding import winding_step

_SHARES = 1024
_RADIUS_BITS = 24
# Of the least singular value found: the aim while searching, and the radius that is then proved.
_AIM, _PROVED = 0.93, Fraction(925, 1000)


class _Half:
    """W - A on the upper half circle; the lower half is the upper one of the conjugate of A."""

    def __init__(self, matrix: Matrix, circles: Sequence[Circle], mirrored: bool) -> None:
        self.matrix, self.circles, self.mirrored = matrix, circles, mirrored
        balls = acb_mat([[to_ball(entry) for entry in row] for row in matrix])
        self.balls = balls.conjugate() if mirrored else balls
        self.floats = np.array(self.balls.tolist(), dtype=complex)
        self.norm = (
            sum((abs(entry) * abs(entry) for entry in balls.entries()), arb(0)).upper().sqrt()
        )
        self.least = np.inf
        self._fixed: Fixed | None = None

    def _values(self, arc: Arc) -> list[acb]:
        return [quotient(*circle.contour.pair(arc)) for circle in self.circles]

    def _inverse(self, values: list[acb]) -> NDArray[Any] | None:
        """Unproved: the inverse at the middles of `values`. None if floats cannot hold it."""
        with np.errstate(all="ignore"):
            centre = np.diag([complex(value) for value in values]) - self.floats
            if not np.isfinite(centre).all():
                return None
            try:
                inverse = np.linalg.inv(centre)
            except np.linalg.LinAlgError:
                inverse = np.full_like(centre, np.inf)
            if not np.abs(inverse).max() * float(self.norm) < 1e10:
                exact, one = -self.balls, acb_mat(len(values), len(values), 1)
                for i, value in enumerate(values):
                    exact[i, i] += value
                solved = exact.mid().solve(one, nonstop=True, algorithm="approx")
                inverse = np.array(solved.tolist(), dtype=complex)
        return inverse if np.isfinite(inverse).all() else None

    def _is_far(self, arc: Arc, radius: arb) -> bool:
        pairs = (circle.contour.pair(arc) for circle in self.circles)
        return all(
            less((self.norm + radius) * bottom.abs_upper(), top.abs_lower())
            for top, bottom in pairs
        )

    def share(self, arc: Arc, radius: float) -> int | None:
        """Unproved: t in 1024ths that should do for the arc, 0 if W is far from A, or None."""
        if self._is_far(arc, arb(radius)):
            return 0
        values = self._values(arc)
        inverse = self._inverse(values)
        if inverse is None:
            return None
        share = int(np.clip(radius * np.linalg.norm(inverse, 2) * _SHARES, 8, _SHARES - 8))
        t, spread = share / _SHARES, np.array([float(value.rad()) for value in values])
        with np.errstate(all="ignore"):
            weighted = np.hypot(radius / t**0.5, spread / (1 - t) ** 0.5)[:, None] * inverse
        return (
            share if np.isfinite(weighted).all() and np.linalg.norm(weighted, 2) < 0.995 else None
        )

    def search(self, arc: Arc) -> int | None:
        """`share`, for a radius that falls with the least singular value seen so far."""
        middle = arc.halves[0].stop
        inverse = self._inverse(self._values(Arc(middle, middle)))
        if inverse is not None and inverse.any():
            self.least = min(self.least, 1 / np.linalg.norm(inverse, 2))
        return self.share(arc, _AIM * self.least) if self.least < np.inf else None

    def prove(self, radius: Fraction, arc: Arc) -> int | None:
        ball = real_ball(radius)
        share = self.share(arc, float(radius))
        if not share:
            return share if self._is_far(arc, ball) else None
        exponent, size = binary_size(ball) - _RADIUS_BITS, len(self.matrix)
        values = self._values(arc)
        if max(binary_size(abs(value) + self.norm) for value in values) - exponent > 4 * ctx.prec:
            return None
        if self._fixed is None:
            self._fixed = to_fixed(self.matrix, exponent)
        centre = Fixed(-self._fixed.re, self._fixed.im * (1 if self.mirrored else -1))
        # Rounding A moves each singular value by under 2n units; the rest is room for the checker.
        least = floor_of(acb(ball.upper()), exponent)[0] + 8 * size + 2**12
        for i, value in enumerate(values):
            re, im = floor_of(value, exponent)
            centre.re[i, i] += re
            centre.im[i, i] += im
        gram = centre.adjoint() @ centre
        for i, value in enumerate(values):
            spread = floor_of(acb(value.rad()), exponent)[0] + 8
            gram.re[i, i] -= (
                _SHARES * least**2 // share + _SHARES * spread**2 // (_SHARES - share) + 2
            )
        return share if _is_positive_definite(gram) else None


def _is_positive_definite(gram: Fixed) -> bool:
    """True only if a congruence makes the Hermitian matrix strictly diagonally dominant."""
    length = max(int(entry).bit_length() for entry in gram.re.diagonal())
    width = FLOAT_WIDTH if length < 2 * _RADIUS_BITS + 30 else length
    with ctx.workprec(2 * width + 3 * len(gram.re)), np.errstate(all="ignore"):
        lower = to_integers(eliminate(approximations(gram, width), pivoting=False)[1], width)
    if lower is None:
        return False
    reduced = lower @ gram @ lower.adjoint()
    return bool((2 * reduced.re.diagonal() > reduced.moduli().sum(axis=1)).all())


def prove_radius(
    matrix: Matrix, operators: Sequence[Operator], bits: int, max_arcs: int
) -> Step | None:
    """The `margin` step of a stable system, or None if `bits` does not suffice."""
    circles = circles_of(operators, bits)
    halves = [
        _Half(matrix, circles, m) for m in ((False,) if is_real_matrix(matrix) else (False, True))
    ]
    if any(cover(circles[0].quarters, half.search, bits, max_arcs) is None for half in halves):
        return None
    radius = round_down(_PROVED * Fraction(min(half.least for half in halves)), 3)
    written = []
    for half in halves:
        arcs = cover(circles[0].quarters, partial(half.prove, radius), bits, max_arcs)
        if arcs is None:
            return None
        written.append([[*arc.text(), share] for arc, share in arcs])
    return winding_step(bits, written) | {"rule": "margin", "radius": exact_text(radius)}
