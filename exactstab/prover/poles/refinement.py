"""Eigenvalues that doubles cannot separate, enclosed by a basis that is refined round by round.

Each round forms G ≈ X⁻¹AX in long arithmetic, and lets floating point diagonalise G further.
That gains up to 50 bits, whether the trouble is nearly parallel eigenvectors or stiffness.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from flint import acb, acb_mat, arb, ctx
from numpy.typing import NDArray

from exactstab.model.exact.digits import magnitude, round_up, ten_to
from exactstab.model.exact.matrix import Matrix
from exactstab.model.exact.numbers import to_ball
from exactstab.model.finding import Square
from exactstab.prover.arithmetic.balls import bounds_of, less, midpoint
from exactstab.prover.arithmetic.fixed import Fixed, floor_of, size_of
from exactstab.prover.blocks import irreducible_blocks
from exactstab.prover.poles.clusters import Cluster, gather
from exactstab.prover.tree import Step
from exactstab.runtime.progress import progress

_Floats: TypeAlias = NDArray[Any]
_Rows: TypeAlias = list[list[acb]]

_FIRST_WIDTH, _MORE_WIDTH, _MOST_WIDTH = 96, 56, 600
# Past this size one round takes minutes and gigabytes.
_MOST_STATES = 500
# Two states are coupled if an entry between them is over this share of their diagonal gap.
_COUPLED = 2.0**-10
# No square is narrower than this share of its centre, which keeps the centre's digits few.
_NARROWEST = Fraction(1, 2**44)


def refined_enclosures(matrix: Matrix, most_bits: int) -> Iterator[tuple[Step, list[Cluster]]]:
    """Steps of the rule `diagonalise` with their squares, from ever longer bases."""
    size = len(matrix)
    if size > _MOST_STATES:
        return
    exponent = size_of(entry for row in matrix for entry in row)
    identity = acb_mat(np.eye(size).tolist())
    basis, transformed = identity, None
    for width in range(_FIRST_WIDTH, min(_MOST_WIDTH, most_bits // 2) + 1, _MORE_WIDTH):
        bits = 2 * width
        progress(f"refining {size} eigenvectors at {bits} bits")
        with ctx.workprec(bits):
            scaled = acb_mat([list(map(to_ball, row)) for row in matrix]) * arb(2) ** -exponent
            try:
                if transformed is None:
                    change = _eigenvectors(_floats(scaled))
                else:
                    change = _correction(_floats(transformed))
                basis = _rounded(_with_unit_columns(basis * acb_mat(change.tolist())), width)
                inverse = _rounded(basis.solve(identity, algorithm="approx"), width)
            except (np.linalg.LinAlgError, ZeroDivisionError):
                return
            transformed = inverse * (scaled * basis)
            defect = max(_row_sums((inverse * basis - identity).tolist()))
            if not less(2 * defect, 1):
                return
            # Slack for the checker, which rounds A afresh with 64 more bits.
            slack = max(_row_sums(inverse.tolist())) * size**2 * arb(2) ** -(bits + 54)
            clusters = gather(_discs(transformed.tolist(), defect, slack, Fraction(2) ** exponent))
        order = [member for cluster in clusters for member in cluster.members]
        right = _integers(basis, width)[:, order].written()
        left = _integers(inverse, width)[order].written()
        yield {"rule": "diagonalise", "bits": bits, "scale": bits, "X": right, "Y": left}, clusters


def _floats(matrix: acb_mat) -> _Floats:
    values = np.array(matrix.tolist(), dtype=complex)
    return values if values.imag.any() else values.real


def _eigenvectors(matrix: _Floats) -> _Floats:
    """With noise in the last bits, since those of a Jordan block could be exactly parallel."""
    centre = np.trace(matrix) / len(matrix)
    vectors = np.linalg.eig(matrix - centre * np.eye(len(matrix)))[1]
    return np.asarray(vectors + np.random.default_rng(0).normal(size=vectors.shape) * 2.0**-54)


def _correction(matrix: _Floats) -> _Floats:
    """A basis in which the matrix is more nearly diagonal.

    Each group of coupled states gets its own eigenvectors, at its own scale. Between groups,
    first-order perturbation theory removes the entries, however small they are.
    """
    diagonal = np.diag(matrix)
    gaps = diagonal[None, :] - diagonal[:, None]
    coupled = np.abs(matrix) + np.abs(matrix.T) >= _COUPLED * np.abs(gaps)
    within = np.eye(len(matrix), dtype=complex)
    for group in irreducible_blocks(coupled.tolist()):
        block = np.ix_(group, group)
        coupled[block] = True
        if len(group) > 1:
            within[block] = _eigenvectors(matrix[block])
    between = np.where(coupled, 0, matrix / np.where(coupled, 1, gaps))
    return np.asarray(within + between @ within)


def _with_unit_columns(matrix: acb_mat) -> acb_mat:
    lengths = np.linalg.norm(_floats(matrix), axis=0).tolist()
    return acb_mat([[x / length for x, length in zip(row, lengths)] for row in matrix.tolist()])


def _rounded(matrix: acb_mat, width: int) -> acb_mat:
    """Exact multiples of 2^-width near the entries."""
    integers = [[acb(*floor_of(x, -width)) for x in row] for row in matrix.tolist()]
    return (acb_mat(integers) * arb(2) ** -width).mid()


def _integers(matrix: acb_mat, width: int) -> Fixed:
    """A rounded matrix, exactly, in units of 2^-width."""
    pairs = np.array([[floor_of(x, -width) for x in row] for row in matrix.tolist()], dtype=object)
    return Fixed(pairs[:, :, 0], pairs[:, :, 1])


def _row_sums(rows: _Rows) -> list[arb]:
    """Exact upper bounds, so that `max` is safe on them."""
    return [sum((x.abs_upper() for x in row), arb(0)).upper() for row in rows]


def _discs(rows: _Rows, defect: arb, slack: arb, unit: Fraction) -> list[Square]:
    """Gershgorin's discs of (I - E)⁻¹G = G + E(I - E)⁻¹G, times `unit`, for ‖E‖∞ ≤ `defect`."""
    from_defect = max(_row_sums(rows)) * defect / (1 - defect)
    offsets = [[x - x.mid() if i == j else x for j, x in enumerate(r)] for i, r in enumerate(rows)]
    discs = []
    for i, offset in enumerate(_row_sums(offsets)):
        re, im = midpoint(rows[i][i].real) * unit, midpoint(rows[i][i].imag) * unit
        radius = bounds_of(offset + from_defect + slack).high * unit
        radius = max(radius, _NARROWEST * (abs(re) + abs(im)))
        # Rounding the centre moves it by under a tenth of the radius.
        place = ten_to(magnitude(radius) - 1)
        re, im = (round(part / place) * place for part in (re, im))
        discs.append(Square(re, im, round_up(radius * Fraction(5, 4), 2)))
    return discs
