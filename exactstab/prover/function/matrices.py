"""The determinant of a matrix of forms, which are taken as discs."""

from fractions import Fraction

import numpy as np
from flint import acb, arb

from exactstab.prover.arithmetic.fixed import Fixed, binary_size, floor_of
from exactstab.prover.arithmetic.regularity import (
    FLOAT_WIDTH,
    Discs,
    determinant_direction,
    forecast,
    width_for,
)
from exactstab.prover.function.affine import Form


def scaled_discs(forms: list[list[Form]]) -> list[list[tuple[acb, arb]]] | None:
    """Centres and radii, with each row scaled to a size of about 1. None if one is not finite."""
    rows = []
    for row in forms:
        discs = [(form.centre, (form.spread + form.centre.rad()).upper()) for form in row]
        size = sum((centre.abs_upper() + radius for centre, radius in discs), arb(0))
        if not (size.is_finite() and size > 0):
            return None
        scale = arb((1, -binary_size(size)))
        rows.append([(centre * scale, radius * scale) for centre, radius in discs])
    return rows


def direction_of(forms: list[list[Form]], bits: int) -> tuple[tuple[Fraction, int] | None, float]:
    """The determinant's direction with the bits of fixed point it took, if it has one.

    The second result is unproved: how many times too large the radii are.
    """
    rows = scaled_discs(forms)
    if rows is None:
        return None, np.inf
    centres = np.array([[complex(centre) for centre, _ in row] for row in rows])
    radii = np.array([[float(radius) for _, radius in row] for row in rows])
    excess, inverse_size = forecast(centres, radii + 1e-300)
    width = width_for(inverse_size, len(rows))
    if width is not None and not excess < 1:
        return None, excess
    width = width or max(bits, FLOAT_WIDTH)
    exact = np.array(
        [
            [
                (*floor_of(centre, -width), floor_of(acb(radius), -width)[0] + 3)
                for centre, radius in row
            ]
            for row in rows
        ],
        dtype=object,
    )
    discs = Discs(Fixed(exact[:, :, 0], exact[:, :, 1]), exact[:, :, 2], width)
    angle = determinant_direction(discs)
    return None if angle is None else (angle, width), excess
