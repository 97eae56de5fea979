"""Follow the angle of det(W(z) - A) along an arc, at the cost of a few products of floats."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, frexp
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exactstab.model.exact.matrix import Matrix
from exactstab.model.exact.numbers import to_ball
from exactstab.prover.arithmetic.diagonal import invert, norm_above
from exactstab.prover.circle.arcs import Arc, Point
from exactstab.prover.coupled.chords import Chords, as_discs

# In radians. The checker accepts 1.55. Its chords are ours, but its boxes may have other centres.
_MOST_ON_CHORDS, _MOST_ON_BOXES = 1.42, 1.2
_CRAWL = 2.0**-10
_NORMS = np.linspace(0.01, 0.95, 377)
_REMAINDERS = -np.log1p(-_NORMS) - _NORMS


def in_floats(matrix: Matrix) -> tuple[NDArray[Any], float]:
    """The matrix in floats, and a bound on the Frobenius norm of the difference."""
    with np.errstate(all="ignore"):
        centres, radii = as_discs(to_ball(entry) for row in matrix for entry in row)
        return centres.reshape(len(matrix), -1), norm_above(radii)


class Follower:
    """One half circle, from z = 1 on. Each arc suggests the length of the next, `pace`, in x.

    After a failure `pace` is None unless the arc's length was at fault: floats may be too coarse,
    or w unbounded.
    """

    def __init__(self, diagonal: Chords, matrix: NDArray[Any], doubt: float) -> None:
        self.diagonal, self.matrix, self.doubt = diagonal, matrix, doubt
        self.pace: float | None = None

    @property
    def is_crawling(self) -> bool:
        return self.pace is not None and self.pace < _CRAWL

    def angles(self, arc: Arc) -> tuple[Fraction, Fraction] | None:
        """One branch of the angle at the arc's ends, in half turns, each to a quarter turn."""
        length = np.inf if arc.end else float(arc.stop.x - arc.start.x)
        if not arc.end and self.pace is not None and length > self.pace:
            return None
        self.pace = None
        with np.errstate(all="ignore"):
            moving = self.diagonal.on(arc)
            inverted = None if moving is None else invert(moving, self.matrix, self.doubt)
            if inverted is None:
                return None
            most = _MOST_ON_BOXES if arc.end else _MOST_ON_CHORDS
            norm, slipped = inverted.spread()
            allowed = _NORMS[_REMAINDERS + _NORMS * (slipped / norm) < most - 0.02]
            room = float(allowed.max(initial=_NORMS[0])) / norm
            found = inverted.angles(most) if room >= 1 else None
        if found or room < 1:
            self.pace = length * min(max(0.95 * room, 1 / 4), 2)
        return found

    def split(self, arc: Arc) -> Sequence[Arc]:
        """The first of some equal steps within the pace, cut to a few bits, and the rest."""
        if arc.end or not self.pace:
            return arc.halves
        length = float(arc.stop.x - arc.start.x)
        mantissa, exponent = frexp(length / max(ceil(length / self.pace), 2))
        step = int(mantissa * 64) * fmpq(2) ** (exponent - 6)
        middle = Point(arc.start.x + step)
        return Arc(arc.start, middle), Arc(middle, arc.stop)
