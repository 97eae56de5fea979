import json
import random
from fractions import Fraction as F
from itertools import combinations

import pytest
import sympy as sp

import exactstab as es
from tests.checker.support import rejects
from tests.support import ROOT, cases, random_matrix

w = sp.Symbol("w")
PLANT = {"A": "[-0.5 0; 0 -1]", "B": [1, 1], "alpha": "0.5"}
HIGH_ORDERS = {"alpha": ["1.2", "1.6"], "scheme": "backward", "memory": 3}


def checked(keys):
    result = es.zeros(es.system(**keys))
    assert es.check(result.proof).claim == {"phase": result.phase}
    return result


def exact(points):
    return sorted((F(point.exact), point.multiplicity) for point in points)


@pytest.mark.parametrize("case", cases("zeros"))
def test_reference_cases(case):
    result = checked(case["system"])
    assert exact(result.zeros) == [(F(zero), 1) for zero in case["zeros"]]
    assert result.phase == case["phase"]
    assert float(result.to_dict()["zeros"][0]["re"]) == pytest.approx(float(F(case["zeros"][0])))


@pytest.mark.parametrize("seed", range(12))
def test_random_systems_agree_with_sympy(seed):
    rng = random.Random(seed)
    size, channels = 3, 1 + seed % 2
    A, B, C, D = (sp.Matrix(random_matrix(rng, size)) for _ in range(4))
    B, C, D = B[:, :channels], C[:channels, :], D[:channels, :channels] * int(seed % 3 == 0)
    keys = dict(zip("ABCD", (m.tolist() for m in (A, B, C, D))), alpha="0.8", memory=seed or None)
    result = checked(keys)
    G = C * (w * sp.eye(size) - A).adjugate() * B / (w * sp.eye(size) - A).det() + D
    assert (sp.Matrix([result.transfer_function]) - G).subs(w, 7).is_zero_matrix
    roots = sp.Poly(sp.numer(sp.cancel(G.det())), w).nroots()
    assert len(roots) == len(result.zeros)
    assert all(min(abs(complex(root) - complex(p)) for p in result.zeros) < 1e-9 for root in roots)


@pytest.mark.parametrize(
    ("keys", "zeros", "cancelled", "phase"),
    [
        ({"A": "[-0.5 0; 0 3]", "C": [1, 0]}, [], [(3, 1)], "minimum"),
        ({"A": "[-0.5 1; 0 3]", "B": [1, 0], "C": [1, 1]}, [], [(3, 1)], "minimum"),
        ({"C": [-1, 2]}, [(0, 1)], [], "nonminimum"),  # on the boundary
        ({"C": [0, 0], "D": 2}, [], [(-1, 1), (F(-1, 2), 1)], "minimum"),
        ({"A": "[0 1; 0 0]", "B": [0, 1], "C": [1, 2], "D": 1}, [(-1, 2)], [], "minimum"),
        # A zero of one channel at the pole of the other does not cancel.
        ({"B": "[1 0; 0 1]", "C": "[0.5 0; 0 1]", "D": "[1 0; 0 0]"}, [(-1, 1)], [], "minimum"),
        ({"C": [1, 1], "K": [1, 0]}, [(F(-3, 4), 1)], [], "minimum"),
        ({"A": None, "B": None, "tf": "(s^0.5-1)(s^0.5+2)/(s-1)"}, [(-2, 1)], [(1, 1)], "minimum"),
    ],
)
def test_transmission_zeros_are_told_from_modes_that_cancel(keys, zeros, cancelled, phase):
    result = checked(PLANT | keys)
    assert (exact(result.zeros), exact(result.cancelled), result.phase) == (zeros, cancelled, phase)


@pytest.mark.parametrize("seed", range(12))
def test_the_zeros_of_a_system_that_is_not_square_are_those_of_all_its_minors(seed):
    rng = random.Random(seed)
    inputs, zero = 1 + seed % 2, sp.Rational(seed - 6, 4)
    A, B, C, D = (sp.Matrix(random_matrix(rng, 3)) for _ in range(4))
    B, D = B[:, :inputs], D[:, :inputs] * int(seed % 3 == 0)
    if seed % 4:  # The first state and the first input then make a null vector of the pencil.
        B[:, 0], C[:, 0] = (zero * sp.eye(3) - A)[:, 0], -D[:, 0]
    pencil = sp.Matrix(sp.BlockMatrix([[w * sp.eye(3) - A, -B], [C, D]]))
    chosen = combinations(range(6), 3 + inputs)
    common = sp.gcd_list([pencil[list(rows), :].det(method="berkowitz") for rows in chosen])
    expected = sorted(sp.roots(common, w).items())
    assert ((zero, 1) in expected) == bool(seed % 4)
    for matrices in ((A, B, C, D), (A.T, C.T, B.T, D.T)):
        keys = dict(zip("ABCD", (m.tolist() for m in matrices)), alpha="0.8", scheme="continuous")
        result = es.zeros(es.system(**keys))
        assert exact(result.zeros) == expected
        is_minimum = all(root < 0 for root, _ in expected)
        assert result.phase == ("minimum" if is_minimum else "nonminimum")
        assert (es.check(result.proof).claim["verdict"] == "stable") == is_minimum
        assert result.transfer_function.shape == matrices[3].shape


@pytest.mark.parametrize(
    ("keys", "zeros", "phase"),
    [
        # G is (w - 2)/(w^3 + w + 1) times (1, w).
        ({"C": "[-2 1 0; 0 -2 1]"}, [(2, 1)], "nonminimum"),
        ({"C": "[-2 1 0; 0 -2 1]", "alpha": "1.5", "scheme": "tustin"}, [(2, 1)], "nonminimum"),
        ({"C": "[-2 1 0; -3 1 0]"}, [], "minimum"),  # Each output alone is nonminimum.
        ({"C": "[0.25 1 1; 0.5 2 2]", "memory": 3}, [(F(-1, 2), 2)], "minimum"),
        ({"C": "[-0.5 1 0; 0 -0.5 1]", "alpha": None, "scheme": "discrete"}, [(0.5, 1)], "minimum"),
        ({"C": "[0 0 0; 0 0 0]", "D": "[1; 2]"}, [], "minimum"),
    ],
)
def test_two_outputs_have_the_zeros_that_they_share(keys, zeros, phase):
    plant = {"A": "[0 1 0; 0 0 1; -1 -1 0]", "B": [0, 0, 1], "alpha": "0.5"}
    result = es.zeros(es.system(**plant | keys))
    assert (exact(result.zeros), result.phase) == (zeros, phase)
    assert (es.check(result.proof).claim["verdict"] == "stable") == (phase == "minimum")
    assert "G2,1(w)" in str(result)


def test_an_algebraic_zero_exactly_on_the_boundary():
    result = checked({"A": "[0 1; -1 -1-1j]", "B": [0, 1], "C": ["sqrt(2)", 1], "alpha": "0.5"})
    assert (result.phase, result.zeros[0].side) == ("nonminimum", "marginal")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"B": "[1 1; 1 1]", "C": "[1 0; 0 1; 1 1]"}, "rank-deficient"),
        ({"B": "[1 1; 1 1]", "C": "[1 0; 0 1]"}, "rank-deficient"),
        ({}, "inputs and outputs"),
        ({"C": "[0 0; 0 0]", "alpha": [0.5, 0.6]}, "rank-deficient"),
        # The numerator is w_1 + w_2 - 2, and both operators are 1 there.
        ({"C": [1, 1], "A": "[1 0; 0 1]", **HIGH_ORDERS}, "z = infinity"),
        ({"C": [0, 0], "alpha": [0.5, 0.6]}, "rank-deficient"),
    ],
)
def test_systems_without_f_zeros(keys, message):
    with pytest.raises(es.InputError, match=message):
        es.zeros(es.system(**PLANT | keys))


def test_the_command_its_proof_and_what_the_checker_refuses(cli, tmp_path):
    status, out, _ = cli("zeros", ROOT / "examples/plant.toml", "--json", "--proof", tmp_path / "p")
    assert (status, json.loads(out)["phase"]) == (0, "nonminimum")
    assert "nonminimum phase" in cli("explain", tmp_path / "p")[1]
    proof = json.loads((tmp_path / "p").read_text())
    rejects(proof | {"claim": {"phase": "minimum"}}, "not the claim")
    rejects(proof | {"steps": proof["steps"][:-1]}, "not placed")
    for change, message in [
        ({"C": [["-0.823", "1"]]}, "step 1"),
        ({"C": [["1", "0"], ["0", "1"]]}, "not square"),
        ({"C": [["0", "0"]]}, "may be zero"),
        ({"alpha": ["0.84", "0.5"]}, "orders differ"),
    ]:
        rejects(proof | {"system": proof["system"] | change}, message)
