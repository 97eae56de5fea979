"""Awkward matrices with clear margins are settled without the characteristic polynomial."""

from fractions import Fraction as F

import numpy as np
import pytest
from flint import fmpq, fmpq_mat

import exactstab as es
from tests.checker.support import document, step_of, verify
from tests.support import block_diagonal

ORDINARY = {"scheme": "continuous", "alpha": 1}


def settled(matrix, keys=ORDINARY):
    proof = document({"A": matrix} | keys)
    checked = verify(proof)
    assert "characteristic" not in checked.rules
    assert proof["version"] == (2 if {"deflate", "diagonalise"} & set(checked.rules) else 1)
    return checked.verdict, checked.roots_outside


def rotated(matrix):
    basis = np.linalg.qr(np.random.default_rng(2).normal(size=matrix.shape))[0]
    return basis @ matrix @ basis.T


def reflected(matrix):
    """Exactly similar, by a Householder reflection that couples all the states."""
    normal = np.array([F(k + 1) for k in range(len(matrix))])
    mirror = np.eye(len(matrix), dtype=int) - 2 * np.outer(normal, normal) / (normal @ normal)
    return (mirror @ np.array(matrix, dtype=object) @ mirror).tolist()


def jordan(size, value):
    return value * np.eye(size) + np.eye(size, k=1)


def companion(roots):
    matrix = np.eye(len(roots), k=-1)
    matrix[0] = -np.poly(roots).real[1:]
    return matrix


def butterworth(order, cutoff):
    return cutoff * np.exp(1j * np.pi * (2 * np.arange(order) + order + 1) / (2 * order))


def laplacian(size):
    links = (np.random.default_rng(4).random((size, size)) < 0.3) | np.roll(np.eye(size) > 0, 1, 1)
    return links - np.diag(links.sum(axis=1))


@pytest.mark.parametrize(("order", "cutoff"), [(20, 1000), (20, 1e-5), (32, 50)])
def test_companion_forms(order, cutoff):
    poles = butterworth(order, cutoff)
    assert settled(companion(poles)) == ("stable", 0)
    assert settled(companion([*poles, cutoff])) == ("unstable", 1)


@pytest.mark.parametrize("diagonal", [-0.74, -0.3])
def test_a_chain_far_from_normal_needs_only_balancing(diagonal):
    matrix = 0.63 * np.eye(70, k=-1) + diagonal * np.eye(70) + 0.1 * np.eye(70, k=1)
    values = diagonal + 2 * 0.063**0.5 * np.cos(np.arange(1, 71) * np.pi / 71)
    checked = verify(document({"A": matrix, "alpha": "0.8"}))
    assert checked.roots_outside == (values > 0).sum()
    assert "balance" in checked.rules
    assert not {"characteristic", "diagonalise"} & set(checked.rules)


@pytest.mark.parametrize(("gain", "outside"), [(1e-30, 0), (2.0**29 * 1.01**30, 1)])
def test_a_cascade_closed_by_feedback(gain, outside):
    """(λ + 1)^30 = gain / 2^29."""
    matrix = 0.5 * np.eye(30, k=-1) - np.eye(30)
    matrix[0, -1] = gain
    assert settled(matrix)[1] == outside


@pytest.mark.parametrize(("value", "outside"), [(-1, 0), (1, 24), (-1 + 2j, 0)])
def test_a_jordan_block_in_floats(value, outside):
    """Rounding moves the eigenvalues by about 1e-15^(1/24), which is 0.24."""
    assert settled(rotated(jordan(24, value)))[1] == outside


def test_an_exact_jordan_block():
    block = [[F(-1, 2) * (i == j) + (j == i + 1) for j in range(14)] for i in range(14)]
    matrix = reflected(block_diagonal(block, [[F(1, 3)]]))
    assert settled(matrix) == ("unstable", 1)


@pytest.mark.parametrize(("slowest", "outside"), [(-1, 0), (1, 1)])
def test_a_stiff_model(slowest, outside):
    rates = [F(slowest, 10**20), *(-(F(10) ** k) for k in range(-18, 21, 3))]
    matrix = reflected(block_diagonal(*([[rate]] for rate in rates)))
    assert settled(matrix)[1] == outside


@pytest.mark.parametrize(
    "matrix", [rotated(jordan(14, -0.2)), rotated(np.diag(-np.geomspace(1e-9, 1e9, 14)))]
)
def test_refined_squares_hold_the_roots_of_the_exact_polynomial(matrix):
    proof = document({"A": matrix} | ORDINARY)
    rows = [[fmpq(*F(text).as_integer_ratio()) for text in row] for row in proof["system"]["A"]]
    roots = [complex(root) for root, _ in fmpq_mat(rows).charpoly().complex_roots()]
    discs = step_of(proof, "diagonalise")[0]["discs"]
    assert len(discs) == 14
    for re, im, radius in (map(float, map(F, disc)) for disc in discs):
        assert sum(abs(root - complex(re, im)) < radius for root in roots) == 1
        assert radius < 2e-6 * abs(complex(re, im))


@pytest.mark.parametrize(
    "matrix",
    [laplacian(20), laplacian(20).T, laplacian(20) * np.arange(1, 21)],
    ids=["rows", "columns", "weighted"],
)
def test_a_laplacian_is_marginal(matrix):
    """Its other eigenvalues lie to the left, by Gershgorin's and Perron's theorems."""
    assert settled(matrix) == ("marginal", 0)
    assert settled(-matrix) == ("unstable", 19)


def test_a_markov_chain_is_marginal():
    chain = [
        [F(int(x), 32) + (i == j) for j, x in enumerate(r)] for i, r in enumerate(laplacian(20))
    ]
    assert settled(chain, {"scheme": "discrete"}) == ("marginal", 0)


@pytest.mark.parametrize("zeros", [[[0, 0], [0, 0]], [[0, 1], [0, 0]]])
def test_a_double_zero_is_reported_as_one(zeros):
    others = [[[F(k, 7)]] for k in (1, *range(-14, 0))]
    matrix = reflected(block_diagonal(zeros, *others))
    assert settled(matrix) == ("unstable", 1)
    poles = es.certify(es.system(A=matrix, **ORDINARY)).poles
    assert [pole.multiplicity for pole in poles if pole.exact == "0"] == [2]


@pytest.mark.parametrize(("leak", "verdict"), [(-1, "stable"), (1, "unstable")])
def test_a_nearly_singular_laplacian_is_not_taken_for_singular(leak, verdict):
    matrix = [[F(int(x)) for x in row] for row in laplacian(20)]
    matrix[3][3] += F(leak, 10**40)
    assert settled(matrix)[0] == verdict
