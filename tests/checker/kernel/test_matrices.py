"""The checker's packed integer product against FLINT."""

import random

import pytest
from flint import fmpz_mat

from exactstab.checker.kernel.matrices import integer_product


@pytest.mark.parametrize("seed", range(40))
def test_packed_entries_do_not_spill_into_their_neighbours(seed):
    """Most entries are at their bound, so that whole sums reach the edge of their field."""
    rng = random.Random(seed)
    rows, inner, columns = (rng.randint(1, 4) for _ in range(3))

    def matrix(height, width):
        bound = 2 ** rng.choice([0, 1, 31, 200]) - rng.randint(0, 1)
        entries = [bound, -bound] * 3 + [rng.randint(-bound, bound)]
        return [rng.choices(entries, k=width) for _ in range(height)]

    left, right = matrix(rows, inner), matrix(inner, columns)
    assert integer_product(left, right) == (fmpz_mat(left) * fmpz_mat(right)).tolist()
