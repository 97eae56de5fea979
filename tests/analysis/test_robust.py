"""Whole families. Each limit comes from the Hurwitz or Schur conditions, or a known border."""

import pickle
import random
from fractions import Fraction

import pytest

import exactstab as es
from exactstab.checker import check_text

# The eigenvalues a +/- i need |a| < cot(alpha*pi/2) if a > 0, which is 1 for alpha = 1/2.
ROTATION = {"A": [["a", -1], [1, "a"]], "alpha": "0.5", "scheme": "continuous"}
# A scalar state is stable for -(2/h)^alpha < a < 0.
SAMPLED = {"A": [["a"]], "alpha": "b", "h": "c"}
HURWITZ = {"characteristic": "s^3 + a*s^2 + b*s + c"}  # Stable for a*b > c > 0 and a > 0.
DELAY = {"characteristic": "s + k*exp(-tau*s)"}  # Stable for 0 < k*tau < pi/2.
ISLAND = {"characteristic": "s^2 + ((a - 0.37)^2 + (b - 1.21)^2 + c)*s + 1"}
LEADING = {"characteristic": "a*s^3 + s^2 + 2s + 1"}  # Stable for 0 <= a < 2.
# Its gain is under 1 at every frequency.
PARASITIC = {"tf": "k*exp(-s)/((a*s + 1)*(s^0.8 + 1.1))", "feedback": True}
ORDERS = {"A": [[-1, 0], [3, -1]], "alpha": ["a", "b"], "scheme": "continuous"}  # a, b < 2.
SCHUR = {"characteristic": "z^2 + a*z + b"}  # Stable for |a| - 1 < b < 1.

STABLE = [
    (ROTATION, {"a": ["-2", "0.93"]}),
    (SAMPLED, {"a": ["-1.2", "-0.2"], "b": ["0.5", "0.9"], "c": ["0.5", "1.2"]}),
    (SAMPLED | {"memory": 40}, {"a": ["-1", "-0.3"], "b": ["0.5", "0.9"], "c": ["0.8", "1"]}),
    (HURWITZ, {"a": ["1", "2"], "b": ["2", "3"], "c": ["0.1", "1.9"]}),
    (DELAY, {"k": ["0.5", "1.5"], "tau": ["0", "1"]}),
    (ISLAND, {"a": ["0", "3"], "b": ["0", "2"], "c": ["0.01", "0.02"]}),
    (LEADING, {"a": ["0.01", "1.9"]}),
    (LEADING, {"a": ["0", "1.9"]}),
    (PARASITIC, {"a": ["0", "0.2"], "k": ["0.5", "1"]}),
    (ORDERS, {"a": ["0.5", "1.2"], "b": ["0.8", "1.8"]}),
    (SCHUR, {"a": ["-1", "1"], "b": ["0.05", "0.95"]}),
    # |1 + s^a| ≥ 1 on the right for a ≤ 1, so the delayed term is the smaller one.
    ({"characteristic": "(1 + s^a)^b + 0.9exp(-s)"}, {"a": ["0.5", "0.9"], "b": ["0.4", "1.2"]}),
    ({"characteristic": "(1 + s^a)^a + 0.9exp(-s)"}, {"a": ["0.5", "0.9"]}),
]
NOT_STABLE = [
    (ROTATION, {"a": ["-2", "1.07"]}),
    (SAMPLED, {"a": ["-1.35", "-0.2"], "b": ["0.5", "0.9"], "c": ["0.5", "1.2"]}),
    (HURWITZ, {"a": ["1", "2"], "b": ["2", "3"], "c": ["0.1", "2.1"]}),
    (DELAY, {"k": ["0.5", "1.5"], "tau": ["0", "1.1"]}),
    (ISLAND, {"a": ["0", "3"], "b": ["0", "2"], "c": ["-0.001", "0.02"]}),
    (LEADING, {"a": ["-0.001", "1"]}),
    (LEADING, {"a": ["-1", "0"]}),
    ({"characteristic": "a*s + 1 + exp(-s)", "scheme": "tustin"}, {"a": ["0", "1"]}),
    ({"tf": "s/(a*s + 1)"}, {"a": ["0", "1"]}),  # Improper at a = 0.
    (SCHUR, {"a": ["-1", "1"], "b": ["0.05", "1"]}),
]


def decided(**keys):
    result = es.robust(es.system(**keys))
    check_text(result.proof.to_json().encode())
    return result


@pytest.mark.parametrize(("keys", "box"), STABLE)
def test_random_members_of_a_proved_family_are_stable(keys, box):
    result = decided(**keys, parameters=box)
    assert (result.answer, result.share, result.witness) == ("stable", 1, None)
    rng = random.Random(1)
    for _ in range(6):
        point = {}
        for name, ends in box.items():
            low, high = map(Fraction, ends)
            point[name] = low + (high - low) * rng.choice([0, 20, rng.randrange(20)]) / 20
        assert es.certify(es.system(**keys, parameters=point)).verdict == "stable"


@pytest.mark.parametrize(("keys", "box"), NOT_STABLE)
def test_the_witness_is_a_short_member_that_is_not_stable(keys, box):
    result = decided(**keys, parameters=box)
    assert (result.answer, result.share) == ("not_stable", None)
    point = result.to_dict()["witness"]["parameters"]
    assert point.keys() == box.keys()
    for name, (low, high) in box.items():
        assert Fraction(low) <= Fraction(point[name]) <= Fraction(high)
        assert (Fraction(point[name]) * 1000).denominator == 1
    for member in (result.witness, es.system(**keys, parameters=point)):
        assert es.certify(member).verdict in ("unstable", "marginal")


@pytest.mark.parametrize(("radius", "answer"), [("0.46", "stable"), ("0.54", "not_stable")])
def test_an_interval_matrix_near_its_limit(radius, answer):
    """The largest eigenvalue of a member of -I +/- r is -1 + 2r."""
    rows = [[f"{entry} +/- {radius}" for entry in row] for row in ([-1, 0], [0, -1])]
    assert decided(A=rows, alpha="0.8", scheme="continuous").answer == answer


def test_a_name_used_twice_is_one_value():
    """The determinant is 1 + a*b: positive if b is a, and -3 at a corner if it is not."""
    keys, span = {"alpha": "0.9", "scheme": "continuous"}, [-2, 2]
    assert decided(A=[[-1, "a"], ["-a", -1]], parameters={"a": span}, **keys).answer == "stable"
    apart = decided(A=[[-1, "a"], ["-b", -1]], parameters={"a": span, "b": span}, **keys)
    assert apart.answer == "not_stable"


def test_equal_tolerances_are_separate_values():
    rows = [[-1, "0 +/- 2"], ["-(0 +/- 2)", -1]]
    assert decided(A=rows, alpha="0.9", scheme="continuous").answer == "not_stable"


@pytest.mark.parametrize(("entry", "answer"), [(-1, "stable"), (1, "not_stable")])
def test_a_system_without_intervals_is_its_only_member(entry, answer):
    assert decided(A=[[entry]], alpha="0.5").answer == answer


def test_a_leading_delay_is_not_cancelled_at_the_end_of_a_range():
    """At k = 0 this is s + 1.1, and for k > 0 it is advanced."""
    system = es.system(characteristic="exp(-k*s)*(k*s^2 + s + 1) + 0.1", parameters={"k": 1})
    ((low, high),) = es.stable_range(system, "k", (0, 1), digits=2).not_stable
    assert 0 < low < Fraction(1, 100) and high == 1


def test_a_witness_may_have_no_finite_decimal():
    result = decided(characteristic="s^2 + (3a - 1)^2*s + 1", parameters={"a": [0, 1]})
    assert result.to_dict()["witness"]["parameters"] == {"a": "1/3"}


def test_an_undecided_family_has_a_proved_share():
    """Only a = sqrt(2) is not stable. It is no exact member, and lies at 82.8% of 1 +/- 0.5."""
    family = es.system(characteristic="s^2 + (a^2 - 2)^2*s + 1", parameters={"a": ["0.5", "1.5"]})
    result = es.robust(family, max_bits=40)
    assert (result.answer, result.witness) == ("undecided", None)
    assert Fraction(1, 2) <= result.share <= Fraction(82, 100)
    assert f"up to {100 * result.share}% of each interval" in str(result)
    check_text(result.proof.to_json().encode())


def test_more_bits_are_not_advised_where_they_would_not_be_used():
    family = es.system(characteristic="s^2 + (a^2 - 2)^2*s + 1", parameters={"a": ["0.5", "1.5"]})
    assert "too near the border" in es.robust(family).reason


@pytest.mark.parametrize("high", [1, 2])
def test_results_pickle_and_have_no_truth_value(high):
    result = decided(**DELAY, parameters={"k": 1, "tau": [0, high]})
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.to_dict(), str(copy)) == (result.to_dict(), str(result))
    assert copy.proof.to_json() == result.proof.to_json()
    with pytest.raises(TypeError, match="answer"):
        bool(result)
