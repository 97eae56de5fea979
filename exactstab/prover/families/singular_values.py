"""Lower bounds on the singular values of M + Δ, for an integer M and a diagonal Δ, in integers."""

from collections.abc import Sequence
from fractions import Fraction
from math import isqrt

import numpy as np
from flint import acb, acb_mat, ctx

from exactstab.prover.arithmetic.fixed import Fixed
from exactstab.prover.arithmetic.regularity import (
    FLOAT_WIDTH,
    approximations,
    eliminate,
    to_integers,
)

SHARES = 1024
# The checker, whose M differs by rounding, sums up to 256 terms.
_MOST_TERMS = 128
# Floats can eliminate in MᴴM while it is at most 2^30 times its least eigenvalue.
_FLOAT_CONDITION_BITS = 30


def holds_by_shares(centre: Fixed, spreads: Sequence[int], least: int, share: int) -> bool:
    """True only if the singular values exceed `least` for all |Δ_i| ≤ spreads[i].

    For any 0 < t < 1, (r|x| + |Δx|)² ≤ r²|x|²/t + |Δx|²/(1-t). Here t is share/SHARES.
    """
    floors = [SHARES * least**2 // share + SHARES * d**2 // (SHARES - share) + 2 for d in spreads]
    return _exceeds(centre, floors)


def holds_by_series(centre: Fixed, spreads: Sequence[int], least: int, scalar: bool) -> bool:
    """The same by Neumann's series, which allows a far larger Δ if M is far from normal.

    With Y ≈ M⁻¹ and G = -YΔ, (Y⁻¹ + Δ)⁻¹ = (I - G^m)⁻¹ Σ_{k<m} G^k Y. If Δ is `scalar`, a multiple
    of I, the powers of Y keep their cancellations; otherwise those of |Y| bound the terms.
    """
    found = _inverse_of_neighbour(centre)
    if found is None:
        return False
    power, one = found
    if not scalar:
        power = Fixed(power.moduli(), 0 * power.im)
    scales = np.array(spreads, dtype=object)[:, None]
    step, room = Fixed(scales * power.re, scales * power.im), Fraction(1, least + 1)
    # The powers are exact and grow long, so halving the arc beats waiting for a slow series.
    excess_bits = (_norm(step) // one).bit_length()
    for k in range(1, min(8 + len(spreads) + excess_bits // 3, _MOST_TERMS)):
        power = power @ step
        term = Fraction(_norm(power), one ** (k + 1))
        room, rest = room - term, term * max(spreads)
        if room <= 0:
            break
        if 1024 * rest <= 1:
            room -= rest / (least + 1)
            return room > 0 and _exceeds(centre, [(int(1 / room) + 2) ** 2] * len(spreads))
    return False


def _inverse_of_neighbour(matrix: Fixed) -> tuple[Fixed, int] | None:
    """Y as (integers, denominator), with ‖Y⁻¹ - M‖₂ ≤ ‖M‖ f/(1 - f) ≤ 1 for f = ‖YM - I‖."""
    length, size = _norm(matrix).bit_length(), len(matrix.re)
    bits = 2 * length + 32
    with ctx.workprec(length + bits):
        balls = acb_mat([list(map(acb, *rows)) for rows in zip(matrix.re, matrix.im)])
        solved = balls.solve(acb_mat(size, size, 1), nonstop=True, algorithm="approx")
    inverse = to_integers(np.array(solved.tolist(), dtype=object), bits)
    if (
        inverse is None
        or _norm((inverse @ matrix).less_identity(1 << bits)) << length + 1 > 1 << bits
    ):
        return None
    return inverse, 1 << bits


def _norm(matrix: Fixed) -> int:
    """An integer above the Frobenius norm, from the leading bits of the entries."""
    sizes = np.abs([matrix.re, matrix.im])
    dropped = max(int(sizes.max()).bit_length() - 48, 0)
    return isqrt((((sizes >> dropped) + 1) ** 2).sum()) + 1 << dropped


def _exceeds(matrix: Fixed, floors: Sequence[int]) -> bool:
    """True only if MᴴM - diag(floors) is congruent to a strictly diagonally dominant matrix."""
    gram = matrix.adjoint() @ matrix
    gram.re[np.diag_indices(len(floors))] -= np.array(floors, dtype=object)
    length = max(int(entry).bit_length() for entry in gram.re.diagonal())
    in_floats = length < min(min(floors).bit_length() + _FLOAT_CONDITION_BITS, 1000)
    width = FLOAT_WIDTH if in_floats else length
    with ctx.workprec(2 * width + 3 * len(floors)), np.errstate(all="ignore"):
        lower = to_integers(eliminate(approximations(gram, width), pivoting=False)[1], width)
    if lower is None:
        return False
    reduced = lower @ gram @ lower.adjoint()
    return bool((2 * reduced.re.diagonal() > reduced.moduli().sum(axis=1)).all())
