"""Diagonal similarities by powers of 2."""

import numpy as np

from exactstab.model.exact.matrix import Matrix
from exactstab.prover.arithmetic.fixed import size_of


def balancing(matrix: Matrix) -> list[int]:
    """Exponents d that bring the entries A_ij · 2^(d_j - d_i) to a like size (Osborne)."""
    sizes = np.array([[size_of([x]) if x else -np.inf for x in row] for row in matrix], float)
    np.fill_diagonal(sizes, -np.inf)
    shifts = [0] * len(matrix)
    for _ in range(50):
        before = list(shifts)
        for i in range(len(matrix)):
            step = int((sizes[i].max() - sizes[:, i].max()) / 2)
            if abs(step) > 1:
                sizes[i], sizes[:, i], shifts[i] = (
                    sizes[i] - step,
                    sizes[:, i] + step,
                    shifts[i] + step,
                )
        if shifts == before:
            break
    return shifts
