"""Every matrix in the discs M ± R is regular if ρ(|M⁻¹|R) < 1. A positive vector shows that."""

from fractions import Fraction

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, ctx

from exactstab.prover.function.affine import Form
from exactstab.prover.function.directions import Direction, Tester
from exactstab.prover.function.matrices import scaled_discs

# The rest up to 1 is left to the checker, which rounds the discs and finds its own inverse.
_MOST_RADIUS = 0.985
_SPARE_BITS = 14


class RegularityTester(Tester):
    """A family needs no direction of the determinant, so it gets none that means anything."""

    def determinant(self, forms: list[list[Form]]) -> Direction | None:
        rows = scaled_discs(forms)
        if rows is None:
            return None
        inverse = acb_mat([[centre.mid() for centre, _ in row] for row in rows]).inv(nonstop=True)
        sizes = arb_mat([[entry.abs_upper() for entry in row] for row in inverse.tolist()])
        largest = max(float(entry) for entry in sizes.entries())
        if not all(entry.is_finite() for entry in sizes.entries()) or not largest < 2.0**900:
            return None
        errors = sizes * arb_mat([[radius for _, radius in row] for row in rows])
        floats = np.array([[float(entry) for entry in row] for row in errors.tolist()])
        vector, radius = _perron(floats)
        self.spread = arb(radius)
        if not radius < _MOST_RADIUS:
            return None
        images = (errors * arb_mat([[entry] for entry in vector])).entries()
        if not all(image < own * _MOST_RADIUS for image, own in zip(images, vector)):
            return None
        growth = largest * len(rows) ** 2 * max(vector) / min(vector)
        width = int(growth).bit_length() + _SPARE_BITS
        hint = {"width": width, "vector": vector}
        return Direction(acb(1), Fraction(0), hint) if width <= ctx.prec else None


def _perron(matrix: np.ndarray) -> tuple[list[int], float]:
    """Unproved: a positive vector, and the most by which the matrix stretches an entry of it."""
    vector = np.ones(len(matrix))
    with np.errstate(all="ignore"):
        for _ in range(40):
            image = matrix @ vector + 0.1 * vector
            vector = np.maximum(image / image.max(), 2.0**-20)
        radius = float((matrix @ vector / vector).max())
    if not np.isfinite(radius):
        return [], np.inf
    return [round(entry * 2**12 / vector.min()) for entry in vector], radius
