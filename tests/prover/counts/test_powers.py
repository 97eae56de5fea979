import random
from fractions import Fraction as F

import mpmath as mp
import numpy as np
import pytest

import exactstab as es
from tests.support import ROOT, cases, decimal, exact, proved, random_operator, real, series_of


@pytest.mark.parametrize("case", cases("transfer"))
def test_reference_cases(case):
    assert proved(case["system"]) == (case["verdict"], case["roots_outside"])


@pytest.mark.parametrize("seed", range(30))
def test_a_product_of_binomials_with_four_decimal_orders(seed):
    """s^a = c has a root on the right for each k with |arg c + 2πk| < aπ/2."""
    rng = random.Random(seed)
    terms, expected = {F(0): F(1)}, 0
    for _ in range(rng.randint(1, 3)):
        order, c = decimal(rng, 0.2, 4.5, places=4), decimal(rng, 0.1, 9) * rng.choice([1, -1])
        expected += sum(abs((c < 0) + 2 * k) < order / 2 for k in range(-3, 3))
        product = {}
        for power, value in terms.items():
            product[power + order] = product.get(power + order, 0) + value
            product[power] = product.get(power, 0) - c * value
        terms = product
    text = " + ".join(f"({value})*s^({power})" for power, value in terms.items())
    scheme = rng.choice([{}, {"scheme": "tustin", "h": "0.1"}])
    assert proved({"tf": f"1/({text})"} | scheme)[1] == expected


@pytest.mark.parametrize("side", [-1, 1])
def test_a_root_very_near_the_axis(side):
    s = mp.mpc(side * mp.mpf("1e-30"), 2)
    high, low = s ** real("1.8317"), s ** real("0.7749")
    b = -high.imag / low.imag
    text = f"1/(s^1.8317 + ({exact(b)})*s^0.7749 + ({exact(-(high + b * low).real)}))"
    assert proved({"tf": text})[1] == 2 * (side > 0)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1/(s^2.7749 + s^2 + s^0.7749 + 1)", ("marginal", 0)),  # (s² + 1)(s^0.7749 + 1)
        ("1/(s^1.8317 + 2s^0.7749)", ("marginal", 0)),
        ("1/(s^1.2345 - 2s^1.2344 + 1e-9)", ("unstable", 2)),  # roots near 2^10000 and near 0
        ("1/(s^0.778123456789012 + s^0.5 + 1)", ("stable", 0)),
        ("1/(s^1.3001 + 1)^7", ("stable", 0)),
        ("1/(s^1.3001 + 1j*s^0.2 - 1)", ("unstable", 1)),
        ("(s^0.5 + 2)/1", ("marginal", 0)),
        ("1/s", ("marginal", 0)),
        ("1/(z^100 - 0.5)", ("stable", 0)),
        ("1/(z^100 - 1)", ("marginal", 0)),
        ("1/(z^90 (z - 2))", ("unstable", 1)),
        ("1/(1 - 1.9z^-1 + 0.9z^-2)", ("marginal", 0)),
    ],
)
def test_known_denominators(text, expected):
    assert proved({"tf": text}) == expected


@pytest.mark.parametrize("seed", range(20))
def test_a_discretised_tf_agrees_with_its_companion_matrix(seed):
    rng = random.Random(seed)
    keys, degree = random_operator(rng), rng.choice([3, 70])
    keys["alpha"] = decimal(rng, 0.2, 1.9) if degree == 3 else F(1, 50)
    a, b = decimal(rng, 0.1, 2), decimal(rng, 0.1, 2) * rng.choice([1, -1])
    matrix = [[F(j == i + 1) for j in range(degree)] for i in range(degree)]
    matrix[-1][0], matrix[-1][1] = -b, -a
    text = f"1/(s^({degree * keys['alpha']}) + ({a})*s^({keys['alpha']}) + ({b}))"
    assert proved(keys | {"tf": text})[1] == es.certify(es.system(A=matrix, **keys)).roots_outside


@pytest.mark.parametrize("operator", [{"cfe": 3}, {"muir": 5}])
@pytest.mark.parametrize(("b", "c"), [("1", "1"), ("1", "-9"), ("-6", "7")])
def test_four_decimal_orders_under_a_rational_approximation(operator, b, c):
    """V has no root outside, so the count is how often the sampled denominator winds back."""
    keys = {"scheme": "tustin", "h": "0.5", "alpha": "0.0001"} | operator
    q = np.exp(-1j * np.linspace(0, 2 * np.pi, 20_001))
    top, bottom = (np.polyval(np.array(side[::-1], float), q) for side in series_of(keys))
    values = (top / bottom) ** 18317 + int(b) * (top / bottom) ** 7749 + int(c)
    steps = np.angle(values[1:] / values[:-1])
    assert abs(steps).max() < 0.1
    expected = -round(steps.sum() / (2 * np.pi))
    assert proved(keys | {"tf": f"1/(s^1.8317 + ({b})*s^0.7749 + ({c}))"})[1] == expected


@pytest.mark.parametrize(
    ("gain", "expected"), [(7, ("stable", 0)), (8, ("marginal", 0)), (9, ("unstable", 2))]
)
def test_feedback_round_a_triple_lag(gain, expected):
    assert proved({"tf": f"{gain}/(s+1)^3", "feedback": True}) == expected


@pytest.mark.parametrize(
    ("keys", "factor"),
    [
        ({"tf": "(s^0.5 - 1)/(s - 1)"}, "(s^0.5 - 1)"),
        ({"tf": "(s^0.7749 - 1)/(s^1.7749 + s^0.7749 - s - 1)"}, "(s^0.7749 - 1)"),
        ({"tf": "(s - 1)/(s + 2) * 1/(s - 1)", "feedback": True}, "(s - 1)"),
    ],
)
def test_a_shared_factor_is_reported_and_counted(keys, factor):
    result = es.certify(es.system(**keys))
    assert (result.verdict, result.roots_outside) == ("unstable", 1)
    assert f"share the factor {factor}" in result.to_dict()["notes"][0]
    es.check(result.proof)


def test_the_report_names_the_base_order(cli):
    out = cli("certify", "--tf", "1/(s^0.9 - 1.6s^0.6 + 2)", "--scheme", "backward", "--h", "0.1")[
        1
    ]
    assert "base order alpha = 0.3" in out
    assert "share" not in cli("certify", ROOT / "examples/loop.toml")[1]
