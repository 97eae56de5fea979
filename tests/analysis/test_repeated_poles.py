import random
from fractions import Fraction as F

import pytest

import exactstab as es
from tests.support import block_diagonal, hidden, random_matrix

ROTATION = [[F(-1, 2), F(1, 3)], [F(-1, 5), F(-1, 2)]]
OPERATORS = [{}, {"memory": 3}, {"scheme": "continuous"}, {"scheme": "tustin", "cfe": 2}]


def multiplicities(**keys):
    return sorted(pole.multiplicity for pole in es.certify(es.system(**keys)).poles)


@pytest.mark.parametrize("operator", OPERATORS)
@pytest.mark.parametrize(
    ("A", "expected"),
    [
        ("[-0.5 1; 0 -0.5]", [2]),
        ("[-0.5 0 0; 0 0 1; 0 -0.5 -1.5]", [1, 2]),  # (w + 1/2) and (w + 1/2)(w + 1)
        ("[0 0; 0 0]", [2]),
        ("[sqrt(2) 0 0; 0 0 2; 0 1 0]", [1, 2]),
        (block_diagonal(ROTATION, [[F(-1, 4)]], ROTATION), [1, 2, 2]),
        ([[F(-1, 2), 0], [0, F(-1, 2) + F(1, 10**60)]], [1, 1]),
    ],
)
def test_a_pole_that_blocks_share_is_listed_once(A, expected, operator):
    assert multiplicities(A=A, alpha="0.5", **operator) == expected


@pytest.mark.parametrize("operator", OPERATORS[:2])
def test_large_similar_blocks_share_all_their_poles(operator):
    rng = random.Random(1)
    block = random_matrix(rng, 11)
    A = block_diagonal(block, hidden(rng, block))
    assert multiplicities(A=A, alpha="0.5", **operator) == [2] * 11


def test_a_pole_that_factors_share_is_listed_once():
    assert multiplicities(tf="1/((s + 1)(s^2 + 3s + 2))") == [1, 2]


def test_a_shared_boundary_root_is_listed_once():
    result = es.certify(es.system(A="[1 0; 0 1]", scheme="discrete"))
    assert len(result.to_dict()["boundary_roots"]) == 1


def test_equal_values_at_different_orders_are_different_poles():
    assert multiplicities(A="[-0.5 0; 0 -0.5]", alpha=[0.5, 1.5]) == [1, 1]


def test_the_table_hides_no_conjugate():
    A = "[-1+1j 0; 0 -1-1j]"
    assert "+/-" in str(es.certify(es.system(A=A, alpha="0.5", scheme="continuous")))
    # The angle 3π/4 is stable at the order 0.5 and unstable at 1.75.
    report = str(es.certify(es.system(A=A, alpha=[0.5, 1.75], scheme="continuous")))
    assert "at order 0.5" in report
    assert "at order 1.75" in report
