"""Ranges over named parameters, and over the settings of models that have no f-poles."""

import json
import random
from fractions import Fraction
from math import acos, cos, pi, sqrt

import pytest

import exactstab as es

TWO_ORDERS = {"A": "[-0.3 0.38; 0.31 -0.42]", "alpha": [0.45, 0.7]}


def over_name(text, name, within, **options):
    system = es.system(characteristic=text, parameters={name: 1})
    return es.stable_range(system, name, within, **options)


def assert_spans(found, expected, tolerance=2e-12):
    ends = [float(end) for span in found for end in span]
    assert ends == pytest.approx([end for span in expected for end in span], abs=tolerance, rel=0)


def oscillator_windows():
    """s^2 + 0.1s + 1 + 0.5exp(-τs) has a root iω where (1 - ω²)² + 0.01ω² = 0.25."""
    slow, fast = (sqrt((1.99 + sign * sqrt(1.99**2 - 3)) / 2) for sign in (-1, 1))
    leaves, returns = (acos(2 * (w**2 - 1)) / w for w in (fast, slow))
    return [(0, leaves), (returns, leaves + 2 * pi / fast)]


@pytest.mark.parametrize(
    ("text", "name", "within", "stable"),
    [
        # Hayes: the root i·sqrt(b² - a²) at τ = acos(-a/b)/sqrt(b² - a²).
        ("s + 2 + 3exp(-tau*s)", "tau", (0, 3), [(0, acos(-2 / 3) / sqrt(5))]),
        ("s^2 + 0.1s + 1 + 0.5exp(-tau*s)", "tau", (0, 7), oscillator_windows()),
        # |s^a| = 1 at s = i, where the angles add up if aπ/2 + τ = π.
        ("s^0.5 + exp(-tau*s)", "tau", (0, 3), [(0, 3 * pi / 4)]),
        ("s^a + exp(-s)", "a", ("0.1", "1.9"), [(0.1, 2 - 2 / pi)]),
        # A root comes in through infinity where the leading coefficient vanishes.
        ("k*s^2 + s + 0.5", "k", (-1, 2), [(0, 2)]),
        # Jury: 0.5 < k, and k - 0.2 + 0.5 > 0.
        ("k*z^2 + 0.2z + 0.5", "k", ("0.1", 2), [(0.5, 2)]),
    ],
)
def test_closed_forms(text, name, within, stable):
    result = over_name(text, name, within)
    assert result.reason is None
    assert_spans(result.stable, stable)
    assert name in es.check(result.proof).system["parameters"]


def test_a_neutral_equation_is_stable_up_to_its_limit():
    # |k·iω| < |iω + 1| for k < 1, and the chain of roots lies at Re s = log k.
    result = over_name("s + 1 + k*s*exp(-s)", "k", (0, 2), digits=4)
    assert_spans(result.stable, [(0, 1)], 1e-4)
    assert_spans(result.not_stable, [(1, 2)], 1e-4)
    assert es.check(result.proof).claim["over"] == "k"


def test_a_root_that_only_touches_leaves_a_gap_between_stable_sides():
    result = over_name("s^2 + s + 1 + s*exp(-tau*s)", "tau", (0, 6), digits=3)
    ((low, high),) = result.undecided
    assert low < pi < high and high - low < 1e-3
    assert result.stable == [(0, low), (high, 6)]
    assert es.check(result.proof).claim["not_stable"] == []


@pytest.mark.parametrize("text", ["s^2 + k", "s*(s + k)", "s^3 + k*s^2 + s + k", "z^2 + k*z + 1"])
def test_a_root_that_stays_on_the_boundary_is_not_stable(text):
    result = over_name(text, "k", (1, "1.5"))
    assert (result.not_stable, result.undecided) == ([(1, Fraction(3, 2))], [])
    assert "not stable" in es.explain(result.proof)


def test_the_gain_of_a_loop():
    # With w = s^0.9, (w + 1)^3 = -k has the root -1 + k^(1/3)·exp(iπ/3), at 81 degrees for this k.
    limit = (cos(0.05 * pi) / cos(pi / 2 - 0.45 * pi + pi / 3)) ** 3
    result = es.stable_range(es.system(tf="1/(s^0.9 + 1)^3", feedback=True), "gain", (0, 30))
    assert_spans(result.stable, [(0, limit)], 1e-11)
    assert "1 + k G = 0" in str(result) and "1 + k G = 0" in es.explain(result.proof)


def test_a_parameter_called_k_is_told_from_the_gain():
    system = es.system(tf="k/(s + 1)^3", feedback=True, parameters={"k": 2})
    result = es.stable_range(system, "gain", digits=3)
    assert_spans(result.stable, [(0, 4)], 1e-3)
    assert "1 + gain G = 0" in str(result)


def test_one_order_of_two_as_a_name():
    # The determinant is s^(0.5 + b) + 1, which is stable while the sum of the orders is under 2.
    system = es.system(A="[0 1; -1 0]", alpha=[0.5, "b"], scheme="continuous", parameters={"b": 1})
    assert_spans(es.stable_range(system, "b", ("0.1", "1.9")).stable, [(0.1, 1.5)])


def test_an_order_per_state_over_the_period():
    # A triangular A: each state is stable while its |a|·h^alpha is under 2^alpha.
    system = es.system(A="[-2 1; 0 -1]", alpha=[0.5, 0.8])
    assert_spans(es.stable_range(system, "h", ("0.1", 3)).stable, [(0.1, 0.5)])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "over", "within"),
    [
        ({**TWO_ORDERS, "memory": 20}, "h", ("0.1", 8)),
        ({**TWO_ORDERS, "alpha": [0.45, "b"], "parameters": {"b": 1}}, "b", ("0.1", "1.9")),
        (
            {
                "A": "[0.3 -1.38; 1.31 -0.42]",
                "alpha": [0.45, 1.7],
                "scheme": "al-alaoui",
                "weight": 0,
            },
            "weight",
            (0, "0.9"),
        ),
        (
            {
                "tf": "(k + 0.2/s^0.8)*exp(-0.5s)/(2s^1.1 + 1)",
                "feedback": True,
                "parameters": {"k": 1},
            },
            "k",
            (-2, 9),
        ),
        ({"characteristic": "s^2 - 0.1s + 2 - exp(-t*s)", "parameters": {"t": 1}}, "t", (0, 3)),
    ],
)
def test_a_random_point_of_an_interval_gets_its_verdict(keys, over, within):
    system, rng = es.system(**keys), random.Random(15)
    result = es.stable_range(system, over, within, digits=4)
    assert result.reason is None and es.check(result.proof).claim["over"] == over
    for spans, is_stable in ((result.stable, True), (result.not_stable, False)):
        for low, high in spans:
            for share in (0, 1000, *rng.sample(range(1000), 3)):
                change = {over: low + (high - low) * share / 1000}
                change = {"parameters": change} if "parameters" in keys else change
                verdict = es.certify(es.system(system, **change)).verdict
                assert verdict != "undecided" and (verdict == "stable") == is_stable, change


def test_the_varied_name_needs_no_value_once_its_span_is_given(cli, tmp_path):
    keys, proof = ["--characteristic", "s + exp(-tau*s)"], tmp_path / "p.json"
    span = ["--within", 0, 3]
    status, out, _ = cli("range", *keys, "--over", "tau", *span, "--json", "--proof", proof)
    assert status == 0
    assert_spans([map(Fraction, json.loads(out)["stable"][0])], [(0, pi / 2)])
    assert not json.loads(cli("check", proof, *keys, "--json")[1])["covered"]
    assert json.loads(cli("check", proof, *keys, "--set", "tau=1", "--json")[1])["covered"]
    assert cli("plot", *keys, "--over", "tau", *span, "-o", tmp_path / "r.svg")[0] == 0
    assert cli("range", *keys, "--over", "tau")[0] == 2
    status, _, err = cli("range", *keys, "--set", "tau=1", "--over", "taau", *span)
    assert status == 2 and "did you mean 'tau'" in err


def test_the_picture_names_the_parameter_and_gives_no_value_for_it():
    system = es.system(A=-1, alpha="b", h="0.5", parameters={"b": "0.7"})
    ax = es.plot_range(es.stable_range(system, "b", ("0.1", 1), digits=2))
    assert ax.get_xlabel() == "b"
    assert "h = 0.5" in ax.get_title() and "α" not in ax.get_title()
