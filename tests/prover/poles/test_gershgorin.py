import random
from fractions import Fraction as F

import numpy as np
import pytest

import exactstab as es
from tests.checker.support import document, rejects_change
from tests.support import block_diagonal, hidden, proved

UNSTABLE_PAIR = [[F("0.8"), F("-1.17")], [1, -1]]  # Example 2 of SL2, at order 0.95


def known_spectrum(size, seed=0):
    """Two unstable eigenvalues among stable real ones, some of them repeated."""
    rng = random.Random(seed)
    stable = [[[F(-rng.randint(1, 15), 10)]] for _ in range(size - 2)]
    return hidden(rng, block_diagonal(UNSTABLE_PAIR, *stable))


@pytest.mark.parametrize("keys", [{}, {"memory": 10**6}, {"memory": 12}])
def test_a_known_spectrum_with_repeated_eigenvalues(keys):
    keys = keys | {"A": known_spectrum(40), "alpha": "0.95"}
    assert proved(keys) == ("unstable", 2)
    assert "similarity" in es.certify(es.system(**keys)).proof.to_json()


@pytest.mark.parametrize("imaginary", [0, 1j])
@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
def test_a_random_matrix_agrees_with_numpy(imaginary, scale):
    rng = np.random.default_rng(3)
    matrix = np.round(rng.normal(size=(24, 24)) + imaginary * rng.normal(size=(24, 24)), 3)
    expected = int((np.linalg.eigvals(matrix).real > 0).sum())
    assert proved({"A": matrix * scale, "alpha": 1, "scheme": "continuous"})[1] == expected


def test_a_large_jordan_block_near_the_boundary():
    jordan = [[F(-1, 100) * (i == j) + (j == i + 1) for j in range(16)] for i in range(16)]
    assert proved({"A": hidden(random.Random(4), jordan), "alpha": "0.5"}) == ("stable", 0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"scale": lambda scale: scale - 2}, "not near enough"),
        ({"X": lambda parts: [[[0] * len(p)] * len(p) for p in parts]}, "not near enough"),
        ({"Y": lambda parts: [parts[0][1:], parts[1]]}, "another length"),
        ({"discs": lambda discs: discs[1:]}, "points are given"),
        ({"discs": lambda discs: discs[::-1]}, "does not fit"),
        ({"discs": lambda discs: [[*d[:2], "1e-30", *d[3:]] for d in discs]}, "does not fit"),
        ({"discs": lambda discs: [[*d[:2], "5", *d[3:]] for d in discs]}, "two squares meet"),
        ({"system": {"A": lambda rows: [["1e-3"] * len(rows), *rows[1:]]}}, "does not fit"),
    ],
)
def test_side_conditions(change, message):
    matrix = np.round(np.random.default_rng(5).normal(size=(12, 12)), 2)
    rejects_change(document({"A": matrix, "alpha": "0.95"}), "similarity", change, message)
