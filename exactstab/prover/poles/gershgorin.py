"""The eigenvalues of a large matrix, enclosed without its characteristic polynomial.

Floating point proposes eigenvectors X, eigenvalues Λ and an inverse Y. Exact integer products, and
sums with bounded rounding errors, then bound the Gershgorin discs of X⁻¹AX = Λ + X⁻¹(AX - XΛ).
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactstab.model.exact.digits import magnitude, round_up, ten_to
from exactstab.model.exact.doubles import DoubleMatrix
from exactstab.model.exact.matrix import Matrix, is_rational_matrix
from exactstab.model.exact.packing import PACKED_FROM
from exactstab.model.finding import Square
from exactstab.prover.arithmetic.fixed import size_of, to_fixed
from exactstab.prover.arithmetic.words import ROUNDOFF, Words, near_product
from exactstab.prover.poles.clusters import Cluster, gather
from exactstab.prover.poles.sharing import shared
from exactstab.prover.tree import Step
from exactstab.runtime.progress import progress

_MATRIX_BITS, _VECTOR_BITS, _INVERSE_BITS = 60, 50, 40
# A point is written to a decimal place of at most 100 units, so rounding moves it by under 71.
_POINT_ERROR = 72
# Above this size, the gap between two subnormal doubles is far under one unit of the matrix.
_LEAST_DOUBLE = 1e-280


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


class _Scaled(NamedTuple):
    """A matrix in units of 2^exponent. An entry a is off by under 2 + relative_error · |a|."""

    words: Words
    exponent: int
    relative_error: float


def enclose_eigenvalues(matrix: Matrix, basis: Basis | None = None) -> Enclosure:
    """For a matrix that is not zero. The basis is that of NumPy's eigenvectors, unless given."""
    progress(f"enclosing {len(matrix)} eigenvalues")
    # The checker adds 64 bits. Only radicals, whose terms may cancel, can need many more.
    bits = 16 if is_rational_matrix(matrix) else 64
    if isinstance(matrix, DoubleMatrix) and np.abs(matrix.doubles()).max() > _LEAST_DOUBLE:
        enclose = partial(_enclose, _scaled_doubles(matrix.doubles()), basis, bits)
        return shared(matrix, enclose) if basis is None else enclose()
    return _enclose(_scaled_exact(matrix), basis, bits)


def _scaled_doubles(doubles: NDArray[Any]) -> _Scaled:
    """For all numbers that round to these doubles, and so for both of their readings."""
    exponent = int(np.frexp(np.abs(doubles).max())[1]) - _MATRIX_BITS
    return _Scaled(Words.rounded(np.ldexp(doubles, -exponent)), exponent, ROUNDOFF)


def _scaled_exact(matrix: Matrix) -> _Scaled:
    entries = {id(entry): entry for row in matrix for entry in row}
    exponent = size_of(entries.values()) - _MATRIX_BITS
    fixed = to_fixed(matrix, exponent)
    return _Scaled(Words(fixed.re.astype(np.int64), fixed.im.astype(np.int64)), exponent, 0.0)


def _enclose(matrix: _Scaled, basis: Basis | None, bits: int) -> Enclosure:
    words, exponent, _ = matrix
    is_packed = len(words.re) >= PACKED_FROM
    guesses: list[complex] = []
    try:
        if basis is None:
            values, vectors = np.linalg.eig(words.floats() if words.im.any() else words.re * 1.0)
        else:
            values, vectors = basis.values * 2.0**-exponent, basis.vectors
        guesses = list(values * 2.0**exponent) if abs(exponent) < 900 else []
        if not (np.abs(vectors).max() < 2 and np.abs(values).max() < 2.0**100):
            return Enclosure(guesses, [], {})
        right = Words.rounded(vectors * 2.0**_VECTOR_BITS)
        inverse = _inverse(right) if basis is None or basis.inverse is None else basis.inverse
    except np.linalg.LinAlgError:
        return Enclosure(guesses, [], {})
    if not 2.0**-10 < np.abs(inverse).max() < 2.0**_INVERSE_BITS:
        return Enclosure(guesses, [], {})
    shift = _INVERSE_BITS - int(np.frexp(np.abs(inverse).max())[1])
    if is_packed:  # Rounding Y to these few bits adds about 1/100 to the norm of I - YX.
        shift = min(shift, int(np.frexp(np.linalg.norm(vectors, axis=0).sum())[1]) + 6)
    left, scale = Words.rounded(inverse * 2.0**shift), _VECTOR_BITS + shift
    radii = _radii(matrix, values, right, left, 2.0**scale)
    if radii is None:
        return Enclosure(guesses, [], {})
    clusters = gather(_squares(values, radii, Fraction(2) ** exponent))
    order = [member for cluster in clusters for member in cluster.members]
    columns, rows = right.transposed().rows(order), left.rows(order)
    step: Step = {"rule": "similarity", "bits": bits, "scale": scale}
    if is_packed:
        step |= {"X": {"columns": columns.packed_rows()}, "Y": {"rows": rows.packed_rows()}}
    else:
        step |= {"X": columns.transposed().written(), "Y": rows.written()}
    return Enclosure(guesses, clusters, step)


def _inverse(right: Words) -> NDArray[Any]:
    """Roughly the inverse of right / 2^_VECTOR_BITS. Conjugate columns get conjugate rows."""
    twins = right.transposed().twins()
    if 2 * len(twins) != right.im.any(axis=0).sum():
        return np.linalg.inv(right.floats() / 2.0**_VECTOR_BITS)
    # If the rows p and q invert the columns u and v, then (p ∓ iq)/2 invert u ± iv.
    second, first = list(twins), list(twins.values())
    real = right.re.copy()
    real[:, second] = right.im[:, first]
    inverse = np.linalg.inv(real / 2.0**_VECTOR_BITS).astype(complex)
    inverse[first] = (inverse[first] - 1j * inverse[second]) / 2
    inverse[second] = inverse[first].conj()
    return inverse


def _squares(values: NDArray[Any], radii: NDArray[Any], unit: Fraction) -> list[Square]:
    place = ten_to(magnitude(unit) + 2)
    ratio = unit / place

    def written(part: float) -> Fraction:
        return round(Fraction(part) * ratio) * place

    return [
        Square(written(value.real), written(value.imag), round_up(Fraction(radius) * unit, 2))
        for value, radius in zip(values.tolist(), radii.tolist())
    ]


def _radii(
    matrix: _Scaled, values: NDArray[Any], right: Words, left: Words, one: float
) -> NDArray[Any] | None:
    """Gershgorin radii in the units of `matrix`, where left · right is near `one` · I.

    Each subtraction here and in `_residual_sums` has a relative error of ROUNDOFF, and is followed
    only by moduli, and by sums and products of positive numbers, none of which overflows. With n
    states a result passes through under 4n + 30 such roundings, and one - defect at most doubles
    their effect. The factor 9/8 covers that many times over. Moduli are raised by 1, as the
    checker's are, which also covers underflow.
    """
    near_identity, errors = near_product(left, right)
    near_identity[np.diag_indices(len(values))] -= one
    defect = ((np.abs(near_identity) + 1).sum(axis=1) + errors).max()
    if not 2 * defect < one:
        return None
    bounds = (np.abs(left.floats()) + 1) @ _residual_sums(matrix, values, right)
    return np.asarray((bounds + bounds.max() * defect / (one - defect)) * (9 / 8 / one))


def _residual_sums(matrix: _Scaled, values: NDArray[Any], right: Words) -> NDArray[Any]:
    """The row sums of |AX - XΛ|, at most, for the true A and for Λ as it will be written.

    A complex product of doubles is off by under 3·ROUNDOFF times its modulus (Higham, Accuracy and
    Stability of Numerical Algorithms, Lemma 3.5). X is exact in doubles.
    """
    image, product_errors = near_product(matrix.words, right)
    vectors = right.floats()
    sizes = np.abs(vectors) + 1
    entry_errors = 2 + matrix.relative_error * np.abs(matrix.words.re)
    point_errors = _POINT_ERROR + 3 * ROUNDOFF * np.abs(values)
    residuals = (np.abs(image - vectors * values) + 1).sum(axis=1)
    errors = product_errors + entry_errors @ sizes.sum(axis=1) + sizes @ point_errors
    return np.asarray(residuals + errors)
