"""Certified root isolation by Smith's discs.

For a polynomial f of degree d with leading coefficient c, and distinct points z_i, put
W_i = f(z_i) / (c Π_{j≠i} (z_i - z_j)). The discs |z - z_i| ≤ d |W_i| hold all the roots, and k of
them that meet no other hold exactly k. The points may come from anywhere.
"""

from collections.abc import Callable, Sequence
from math import prod
from typing import cast

from flint import acb, acb_poly, arb, ctx

from exactstab.model.exact.digits import round_up
from exactstab.model.exact.numbers import to_fmpq
from exactstab.model.exact.polynomial import Poly
from exactstab.model.finding import Square
from exactstab.prover.arithmetic.balls import decimal_point, excludes_zero, midpoint
from exactstab.prover.poles.clusters import Cluster, gather
from exactstab.runtime.progress import progress

# FLINT's own root finder is the quickest start up to about this degree.
_FLINT_DEGREE = 12


def working_bits(bits: int, degree: int) -> int:
    """Horner's rule on boxes, and cancellation, each cost up to about a bit per degree."""
    return bits + 2 * degree + 16


def isolate_exact(poly: Poly, bits: int, guesses: Sequence[complex] = ()) -> list[Cluster] | None:
    """Squares round all roots of an exact polynomial, or None if `bits` does not suffice."""
    with ctx.workprec(working_bits(bits, poly.degree)):
        ball = poly.ball()
        return smith_discs(approximate_exact(poly, bits, guesses), ball, ball[poly.degree], bits)


def approximate_exact(poly: Poly, bits: int, guesses: Sequence[complex] = ()) -> list[acb]:
    rational = poly.rational
    if rational is None or poly.degree > _FLINT_DEGREE:
        return approximate_roots(poly.ball(), bits, guesses)
    found = cast(list[tuple[acb, int]], rational.complex_roots())  # FLINT's stub is wrong
    return [root for root, times in found for _ in range(times)]


def smith_discs(
    roots: Sequence[acb], value: Callable[[acb], acb], leading: acb, bits: int
) -> list[Cluster] | None:
    """Squares that hold the roots of every polynomial enclosed by `value` and `leading`."""
    if not (excludes_zero(leading) and all(root.is_finite() for root in roots)):
        return None
    centres = [decimal_point(root, bits) for root in roots]
    points = [acb(to_fmpq(re), to_fmpq(im)) for re, im in centres]
    discs, least = [], arb((1, -bits))
    for (re, im), point, size in zip(centres, points, _denominators(points)):
        radius = len(points) * abs(value(point) / (leading * size)) * 1.125 + abs(point) * least
        if not radius.is_finite():
            return None
        discs.append(Square(re, im, round_up(midpoint(radius.upper().max(least**2)), 2)))
    return gather(discs)


def _denominators(points: Sequence[acb]) -> list[acb]:
    return [
        prod((point - other for other in points if other is not point), start=acb(1))
        for point in points
    ]


def approximate_roots(poly: acb_poly, bits: int, guesses: Sequence[complex] = ()) -> list[acb]:
    """Unproved roots by Weierstrass's iteration, which also closes in on multiple roots."""
    coefficients = poly.coeffs()
    monic = acb_poly([(c.mid() / coefficients[-1].mid()).mid() for c in coefficients])
    degree = monic.degree()
    if degree == 1:
        return [-monic[0]]
    points, accuracy = _starting_points(monic, guesses), arb((1, -bits - 4))
    moving = list(range(degree))
    for _ in range(60 + 2 * bits + degree):
        progress(f"refining {degree} roots at {bits} bits", 1 - len(moving) / degree)
        still_moving = []
        for i in moving:
            point, residual = points[i], monic(points[i])
            others = prod((point - other for other in points if other is not point), start=acb(1))
            correction = (residual / others.mid()).mid()
            if excludes_zero(residual) and correction.is_finite():
                points[i] = (point - correction).mid()
                if abs(correction) > accuracy * (abs(point) + accuracy):
                    still_moving.append(i)
        moving = still_moving
        if not moving:
            break
    return points


def _starting_points(monic: acb_poly, guesses: Sequence[complex]) -> list[acb]:
    import numpy as np

    degree, size = monic.degree(), arb(1)
    if len(guesses) > degree:
        slope = monic.derivative()
        guesses = sorted(guesses, key=lambda g: float(abs(monic(acb(g)) / slope(acb(g))).mid()))
    elif len(guesses) < degree:
        values = [complex(c) for c in monic.coeffs()]
        if not all(abs(value.real) + abs(value.imag) < 1e250 for value in values):
            size = monic.root_bound().mid()
            values = [complex(c * size ** (k - degree)) for k, c in enumerate(monic.coeffs())]
        guesses = list(np.roots(values[::-1]))
    # An uneven nudge parts equal guesses, and frees real ones that belong to complex roots.
    nudges = (acb(0.6, 0.8) ** (k + 1) * (1 + k / degree) * 1e-11 for k in range(degree))
    points = (acb(complex(guess)) for guess in guesses)
    return [((p + nudge * (abs(p) + 1e-9)) * size).mid() for p, nudge in zip(points, nudges)]
