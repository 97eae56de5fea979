"""Show that every matrix near a given one is regular, and bound the angle of its determinant.

With X ≈ M⁻¹ and E = XM - I, log det(I + E) differs from tr E by at most ‖E‖²/(2(1 - ‖E‖)) in the
Frobenius norm. X is a product of triangular matrices, so that its own determinant is exact.
Floating point proposes X; the bound is in integers.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import isqrt, prod
from typing import Any

import numpy as np
from flint import acb, arb, ctx
from numpy.typing import NDArray

from exactstab.prover.arithmetic.balls import midpoint
from exactstab.prover.arithmetic.fixed import Fixed, floor_of
from exactstab.prover.arithmetic.limbs import Integers, shifted_product

FLOAT_WIDTH = 50
# Rounding errors are multiplied by about n² times the inverse's largest entry.
_SPARE_BITS = 10
# The checker proposes its own X and accepts up to π/2; the difference is its room to differ.
_MOST_NORM, _MOST_ANGLE = Fraction(73, 100), Fraction(14, 10)


@dataclass(frozen=True)
class Discs:
    """A matrix of discs in units of 2^-width, whose entries have moduli of about 1 at most."""

    centres: Fixed
    radii: Integers
    width: int


def _angle_bound(trace: Any, norm: Any) -> Any:
    return trace + norm * norm / (2 * (1 - norm))


def forecast(centres: NDArray[Any], radii: NDArray[Any]) -> tuple[float, float]:
    """Unproved: how many times too large the radii are, and the size of the inverse."""
    try:
        sizes = np.abs(np.linalg.inv(centres))
    except np.linalg.LinAlgError:
        return np.inf, np.inf
    with np.errstate(all="ignore"):
        spread = sizes @ radii
        norm = np.linalg.norm(spread)
        norms = np.linspace(0, float(_MOST_NORM) - 0.02, 100)
        allowed = norms[
            _angle_bound(np.trace(spread) / norm * norms, norms) < float(_MOST_ANGLE) - 0.05
        ]
        return float(norm / allowed.max(initial=0.01)), float(sizes.max())


def width_for(inverse_size: float, size: int) -> int | None:
    """The bits of fixed point that such an inverse needs; None if floats have too few."""
    growth = inverse_size * size**2
    if not growth < 2 ** (FLOAT_WIDTH - _SPARE_BITS):
        return None
    return max(int(growth).bit_length(), 8) + _SPARE_BITS


def eliminate(matrix: NDArray[Any], pivoting: bool) -> tuple[list[int], NDArray[Any], NDArray[Any]]:
    """Unproved: a row order, a unit lower triangular T and an upper one U with T·M[order] = U.

    The entries are floats, or Arb balls where floats would not do.
    """
    work, size = matrix.copy(), len(matrix)
    order = list(range(size))
    for k in range(size):
        if pivoting:
            best = k + int(np.argmax(np.abs(work[k:, k].astype(complex))))
            work[[k, best]], order[k], order[best] = work[[best, k]], order[best], order[k]
        factors, row = work[k + 1 :, k] / work[k, k], work[k].copy()
        row[k], work[k + 1 :, k] = 1, 0
        work[k + 1 :] -= np.outer(factors, row)
    return order, np.tril(work, -1) + np.eye(size, dtype=int), np.triu(work)


def approximations(centres: Fixed, width: int) -> NDArray[Any]:
    if width <= FLOAT_WIDTH:
        return np.asarray(centres.floats() / 2.0**width)
    to_ball = np.frompyfunc(lambda re, im: acb(arb((re, -width)), arb((im, -width))), 2, 1)
    balls: NDArray[Any] = to_ball(centres.re, centres.im)
    return balls


def to_integers(values: NDArray[Any], width: int) -> Fixed | None:
    """`values` in units of 2^-width; None if one is not finite."""
    if values.dtype != object:
        scaled = values * 2.0**width
        if not np.isfinite(scaled).all():
            return None
        if np.abs(scaled).max() < 2.0**62:
            return Fixed.rounded(scaled)
        to_int = np.frompyfunc(round, 1, 1)
        return Fixed(to_int(scaled.real), to_int(scaled.imag))
    if not all(acb(value).is_finite() for value in values.flat):
        return None
    re, im = np.frompyfunc(lambda value: floor_of(acb(value), -width), 1, 2)(values)
    return Fixed(re, im)


def determinant_direction(discs: Discs) -> Fraction | None:
    """An angle, in half turns, within a quarter turn of det M for every M in the discs."""
    width, size = discs.width, len(discs.radii)
    with ctx.workprec(2 * width + 3 * size), np.errstate(all="ignore"):
        order, lower, upper = eliminate(approximations(discs.centres, width), pivoting=True)
        inverse_upper = eliminate(upper.T, pivoting=False)[1].T / np.diag(upper)
        first, second = to_integers(np.triu(inverse_upper), width), to_integers(lower, width)
    if first is None or second is None:
        return None
    inverse, one, centres = first.times(second, width), 1 << width, discs.centres[order]
    residual = inverse.times(centres, width).less_identity(one)
    spread = shifted_product(inverse.moduli() + 2, discs.radii[order], width)
    # `inverse` is off X by under 2 units, and `residual`, `spread` and this line round down.
    rounding = (2 * (abs(centres.re) + abs(centres.im)).sum(axis=0) >> width) + 4
    errors = abs(residual.re) + abs(residual.im) + spread + rounding
    norm = Fraction(isqrt((errors * errors).sum()) + 1, one)
    if norm > _MOST_NORM or _angle_bound(Fraction(errors.trace(), one), norm) > _MOST_ANGLE:
        return None
    swaps = sum(a > b for i, a in enumerate(order) for b in order[i:])
    with ctx.workprec(64 + size):
        pivots = (acb(first.re[i, i], first.im[i, i]) for i in range(size))
        return swaps - midpoint(prod(pivots, start=acb(1)).mid().arg() / arb.pi())
