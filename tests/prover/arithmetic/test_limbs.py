import random

import numpy as np
import pytest

from exactstab.prover.arithmetic.fixed import Fixed
from exactstab.prover.arithmetic.limbs import shifted_product

LENGTHS = [0, 1, 20, 21, 22, 41, 42, 43, 61, 62, 63, 64, 200]


def integers(rng, rows, columns, length):
    """Mostly the extremes, at which a limb or a word would overflow first."""
    top = 1 << length
    pool = rng.choice([[top - 1], [-top], [top - 1, -top, 1 - top, 0, -1], None])
    entries = [rng.choice(pool) if pool else rng.randint(-top, top) for _ in range(rows * columns)]
    return np.array(entries, dtype=object).reshape(rows, columns)


@pytest.mark.parametrize("seed", range(10))
def test_products_equal_those_of_python_integers(seed):
    rng = random.Random(seed)
    for _ in range(150):
        first, second = rng.choice(LENGTHS), rng.choice(LENGTHS)
        terms = rng.choice([1, 2, 7, 128, 2047, 2048, 2049])
        left, right = integers(rng, 2, terms, first), integers(rng, terms, 1, second)
        tightest = first + second + terms.bit_length() - 62
        shift = max(tightest + rng.choice([-2, -1, 0, 1, 2, 20, 70, 200]), 0)
        found = shifted_product(left, right, shift)
        assert found.tolist() == (left @ right >> shift).tolist()
        assert type(found[0, 0]) is int


def test_a_complex_product_rounds_both_parts_down():
    rng = random.Random(0)
    a, b, c, d = (integers(rng, 4, 4, 40) for _ in range(4))
    found = Fixed(a, b).times(Fixed(c, d), 33)
    assert (found.re == a @ c - b @ d >> 33).all()
    assert (found.im == a @ d + b @ c >> 33).all()
