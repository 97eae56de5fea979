import random
from dataclasses import replace
from fractions import Fraction as F

import numpy as np
import pytest

import exactstab as es
from exactstab.prover.poles import gershgorin
from exactstab.prover.poles.gershgorin import Basis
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


@pytest.mark.parametrize("spread", [0, 8])
@pytest.mark.parametrize("reading", [F, lambda x: F(repr(x))])
def test_the_residual_bound_holds_for_both_readings_in_exact_arithmetic(spread, reading):
    rng = np.random.default_rng(6)
    doubles = rng.uniform(0.9, 1, (12, 12)) * 10.0 ** rng.integers(-spread, spread + 1, (12, 12))
    scaled = gershgorin._scaled_doubles(doubles)
    values, vectors = np.linalg.eig(scaled.words.re * 1.0)
    right = gershgorin.Words.rounded(vectors * 2.0**50)
    unit = F(2) ** scaled.exponent
    squares = gershgorin._squares(values, np.zeros(12), unit)
    x, y, _ = (np.array(part) / unit for part in zip(*squares))
    matrix = np.array([[reading(entry) / unit for entry in row] for row in doubles.tolist()])
    u, v = (part.astype(object) for part in right)
    re, im = matrix @ u - (u * x - v * y), matrix @ v - (u * y + v * x)
    exact = np.hypot(re.astype(float), im.astype(float)).sum(axis=1)
    assert (exact <= gershgorin._residual_sums(scaled, values, right)).all()


def test_the_two_readings_share_one_enclosure(monkeypatch):
    calls, eig = [], np.linalg.eig
    monkeypatch.setattr(np.linalg, "eig", lambda matrix: calls.append(1) or eig(matrix))
    matrix = np.random.default_rng(7).normal(size=(32, 32))
    result = es.certify(es.system(A=matrix, alpha=1, scheme="continuous"))
    assert len(calls) == 1
    assert result.roots_outside == (np.linalg.eigvals(matrix).real > 0).sum()
    for floats in ("decimal", "binary"):
        keys = es.system(A=matrix, alpha=1, scheme="continuous", floats=floats).to_dict()
        assert es.check(replace(result.proof, system=keys)).verdict == "unstable"


def test_readings_that_differ_are_still_told_apart():
    """Each row of decimals adds up to 1. The bits add up to more, and so does the Perron root."""
    row = [0.1] * 8 + [0.15000000000000002, 0.04999999999999998] + [0.0] * 22
    assert sum(F(repr(x)) for x in row) == 1 < sum(map(F, row))
    matrix = np.array([np.roll(row, shift) for shift in range(32)])
    assert es.certify(es.system(A=matrix, scheme="discrete")).verdict == "unstable"
    assert (
        es.certify(es.system(A=matrix, scheme="discrete", floats="decimal")).verdict == "marginal"
    )


def test_a_proposed_basis_is_not_trusted():
    matrix = ((F(0), F(1)), (F(1), F(0)))
    found = gershgorin.enclose_eigenvalues(matrix, Basis(np.array([0.0, 0.1]), np.eye(2)))
    (cluster,) = found.clusters
    assert cluster.square.real.low < -1 < 1 < cluster.square.real.high
