"""The eigenvalues of a large matrix, enclosed without its characteristic polynomial.

Floating point proposes eigenvectors X, eigenvalues Λ and an inverse Y. Exact integer arithmetic
then bounds the Gershgorin discs of X⁻¹AX = Λ + X⁻¹(AX - XΛ).
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactstab.model.exact.digits import magnitude, round_up, ten_to
from exactstab.model.exact.matrix import Matrix
from exactstab.model.finding import Square
from exactstab.prover.arithmetic.fixed import Fixed, size_of, to_fixed
from exactstab.prover.poles.clusters import Cluster, gather
from exactstab.prover.tree import Step
from exactstab.runtime.progress import progress

_MATRIX_BITS, _VECTOR_BITS, _INVERSE_BITS = 60, 50, 40


@dataclass(frozen=True)
class Enclosure:
    """`clusters` is empty where the eigenvectors were too ill-conditioned to prove anything."""

    guesses: list[complex]
    clusters: list[Cluster]
    step: Step


@dataclass(frozen=True)
class Basis:
    """A proposal with A · vectors ≈ vectors · diag(values). Nothing in it is trusted.

    The entries of `vectors` are rounded to multiples of 2^-50, and must be at most 1 in modulus.
    """

    values: NDArray[Any]
    vectors: NDArray[Any]
    inverse: NDArray[Any] | None = None


def enclose_eigenvalues(matrix: Matrix, basis: Basis | None = None) -> Enclosure:
    """For a matrix that is not zero. The basis is that of NumPy's eigenvectors, unless given."""
    progress(f"enclosing {len(matrix)} eigenvalues")
    exponent = (
        size_of({id(entry): entry for row in matrix for entry in row}.values()) - _MATRIX_BITS
    )
    scaled, unit = to_fixed(matrix, exponent), Fraction(2) ** exponent
    floats = scaled.floats()
    guesses: list[complex] = []
    try:
        if basis is None:
            values, vectors = np.linalg.eig(floats if scaled.im.any() else floats.real)
        else:
            values, vectors = basis.values * 2.0**-exponent, basis.vectors
        guesses = list(values * 2.0**exponent) if abs(exponent) < 900 else []
        inverse = (
            np.linalg.inv(vectors) if basis is None or basis.inverse is None else basis.inverse
        )
    except np.linalg.LinAlgError:
        return Enclosure(guesses, [], {})
    if not np.abs(inverse).max() < 2.0**_INVERSE_BITS:
        return Enclosure(guesses, [], {})
    shift = _INVERSE_BITS - int(np.frexp(np.abs(inverse).max())[1])
    right, left = Fixed.rounded(vectors * 2.0**_VECTOR_BITS), Fixed.rounded(inverse * 2.0**shift)
    place = ten_to(magnitude(unit) + 2)
    centres = tuple(
        tuple(round(Fraction(float(part)) * unit / place) * place for part in side)
        for side in (values.real, values.imag)
    )
    points = Fixed(*(to_fixed((side,), exponent).re for side in centres))
    radii = _radii(scaled, points, right, left, 2 ** (_VECTOR_BITS + shift))
    if radii is None:
        return Enclosure(guesses, [], {})
    clusters = gather([Square(re, im, round_up(r * unit, 2)) for re, im, r in zip(*centres, radii)])
    order = [member for cluster in clusters for member in cluster.members]
    step = {"rule": "similarity", "bits": 64, "scale": _VECTOR_BITS + shift}
    return Enclosure(
        guesses, clusters, step | {"X": right[:, order].written(), "Y": left[order].written()}
    )


def _radii(
    matrix: Fixed, points: Fixed, right: Fixed, left: Fixed, one: int
) -> list[Fraction] | None:
    """Gershgorin radii in the units of `matrix`, where left · right is near `one` · I."""
    defect = max((left @ right).less_identity(one).moduli().sum(axis=1))
    if 2 * defect >= one:
        return None
    # Each entry of the matrix and each point is off by under 2 units.
    sizes = right.moduli().sum(axis=1)
    residuals = (matrix @ right - right * points).moduli().sum(axis=1) + 2 * (sizes.sum() + sizes)
    bounds = left.moduli() @ residuals
    extra = Fraction(max(bounds) * defect, one - defect)
    return [(bound + extra) * Fraction(9, 8 * one) for bound in bounds]
