"""The angle of det(W - A) while the diagonal matrix W moves, from one inverse in floating point.

With M = C - A and E = M⁻¹(W - C), log det(I + E) is tr E give or take -log(1 - e) - e, where
e² = Σ |M⁻¹_ij|² r_i r_j and |W_i - C_i| ≤ r_i. docs/format/winding.md has the proof.

Rounding, with u = 2^-53. A part of an entry of a complex product is a real sum of 2n products. In
any order, and fused or not, it is off by at most 2nu/(1 - 2nu) times the sum of their moduli
(Higham, Accuracy and Stability of Numerical Algorithms, section 3.1). By Cauchy and Schwarz,
‖fl(PQ) - PQ‖ ≤ 3nu‖P‖‖Q‖ in the Frobenius norm. Every other bound here is a sum of at most 2n²
positive terms of a few operations each, so `_ROOM` covers its own rounding up to `MOST_STATES`.
Sizes are kept within `_RANGE`, so that `_TINY` covers all underflow. Overflow fails each test.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import prod
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb, ctx
from numpy.typing import NDArray

from exactstab.prover.arithmetic.balls import midpoint

MOST_STATES = 10_000
_UNIT, _ROOM, _TINY, _RANGE = 2.0**-53, 1 + 2.0**-20, 2.0**-500, 2.0**100
# What rounding may add to e and, at most thrice this, to an angle.
_NEGLIGIBLE = 2.0**-10


class Moving(NamedTuple):
    """Each W_i stays within `radii` of `centres`, and goes from centres - steps to centres + steps.

    Those two ends are off by at most `slips`. The floats are taken as exact numbers.
    """

    centres: NDArray[Any]
    radii: NDArray[Any]
    steps: NDArray[Any]
    slips: NDArray[Any]


def norm_above(values: NDArray[Any]) -> float:
    """A bound on the Frobenius norm."""
    return float(np.sqrt(np.vdot(values, values).real)) * _ROOM + _TINY


def distance_of_product(left: NDArray[Any], right: NDArray[Any], target: NDArray[Any]) -> float:
    """A bound on ‖left·right - target‖ for square matrices, with the product taken exactly."""
    rounding = 4 * len(left) * _UNIT * norm_above(left) * norm_above(right)
    return norm_above(left @ right - target) + rounding


def factorize(matrix: NDArray[Any]) -> tuple[list[int], int, NDArray[Any], NDArray[Any]]:
    """A row order, its number of swaps, a unit lower triangular L and an upper triangular U.

    That L·U ≈ matrix[order] is unproved.
    """
    work, size = matrix.copy(), len(matrix)
    order, swaps = list(range(size)), 0
    for k in range(size):
        column = work[k:, k]
        column -= work[k:, :k] @ work[:k, k]
        if best := int(np.abs(column).argmax()):
            best, swaps = best + k, swaps + 1
            work[k], work[best] = work[best].copy(), work[k].copy()
            order[k], order[best] = order[best], order[k]
        work[k, k + 1 :] -= work[k, :k] @ work[:k, k + 1 :]
        column[1:] /= column[0]
    return order, swaps, np.tril(work, -1) + np.eye(size), np.triu(work)


@dataclass(frozen=True)
class Inverted:
    """`matrix` is within `doubt` of C - A, and `inverse` is an unproved inverse of it."""

    moving: Moving
    matrix: NDArray[Any]
    doubt: float
    inverse: NDArray[Any]

    def spread(self) -> tuple[float, float]:
        """Bounds on e and on what the slips do to tr E, if `inverse` were exact."""
        roots = np.sqrt(self.moving.radii)
        slipped = float(np.abs(self.inverse.diagonal()) @ self.moving.slips)
        return norm_above(self.inverse * np.outer(roots, roots)), slipped * _ROOM + _TINY

    def inverse_error(self) -> float:
        """A bound on ‖M⁻¹ - Y‖: it is ‖Y‖ρ/(1 - ρ) if ‖YM - I‖ ≤ ρ < 1."""
        size = norm_above(self.inverse)
        residual = distance_of_product(self.inverse, self.matrix, np.eye(len(self.matrix)))
        residual += size * self.doubt
        return 2 * size * residual if residual < _NEGLIGIBLE else np.inf

    def angles(self, most_error: float) -> tuple[Fraction, Fraction] | None:
        """One continuous branch of arg det(W - A) at the two ends, in half turns.

        Each is off by under `most_error` + 0.01 radians. None if that is not proved.
        """
        moving, error = self.moving, self.inverse_error()
        reach = norm_above(moving.radii + np.abs(moving.steps) + moving.slips)
        norm, slipped = self.spread()
        gap = 1 - arb(norm) - _NEGLIGIBLE
        if not (error * reach < _NEGLIGIBLE and gap - 1 - gap.log() + slipped < most_error):
            return None
        order, swaps, lower, upper = factorize(self.matrix)
        # LU = M + G has the determinant det M · det(I + M⁻¹G), and the eigenvalues of M⁻¹G have
        # moduli that sum to at most ‖M⁻¹‖‖G‖.
        mismatch = distance_of_product(lower, upper, self.matrix[order]) + self.doubt
        if not (norm_above(self.inverse) + error) * mismatch < _NEGLIGIBLE:
            return None
        with ctx.workprec(64 + len(order)):
            pivots = prod(map(acb, upper.diagonal().tolist()), start=acb(1))
            centre = swaps + midpoint(pivots.mid().arg() / arb.pi())
        # `error` is at least 8nu‖Y‖, so this sum too is off by under error · reach.
        change = Fraction(float((self.inverse.diagonal() @ moving.steps).imag) / np.pi)
        return centre - change, centre + change


def invert(moving: Moving, matrix: NDArray[Any], doubt: float) -> Inverted | None:
    """For an A within `doubt` of `matrix` in the Frobenius norm. None if floats will not do."""
    size = norm_above(matrix) + norm_above(moving.centres)
    if not 1 / _RANGE < size < _RANGE:
        return None
    centre = np.diag(moving.centres) - matrix
    try:
        inverse = np.linalg.inv(centre)
    except np.linalg.LinAlgError:
        return None
    if not size * norm_above(inverse) * len(matrix) * _UNIT < _NEGLIGIBLE**2:
        return None
    return Inverted(moving, centre, doubt + 2 * _UNIT * size, inverse)
