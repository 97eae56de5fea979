"""The side conditions of the rule that follows a determinant from end to end of each arc."""

import json
import random
from fractions import Fraction as F
from itertools import pairwise

import pytest
from flint import fmpq_mat

import exactstab as es
from exactstab.checker.kernel import centred as kernel
from exactstab.checker.kernel.centred import WIDTH, centred
from exactstab.checker.kernel.interval import real
from tests.checker.support import document, rejects, step_of, verify
from tests.support import ROOT

SAMPLE = ROOT / "tests/released/version-2/network.json"
ONE = 1 << WIDTH


def followed(keys, cuts, last=0):
    """A proof for two states, with its arcs replaced by those between the cuts."""
    proof = document(keys) | {"version": 2}
    ends = ["-inf", *map(str, cuts), "inf"]
    arcs = [[a, b, 0] for a, b in pairwise(ends)]
    arcs[-1][2] = last
    step_of(proof, "determinant")[0].update(rule="follow", upper=arcs)
    return proof


COUPLED = {"A": "[-0.55 0.13; 0.26 -0.11]", "alpha": ["0.8", "0.9"]}
FINE = [F(k, 8) for k in range(-64, 65)]


def test_fine_arcs_hold_and_need_version_2():
    proof = followed(COUPLED, FINE)
    assert verify(proof).verdict == "stable"
    rejects(proof | {"version": 1}, "needs version 2")


def test_coarse_arcs_are_rejected():
    rejects(followed(COUPLED, [0]), "may vanish on an arc")


def test_a_regular_arc_may_still_turn_too_far():
    """Many small eigenvalues of E keep e under 1, while a box leaves their sum unknown."""
    size = 30
    matrix = [[-1 if i == j else "0.001" for j in range(size)] for i in range(size)]
    proof = document({"A": matrix, "alpha": ["0.5"] * 29 + ["0.6"], "scheme": "backward"})
    step = step_of(proof, "follow")[0]
    step["upper"] = [["-inf", "-3", 0], ["-3", "inf", 0]]
    rejects(proof, "may turn too far")


def test_an_unbounded_operator_needs_the_other_kind_of_arc():
    keys = COUPLED | {"scheme": "continuous"}
    assert verify(followed(keys, FINE, last=30)).verdict == "stable"
    rejects(followed(keys, FINE), "more than the diagonal varies")


@pytest.mark.parametrize("hint", [False, None, "0"])
def test_only_the_number_0_asks_for_it(hint):
    rejects(followed(COUPLED, FINE, last=hint), "expected an integer")


def test_the_arcs_do_not_serve_another_matrix():
    """With -A, each of the 13 states has a root outside, since w(1) is less than A's diagonal."""
    proof = json.loads(SAMPLE.read_text())
    proof["system"]["A"] = [[str(-F(entry)) for entry in row] for row in proof["system"]["A"]]
    rejects(proof, '"roots_outside": 13}, which is not the claim')


@pytest.mark.parametrize("gap", [ONE >> 4, ONE >> 20, ONE >> 36])
def test_the_true_inverse_is_within_its_bound(gap):
    rng = random.Random(1)
    re, im = ([[rng.randint(-ONE, ONE) for _ in range(5)] for _ in range(5)] for _ in range(2))
    re[4], im[4] = [re[3][0] + gap, *re[3][1:]], im[3]

    def whole(re, im):
        top = [a + [-x for x in b] for a, b in zip(re, im)]
        return fmpq_mat(top + [b + a for a, b in zip(re, im)])

    found = centred((re, im), 0)
    pairs = zip(whole(re, im).inv().entries(), whole(*found.inverse).entries())
    errors = [F(str(true)) * ONE - int(guess.p) * found.unit for true, guess in pairs]
    assert 0 < sum(e * e for e in errors) / 2 <= found.error**2


def test_a_doubt_that_reaches_a_singular_matrix_is_rejected():
    with pytest.raises(es.ProofRejected, match="too near singular"):
        centred(([[ONE]], [[0]]), ONE)


def test_wrong_factors_are_rejected(monkeypatch):
    monkeypatch.setattr(kernel, "_factorize", lambda rows: ([0], [[1]], [[-ONE + 0j]]))
    monkeypatch.setattr(kernel, "_inverse", lambda *factors: [[1 / ONE]])
    with pytest.raises(es.ProofRejected, match="too coarse"):
        centred(([[ONE]], [[0]]), 0)


def test_a_wide_angle_is_rejected(monkeypatch):
    monkeypatch.setattr(kernel, "argument", lambda box: real(0).hull(1))
    with pytest.raises(es.ProofRejected, match="too uncertain"):
        centred(([[ONE]], [[0]]), 0)
