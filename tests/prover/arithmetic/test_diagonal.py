"""The bounds on rounding errors, against exact rational arithmetic."""

from fractions import Fraction as F

import numpy as np
import pytest
from flint import fmpq, fmpq_mat

from exactstab.prover.arithmetic.diagonal import Moving, distance_of_product, invert, norm_above


def exactly(matrix):
    """The real matrix of twice the size that stands for a complex one."""
    whole = np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])
    return fmpq_mat([[fmpq(*x.as_integer_ratio()) for x in row] for row in whole.tolist()])


def is_within(matrix, bound):
    squared = sum(x * x for x in matrix.entries()) / 2
    return F(int(squared.p), int(squared.q)) <= F(bound) ** 2


def noise(rng, size):
    return rng.normal(size=(size, size)) + 1j * rng.normal(size=(size, size))


def adverse_pairs():
    rng, ones = np.random.default_rng(1), np.ones((24, 24), complex)
    lopsided = ones * 2.0**-53 * (1 - 2.0**-10)  # Every term after the first is rounded away.
    lopsided[:, 0] = 1
    graded = noise(rng, 24) * np.geomspace(1e-40, 1e40, 24)
    return [
        (lopsided, ones),
        (ones * (1 + 2.0**-52) * (1 + 1j), ones * (1 - 2.0**-53) * (1 - 1j)),
        (graded, np.linalg.inv(graded)),
        (noise(rng, 24) * 1e-170, noise(rng, 24) * 1e-150),
        (noise(rng, 24) * 1e-200, noise(rng, 24) * 1e100),
    ]


@pytest.mark.parametrize(("left", "right"), adverse_pairs())
def test_a_product_is_never_further_off_than_its_bound(left, right):
    rounded = left @ right
    error = exactly(left) * exactly(right) - exactly(rounded)
    assert not is_within(error, 0)
    assert is_within(error, distance_of_product(left, right, rounded))
    assert is_within(exactly(left), norm_above(left))


@pytest.mark.parametrize("smallest", [1, 1e-3, 1e-7])
def test_the_true_inverse_is_within_its_bound(smallest):
    rng = np.random.default_rng(2)
    u, _, v = np.linalg.svd(noise(rng, 8))
    centres, zeros = noise(rng, 8)[0], np.zeros(8)
    matrix = np.diag(centres) - u * np.geomspace(1, smallest, 8) @ v
    inverted = invert(Moving(centres, zeros, zeros, zeros), matrix, 0.0)
    true = (exactly(np.diag(centres)) - exactly(matrix)).inv()
    assert inverted.inverse_error() < 1e-4 / smallest
    assert is_within(true - exactly(inverted.inverse), inverted.inverse_error())


@pytest.mark.parametrize("scale", [0, 1e-200, 1e200, np.inf, np.nan])
def test_sizes_that_floats_cannot_bound_are_declined(scale):
    ones = np.ones(3)
    with np.errstate(all="ignore"):
        assert invert(Moving(ones * scale, ones, ones, ones), np.eye(3) * -scale, 0.0) is None


@pytest.mark.parametrize("seed", range(8))
def test_the_angles_are_those_of_the_determinant(seed):
    rng = np.random.default_rng(seed)
    matrix, (centres, steps, *_) = noise(rng, 6), noise(rng, 6)
    angles = None
    while angles is None:
        steps = steps * 0.9
        angles = invert(Moving(centres, abs(steps), steps, np.zeros(6)), matrix, 0.0).angles(1.42)
    path = [np.linalg.det(np.diag(centres + t * steps) - matrix) for t in np.linspace(-1, 1, 201)]
    true = np.unwrap(np.angle(path))
    true += 2 * np.pi * round((float(angles[0]) - true[0] / np.pi) / 2)
    assert abs(true[0] - np.pi * angles[0]) < 1.43
    assert abs(true[-1] - np.pi * angles[1]) < 1.43
