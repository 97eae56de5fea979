import random
from fractions import Fraction as F

import numpy as np
import pytest
import sympy

import exactstab as es
from tests.support import decimal, proved, random_matrix, random_operator


def ends(**keys):
    return [end for interval in es.real_stable_set(**keys).intervals for end in interval if end]


@pytest.mark.parametrize(
    ("length", "b", "g"),
    [(10, -1.0750, 0.7333), (1000, -1.0718, 0.4689), (100_000, -1.0718, 0.2959)],
)
def test_the_figures_of_buslowicz(length, b, g):
    assert [float(end) for end in ends(alpha="0.1", memory=length + 1)] == pytest.approx(
        [b, g], abs=1e-4
    )


@pytest.mark.parametrize(("length", "d", "g"), [(10, 0.74, 1.068), (1000, 0.469, 1.072)])
def test_ruszewski_example_1_with_its_lengths_put_right(length, d, g):
    found = [float(end) for end in ends(alpha="0.1", memory=length, scheme="backward")]
    assert found == pytest.approx([d, g], abs=1e-3)


def test_exact_ends():
    assert [end.exact for end in ends(alpha="1/2", memory=2)] == [F(-11, 8), F(3, 8)]
    assert str(es.real_stable_set(alpha="0.5", scheme="backward")) == "a < 0 or 2^(1/2) < a"
    assert str(es.real_stable_set(alpha="0.5", scheme="tustin")) == "a < 0"
    assert str(es.real_stable_set(alpha="0.3", positive=True)) == "-0.3 <= a < 0"
    assert str(es.real_stable_set(alpha="1.3", positive=True)) == "no a"
    for order in ("0.9", "0.5", "0.2"):  # B Example 1
        assert [end.exact for end in ends(alpha=order)] == [-(2 ** sympy.Rational(order)), 0]


@pytest.mark.parametrize(
    ("a", "order"), [("-1.3", 0.3785), ("-1.9", 0.9260), ("-1.2", 0.2630), ("-0.6", 0), ("-0.9", 0)]
)
def test_the_order_bounds_of_buslowicz_examples_2_to_4(a, order):
    ((low, high),) = es.stable_range(es.system(A=a, alpha=1), "alpha", (0, 1)).stable
    assert (float(low), high) == (pytest.approx(order, abs=1e-4), 1)


@pytest.mark.parametrize("seed", range(25))
def test_the_intervals_agree_with_the_general_prover(seed):
    rng = random.Random(seed)
    keys = {k: v for k, v in random_operator(rng).items() if k not in ("cfe", "muir")}
    if "memory" in keys and seed % 2:
        keys["memory"] = 10**6
    intervals = es.real_stable_set(**keys).intervals
    near = [end.bounds.low + F(side, 10**20) for end in ends(**keys) for side in (-1, 1)]
    for a in [*near, *(decimal(rng, -4, 4) + F(1, 777) for _ in range(4))]:
        inside = any(
            (not lo or lo.bounds.high < a) and (not hi or a < hi.bounds.low) for lo, hi in intervals
        )
        assert (es.certify(es.system(A=a, **keys)).verdict == "stable") == inside


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"A": "[-0.5 0.1; 0 -0.2]", "alpha": [0.5, 0.2]}, True),
        ({"A": "[-0.5 0.1; 0 -0.21]", "alpha": [0.5, 0.2]}, False),
        ({"A": "[-0.5 -0.1; 0 -0.2]", "alpha": 0.5}, False),
        ({"A": "-0.8", "alpha": 0.5, "memory": 2, "normalized": True}, True),  # α/N = 0.8
        ({"A": "-0.5001", "alpha": 0.5, "memory": 10**6, "normalized": True}, True),
        ({"A": "-0.36", "alpha": 0.5, "h": 2}, False),  # α/h^α = 0.3536
        ({"A": "0", "alpha": 1.2}, False),
        ({"A": "0", "B": "-1", "alpha": 0.5}, False),
    ],
)
def test_positivity(keys, expected):
    assert es.is_positive(es.system(**keys)) is expected


@pytest.mark.parametrize("norm", [1, 2, np.inf])
def test_the_norm_condition_is_sufficient_only(norm):
    rng, outcomes = random.Random(1), set()
    for _ in range(25):
        alpha, memory = decimal(rng, 0.3, 1.5), rng.randint(1, 9)
        shift = alpha / es.coefficients(alpha, memory).N
        inner = np.array(random_matrix(rng, 2, 0.6))
        keys = {
            "A": inner - shift * np.eye(2, dtype=int),
            "alpha": alpha,
            "memory": memory,
            "normalized": True,
        }
        found = es.norm_condition(es.system(**keys), norm)
        assert float(found.norm.low) == pytest.approx(np.linalg.norm(inner.astype(float), norm))
        assert "sufficient only" in str(found)
        outcomes.add((found.holds, proved(keys)[0]))
    assert {(True, "stable"), (False, "stable")} <= outcomes
    assert (True, "unstable") not in outcomes


@pytest.mark.parametrize(("C", "positive"), [("0.2", False), ("0.5", True), ("0.7", True)])
def test_positivity_is_about_the_output_of_the_closed_loop(C, positive):
    # y = (C - DK) x + Dv = (C - 0.5) x + v
    assert es.is_positive(es.system(A="0.3", B=1, C=C, D=1, K="0.5", alpha="0.5")) is positive


def test_feedback_can_make_the_output_positive():
    assert es.is_positive(es.system(A="0.3", B=1, C="-0.2", D=1, K="-0.5", alpha="0.5"))
