from fractions import Fraction as F

import numpy as np
import pytest

from exactstab.prover.arithmetic.words import Words, near_product


def adverse(rng, bits, kind):
    """Entries near the largest, whose products cancel; real rows and conjugate ones among them."""
    parts = 2**bits - rng.integers(1, 2 ** (bits // 2), size=(2, 9, 9))
    re, im = parts * (1 if kind == "positive" else rng.choice([-1, 1], size=parts.shape))
    if kind == "real":
        im[:] = 0
    if kind == "paired":
        im[0] = 0
        re[[5, 7, 8]], im[[5, 7, 8]] = re[[2, 2, 1]], -im[[2, 2, 1]]
    return Words(re, im)


@pytest.mark.parametrize("bits", [(60, 50), (40, 50), (28, 29), (4, 4)])
@pytest.mark.parametrize("kind", ["positive", "complex", "real", "paired"])
def test_the_error_bound_holds_against_exact_integers(bits, kind):
    rng = np.random.default_rng(2)
    left, right = adverse(rng, bits[0], kind), adverse(rng, bits[1], kind).transposed()
    a, b, c, d = (part.astype(object) for part in (*left, *right))
    found, bounds = near_product(left, right)
    for row, re, im, bound in zip(found, a @ c - b @ d, a @ d + b @ c, bounds):
        errors = [abs(complex(F(z.real) - x, F(z.imag) - y)) for z, x, y in zip(row, re, im)]
        assert sum(errors) <= bound <= 2.0 ** (sum(bits) - 40) + 40
