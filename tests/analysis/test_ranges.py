import json
import random
from fractions import Fraction as F
from itertools import pairwise

import pytest

import exactstab as es
from tests.support import EXAMPLE_6, ROOT, cases, decimal, random_matrix, random_operator

BORDERLINE = ROOT / "examples/borderline.toml"


def checked(keys, over, within=None, **options):
    result = es.stable_range(es.system(**keys), over, within, **options)
    assert es.check(result.proof).claim["stable"] == result.to_dict()["stable"]
    return result


def verdict_at(keys, over, value):
    if over == "gain":
        return es.certify(
            es.system(**keys | {"K": [[value * k for k in r] for r in keys["K"]]})
        ).verdict
    return es.certify(es.system(**keys | {over: value})).verdict


@pytest.mark.parametrize("case", cases("ranges"))
def test_reference_cases(case):
    result = checked(case["system"], case["over"], case.get("within"))
    if case["over"] == "memory":
        assert ([list(run) for run in result.stable], result.undecided) == (case["stable"], [])
        return
    assert len(result.stable) == len(case["stable"])
    for (low, high), (true_low, true_high) in zip(result.stable, case["stable"]):
        assert 0 <= low - F(true_low) < F(1, 10**12)
        assert 0 <= F(true_high) - high < F(1, 10**12)
    parts = sorted(result.stable + result.not_stable + result.undecided)
    assert (parts[0][0], parts[-1][1]) == result.within
    assert all(a[1] == b[0] for a, b in pairwise(parts))


def test_the_critical_order_to_24_digits(cli):
    status, out, _ = cli("range", BORDERLINE, "--over", "alpha", "--digits", 24, "--json")
    ((low, high),) = (map(F, gap) for gap in json.loads(out)["undecided"])
    assert status == 0
    assert high - low < F(1, 10**24)
    assert abs(low - F("0.774996560350616885411680")) < F(1, 10**24)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.slow
def test_points_of_a_proved_interval_get_the_same_verdict(seed):
    rng = random.Random(seed)
    keys = random_operator(rng) | {"A": random_matrix(rng, 2)}
    keys["A"][1][1] -= F(1, 2)
    for key in keys.keys() & {"cfe", "muir"}:
        keys[key] = min(keys[key], 2)
    over = rng.choice(sorted({"alpha", "gain"} | keys.keys() & {"h", "weight", "memory"}))
    if over == "gain":
        inputs = rng.randint(1, 2)
        keys |= {
            "B": [r[:inputs] for r in random_matrix(rng, 2)],
            "K": random_matrix(rng, 2)[:inputs],
        }
    within = {"gain": (-4, 4), "alpha": ("0.05", "1.95"), "h": ("0.1", 4)}.get(over)
    result = checked(keys, over, within, digits=3)
    assert result.reason is None
    for spans, allowed in (
        (result.stable, {"stable"}),
        (result.not_stable, {"unstable", "marginal"}),
    ):
        for low, high in spans:
            high = high or 10**15
            inner = (
                rng.randint(low, high)
                if over == "memory"
                else low + decimal(rng, 0, 1) * (high - low)
            )
            values = [v for v in (low, inner, high) if over != "memory" or v <= 10**15]
            assert {verdict_at(keys, over, value) for value in values} <= allowed


def test_one_crossing_gives_one_gap():
    keys = EXAMPLE_6 | {"B": [1, 0], "K": [0.5, 0.3]}
    result = es.stable_range(es.system(**keys), "gain", (-3, 5))
    assert [len(result.stable), len(result.not_stable), len(result.undecided)] == [1, 2, 2]


def test_a_range_proof_is_about_the_file_whatever_its_own_value(cli, tmp_path):
    proof = tmp_path / "p.json"
    assert cli("range", BORDERLINE, "--over", "memory", "--normalized", "--proof", proof)[0] == 0
    assert cli("check", proof, "--system", BORDERLINE, "--normalized")[0] == 0
    assert "differs in normalized" in cli("check", proof, "--system", BORDERLINE)[2]


def test_a_thin_window_is_found():
    # The f-poles -k and k - 3.999999999 are both in (-2, 0) only for k in (1.999999999, 2).
    keys = {"A": "[0 0; 0 -3.999999999]", "alpha": 1}
    keys |= {"B": "[1 0; 0 1]", "K": "[1 0; 0 -1]"}
    ((low, high),) = checked(keys, "gain").stable
    assert F("1.999999999") < low < high < 2
    assert high - low > F("0.99e-9")


@pytest.mark.parametrize(
    ("keys", "over"),
    [
        ({"A": "[-1 1; 1 -1]", "alpha": "0.5"}, "alpha"),
        ({"A": "[-1 1; 1 -1]", "alpha": "0.5", "memory": 3, "normalized": True}, "memory"),
        ({"A": "-1", "alpha": "0.5", "h": 2}, "alpha"),
        ({"A": "[1 -1; 1 1]", "alpha": "0.5", "scheme": "tustin"}, "h"),
        ({"A": "-2", "alpha": 1}, "memory"),
        ({"A": "[-1 1; 1 -1]", "B": [1, -1], "K": [1, 0], "alpha": "0.5"}, "gain"),
    ],
)
def test_a_root_that_stays_on_the_boundary(keys, over):
    result = checked(keys, over)
    assert result.not_stable == [result.within]


def test_repeated_f_poles_that_move_together():
    keys = {"A": "[0 0; 0 0]", "B": "[1 0; 0 1]", "K": "[1 0; 0 1]", "scheme": "discrete"}
    ((low, high),) = checked(keys, "gain", (-2, 2), digits=6).stable
    assert (float(low), float(high)) == pytest.approx((-1, 1), abs=1e-6)


def test_a_single_marginal_length_is_decided():
    at_one = 1 - es.coefficients("0.3", 12).N
    result = checked({"A": at_one, "alpha": "0.3"}, "memory")
    assert (result.stable, result.not_stable) == ([(1, 11)], [(12, None)])
    assert checked({"A": 0, "alpha": "0.3"}, "memory").stable == [(1, None)]


def test_a_marginal_infinite_memory_leaves_long_lengths_undecided(cli):
    """The partial sums of 2^α alternate round it, so the verdict alternates for ever."""
    status, out, _ = cli("range", "-A", "-2^0.5", "--alpha", 0.5, "--over", "memory", "--json")
    found = json.loads(out)
    assert status == 3
    assert found["stable"][:3] == [[1, 1], [3, 3], [5, 5]]
    assert found["undecided"] == [[201, None]]


def test_a_discretised_tf_over_its_period():
    # Forward Euler on 1/(s + 4) is stable for h < 1/2.
    ((low, high),) = checked({"tf": "1/(s+4)", "scheme": "forward"}, "h", (0, 1)).stable
    assert (low, float(high)) == (0, pytest.approx(0.5, abs=1e-12))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--over", "weight"], "does not go with"),
        (["--over", "gain"], "needs B and K"),
        (["--over", "alpha", "--within", "1", "3"], "above 2"),
        (["--over", "alpha", "--within", "1", "0.5"], "below the high end"),
        (["--over", "alpha", "--alpha", "[0.5 0.6]"], "one order"),
    ],
)
def test_bad_questions(cli, options, message):
    status, _, err = cli("range", BORDERLINE, *options)
    assert status == 2
    assert message in err


def test_a_starved_range_says_so_and_stays_right():
    result = es.stable_range(es.system(**EXAMPLE_6), "alpha", max_bits=12)
    assert "--max-" in result.reason
    assert all(high < F("0.774997") for _, high in result.stable)
    assert all(low > F("0.774996") for low, _ in result.not_stable)
