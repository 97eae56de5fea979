import random
from fractions import Fraction

import mpmath as mp
import pytest

import exactstab as es
from tests.support import (
    EXAMPLE_6,
    cases,
    hidden,
    operator_at,
    proved,
    random_matrix,
    random_operator,
    real,
    roots_outside_by_mpmath,
    rotation,
)


@pytest.mark.parametrize("case", cases("papers", "near", "boundary"))
def test_reference_cases(case):
    assert proved(case["system"]) == (case["verdict"], case["roots_outside"])


@pytest.mark.parametrize("case", cases("papers", "near", "boundary"))
@pytest.mark.slow
def test_reference_cases_by_winding(case):
    assert proved(case["system"], method="winding") == (case["verdict"], case["roots_outside"])


@pytest.mark.parametrize("seed", range(60))
def test_routes_agree(seed):
    rng = random.Random(seed)
    finite = seed % 2 == 1
    keys = random_operator(rng, finite) | {"A": random_matrix(rng, rng.randint(1, 4), 1.5)}
    first = proved(keys, method="roots" if finite else "region")
    assert first[0] != "undecided"
    assert proved(keys, method="winding") == first == proved(keys)


@pytest.mark.parametrize("seed", range(30))
def test_finite_operators_agree_with_mpmath(seed):
    rng = random.Random(seed)
    keys, matrix = random_operator(rng, finite=True), random_matrix(rng, 2, 1.5)
    eigenvalues = mp.eig(mp.matrix([[real(x) for x in row] for row in matrix]), right=False)
    expected = sum(roots_outside_by_mpmath(keys, value) for value in eigenvalues)
    assert proved(keys | {"A": matrix})[1] == expected


@pytest.mark.parametrize("seed", range(25))
def test_similarity_changes_nothing(seed):
    rng = random.Random(seed)
    keys, matrix = random_operator(rng), random_matrix(rng, rng.randint(2, 5))
    assert proved(keys | {"A": hidden(rng, matrix)}) == proved(keys | {"A": matrix})


@pytest.mark.parametrize("seed", range(50))
@pytest.mark.slow
def test_a_root_placed_at_a_chosen_modulus_is_counted(seed):
    rng = random.Random(seed)
    keys, side = random_operator(rng), rng.choice([-1, 1])
    z = (1 + side * mp.mpf(10) ** -rng.choice([3, 10, 30])) * mp.expj(rng.uniform(0.1, 3))
    eigenvalue = operator_at(keys, z)
    expected = int(side > 0)
    if keys.keys() & {"memory", "cfe", "muir"}:
        expected = roots_outside_by_mpmath(keys, eigenvalue)
    assert expected >= (side > 0)
    for method in ("auto", "winding"):
        assert proved(keys | {"A": rotation(eigenvalue)}, method=method)[1] == 2 * expected


@pytest.mark.slow
@pytest.mark.parametrize("case", cases("papers", "near", "boundary"))
def test_starved_precision_is_right_or_undecided(case):
    rng = random.Random(case["name"])
    for bits in (2, rng.randint(3, 12), rng.randint(13, 50)):
        method = rng.choice(["auto", "winding"])
        verdict, count = proved(case["system"], max_bits=bits, method=method, max_arcs=2000)
        assert verdict in (case["verdict"], "undecided")
        assert count in (case["roots_outside"], None)


def test_undecided_names_the_budget_and_its_option():
    close = es.system(A=[[-1 - Fraction(1, 10**40)]], alpha="0.3", h=2)
    assert "--max-bits" in es.certify(close, max_bits=64).reason
    assert es.certify(close, max_bits=64).proof is None
    assert es.certify(close).verdict == "unstable"
    assert "--max-arcs" in es.certify(es.system(**EXAMPLE_6), method="winding", max_arcs=4).reason


def test_one_unstable_pole_proves_the_verdict_without_the_count():
    keys = {"A": [[-1 - Fraction(1, 10**40), 0], [0, 1]], "alpha": "0.3", "h": 2}
    assert proved(keys, max_bits=64) == ("unstable", None)
    assert proved(keys) == ("unstable", 2)


@pytest.mark.parametrize("method", ["auto", "roots", "winding"])
@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"A": [[0.5, 9], [0, -0.99]], "scheme": "discrete"}, ("stable", 0)),
        ({"A": [[0, 1], [1.01, 0]], "scheme": "discrete"}, ("unstable", 2)),
        # (z - 1)/(z + 1) = λ has the root (1 + λ)/(1 - λ), and a pole on the circle.
        ({"A": [[-3]], "scheme": "rational", "w_num": [1, -1], "w_den": [1, 1]}, ("stable", 0)),
        ({"A": [[3]], "scheme": "rational", "w_num": [1, -1], "w_den": [1, 1]}, ("unstable", 1)),
        ({"A": [[1]], "scheme": "rational", "w_num": [1, -1], "w_den": [1, 1]}, ("unstable", 1)),
        ({"A": [[0.5]], "scheme": "rational", "w_num": [1], "w_den": [1, 0, 0]}, ("unstable", 2)),
        ({"A": [[0]], "scheme": "rational", "w_num": [1], "w_den": [1, 0, 0]}, ("unstable", 2)),
        ({"A": [[-1]], "alpha": 1, "memory": 9}, ("stable", 0)),  # a ninefold root at z = 0
        ({"A": [[1]], "alpha": 0.5, "scheme": "backward", "memory": 4}, ("unstable", 1)),
        ({"A": [["1e300", 0], [0, "-1e-300"]], "alpha": 0.5, "memory": 3}, ("unstable", 1)),
    ],
)
def test_degenerate_operators(keys, expected, method):
    assert proved(keys, method=method) == expected


def test_a_method_that_does_not_apply_is_bad_input():
    with pytest.raises(es.InputError, match="no closed region"):
        proved(EXAMPLE_6 | {"memory": 5}, method="region")
    with pytest.raises(es.InputError, match="no polynomial"):
        proved(EXAMPLE_6, method="roots")
