"""The phase of systems with delays, constants or an order per state."""

import pickle
import random

import pytest

import exactstab as es
from tests.support import decimal, random_matrix


def phase(**keys):
    result = es.zeros(es.system(**keys))
    if result.proof is not None:
        es.check(result.proof)
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
    return result.phase


@pytest.mark.parametrize(
    ("tf", "expected"),
    [
        ("exp(-s)/(s + 1)", "minimum"),
        ("exp(-s)*(s - 1)/(s - 2)", "nonminimum"),
        ("exp(-s)*(s^2 - 1)/(s^2 + s - 2)", "minimum"),  # s - 1 cancels.
        ("(s - pi)/((s - pi)*(s + 1))", "minimum"),
        ("(s - pi)/(s + 1)", "nonminimum"),
        ("(s - pi)/(s - 2)", "nonminimum"),  # As many poles are outside, but elsewhere.
        ("pi*s/(s + 1)", "nonminimum"),
        ("(2exp(-s) + exp(-2s))/(s + 1)", "minimum"),  # Re s = -log 2.
        ("(exp(-s) + 2exp(-2s))/(s + 1)", "nonminimum"),  # Re s = log 2.
        ("(z - pi)/(z^2 - 0.5)", "nonminimum"),
        ("(z - pi/4)/(z^2 - 0.5)", "minimum"),
        ("(s^0.513 - 1)/(s^1.2 + 1)", "nonminimum"),  # Of degree 400 in its base order.
        ("(s^0.513 + 1)/(s^1.2 + 1)", "minimum"),
    ],
)
def test_the_phase_of_a_function(tf, expected):
    assert phase(tf=tf) == expected


def test_a_root_that_a_pole_cancels_is_never_called_a_zero():
    # This is (s + pi)/(s + 1), with s - pi multiplied into both sides.
    assert phase(tf="(s^2 - pi^2)/(s^2 + (1 - pi)*s - pi)") == "undecided"
    hidden = {"A": "[-pi 0; 0 1]", "B": [1, 0], "C": [1, 1], "alpha": 1, "scheme": "continuous"}
    assert phase(**hidden) != "nonminimum"


def test_a_root_at_infinity_is_no_zero():
    # The numerator is w_1 - w_2 + 0.2 = (z - 0.5) - (z - 0.7) + 0.2, a constant.
    keys = {"A": "[-0.7 0; 0 -0.5]", "B": [1, 1], "C": [-1, 1], "alpha": ["0.5", "0.7"]}
    assert phase(**keys, memory=1) != "nonminimum"


def test_a_loop_has_the_zeros_of_its_controller():
    assert phase(tf="exp(-s)/(s + 1)", controller="(0.1s - 0.2)/s") == "nonminimum"
    assert phase(tf="exp(-s)/(s + 1)", controller="(0.1s + 0.2)/s") == "minimum"


def test_the_numerator_keeps_the_base_order_of_the_whole():
    # Forward, the base order 1/2 has the f-zeros +/- 1.1i. As s + 1.21, it would be stable.
    keys = {"scheme": "forward", "memory": 1}
    plain = es.zeros(es.system(tf="(s + 1.21)/(s^1.5 + 3)", **keys)).phase
    assert phase(tf="exp(-s)*(s + 1.21)/(s^1.5 + 3)", **keys) == plain == "nonminimum"


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"alpha": ["0.5", "1.3"]},
        {"alpha": ["0.5", "0.8"], "memory": 4, "normalized": True, "h": "0.5"},
        {"alpha": ["0.5", "1"], "scheme": "tustin", "cfe": 2},
        {"alpha": ["0.5", "1.6"], "memory": 3, "h": "0.5"},
        {"alpha": ["1.2", "1.6"], "scheme": "backward", "memory": 5, "normalized": True},
        {"alpha": ["0.5", "1.4"], "scheme": "al-alaoui", "weight": "0.5", "cfe": 2},
        {"alpha": ["0.6", "1.2"], "scheme": "continuous"},
        {"alpha": "0.7", "h": "0.5", "delays": [{"tau": 1, "A": "[0.1 0; 0.2 0]"}]},
        {"scheme": "discrete", "E": "[2 1; 0 1]", "delays": [{"tau": 2, "A": "[0 0.3; 0.2 0]"}]},
    ],
)
def test_with_unit_feedthrough_the_zeros_are_the_poles_of_the_inverse(keys):
    rng = random.Random(1)
    for inputs in (1, 1, 2, 2):
        A, B, C = (random_matrix(rng, 2) for _ in range(3))
        A[0][0] -= decimal(rng, 0, 1)
        B, C = [row[:inputs] for row in B], C[:inputs]
        D = [[int(i == j) for j in range(inputs)] for i in range(inputs)]
        result = es.zeros(es.system(A=A, B=B, C=C, D=D, **keys))
        inverse = es.certify(es.system(A=A, B=B, K=C, **keys))
        assert result.numerator.roots_outside == inverse.roots_outside
        assert (result.phase == "minimum") == (inverse.verdict == "stable")
        es.check(result.numerator.proof)


def test_a_dense_pencil_of_many_states():
    # With D = 1 the zeros are the roots for A - BC, which is -I or has the entry +1 as well.
    size = 16
    B, C = list(range(1, size + 1)), [(-1) ** k for k in range(size)]
    for first, expected in ((-1, "minimum"), (1, "nonminimum")):
        A = [[B[i] * C[j] - (i == j) for j in range(size)] for i in range(size)]
        A[0][0] += first + 1
        keys = {"alpha": ["0.5"] + ["0.75"] * (size - 1), "scheme": "continuous"}
        result = es.zeros(es.system(A=A, B=B, C=C, D=1, **keys))
        assert result.numerator.roots_outside == (expected == "nonminimum")
        assert result.phase == expected


def test_a_zero_that_state_feedback_hides_is_not_called_one():
    # (s - pi)/s^2, with the closed loop's poles at pi and -1.
    keys = {"A": "[0 1; 0 0]", "B": [0, 1], "C": ["-pi", 1], "alpha": 1, "scheme": "continuous"}
    assert phase(**keys) == phase(**keys, K=[1, 2]) == "nonminimum"
    assert phase(**keys, K=["-pi", "1 - pi"]) != "nonminimum"


@pytest.mark.parametrize(
    ("C", "expected"),
    [
        # The states are 1, s^0.5 and s^1.2 times one function, whose poles are stable.
        ([[-2, 1, 0], [1, 0, 1]], "minimum"),  # s^1.2 + 1 is stable.
        ([[-2, 1, 0], [-1, 0, 1]], "minimum"),  # The roots are 4 and 1.
        ([[0, 1, 0], [-1, 0, 1]], "minimum"),  # 0 and 1.
        ([[-2, 1, 0], ["-2pi", "pi", 0]], "nonminimum"),
        ([[-1, 1, 0], [-1, 0, 1]], "nonminimum"),  # Both vanish at s = 1.
        ([[2, 1, 0], [4, 2, 0]], "minimum"),
        ([[-32, 1, 0], [-4096, 0, 1]], "nonminimum"),  # At s = 1024, where s^0.1 is 2.
        ([["-sqrt(2)", 1, 0], ["-2^1.2", 0, 1]], "undecided"),  # At s = 2, by their values only.
    ],
)
def test_a_pencil_that_is_not_square(C, expected):
    A, B = [[0, 1, 0], [0, 0, 1], [-1, -1, -3]], [[0], [0], [1]]
    keys = {"alpha": ["0.5", "0.7", "0.3"], "scheme": "continuous"}
    assert phase(A=A, B=B, C=C, **keys) == expected
    At, Bt, Ct = ([list(column) for column in zip(*matrix)] for matrix in (A, B, C))
    assert phase(A=At, B=Ct, C=Bt, **keys) == expected


def test_the_report_says_what_the_proof_is_about(cli):
    status, out, _ = cli("zeros", "--tf", "exp(-s)*(s - 1)/(s + 2)")
    assert status == 0
    assert "Numerator s - 1 = 0" in out
    assert "is about the numerator's roots" in out
