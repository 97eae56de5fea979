"""Charts whose stable sets are known in closed form."""

import math
import pickle
import random
from fractions import Fraction

import pytest

import exactstab as es
from exactstab.checker import check_text

SCHUR = {"characteristic": "z^2 + a*z + b", "parameters": {"a": 0, "b": 0}}
SCHUR_AXES = ("a", -3, 3), ("b", -2, 2)
DELAY = {"characteristic": "s + k*exp(-tau*s)", "parameters": {"k": 1, "tau": 1}}
LOOP = {"tf": "exp(-tau*s)/s", "feedback": True, "parameters": {"tau": 1}}
PI = {"characteristic": "s*(s + 1)^2 + kp*s + ki", "parameters": {"kp": 1, "ki": 1}}
CHARTS = [
    (SCHUR, *SCHUR_AXES, lambda a, b: abs(a) - 1 < b < 1),
    (DELAY, ("k", -1, 3), ("tau", 0, 2), lambda k, tau: k > 0 and k * tau < math.pi / 2),
    (LOOP, ("tau", 0.5, 2), ("gain", 0.5, 3), lambda tau, k: k * tau < math.pi / 2),
    (PI, ("kp", -2, 3), ("ki", 0, 6), lambda kp, ki: 0 < ki < 2 * (1 + kp)),
    (
        {"A": [["-1.5"]], "alpha": "0.5"},
        ("alpha", 0.2, 1.5),
        ("h", 0.5, 2),
        lambda alpha, h: (2 / h) ** alpha > 1.5,
    ),
]


def schur_chart(**options):
    return es.chart(es.system(**SCHUR), *SCHUR_AXES, **{"undecided": 0.2, "workers": 1} | options)


def area(cells):
    return sum((x1 - x0) * (y1 - y0) for x0, x1, y0, y1 in cells)


def member(keys, point):
    if "gain" in point:
        keys = keys | {"tf": f"({point['gain']})*{keys['tf']}"}
    if "parameters" not in keys:
        return es.system(**keys | point)
    return es.system(**keys | {"parameters": {name: point[name] for name in keys["parameters"]}})


@pytest.mark.slow
@pytest.mark.parametrize(("keys", "x", "y", "is_stable"), CHARTS)
def test_every_point_of_a_cell_has_its_verdict(keys, x, y, is_stable):
    chart = es.chart(es.system(**keys), x, y, undecided=0.15, workers=1)
    assert chart.reason is None
    assert chart.undecided_share < Fraction(15, 100)
    check_text(chart.proof.to_json().encode())
    rng = random.Random(1)
    for cells, stable in ((chart.stable, True), (chart.not_stable, False)):
        for x0, x1, y0, y1 in cells:
            assert all(is_stable(a, b) == stable for a in (x0, x1) for b in (y0, y1))
        for x0, x1, y0, y1 in rng.choices(cells, k=5):
            across, up = (Fraction(rng.randint(0, 10), 10) for _ in range(2))
            point = {x[0]: x0 + (x1 - x0) * across, y[0]: y0 + (y1 - y0) * up}
            verdict = es.certify(member(keys, point)).verdict
            assert verdict in (("stable",) if stable else ("unstable", "marginal"))


def test_by_default_under_two_percent_is_undecided_on_any_number_of_workers():
    """The stable set k*tau < pi/2 has the area (pi/2)*log(2), of 3."""
    axes = ("k", 0, 3), ("tau", 1, 2)
    alone, shared = (es.chart(es.system(**DELAY), *axes, workers=n) for n in (1, 2))
    assert alone.to_dict() == shared.to_dict()
    assert alone.undecided_share < Fraction(2, 100)
    assert area(alone.stable) <= math.pi / 2 * math.log(2) <= 3 - area(alone.not_stable)
    assert area(alone.stable) + area(alone.not_stable) == 3 * (1 - alone.undecided_share)


def test_what_is_proved_is_kept_when_time_runs_out():
    """The stable triangle has the area 4, of 24."""
    chart = schur_chart(undecided="1e-9", timeout=1)
    assert "time" in chart.reason
    assert area(chart.stable) <= 4 <= 24 - area(chart.not_stable)
    if chart.proof:
        check_text(chart.proof.to_json().encode())


@pytest.mark.slow
def test_a_hopeless_edge_does_not_take_the_budget_of_the_rest():
    """Near an order of 0, arcs would have to reach frequencies such as 10^-10000."""
    system = es.system(A=[["0.6", "-1.45"], [1, -1]], alpha="0.77")
    chart = es.chart(system, ("alpha", 0, 2), ("h", 0, 2), undecided="70%", max_arcs=10_000)
    assert chart.reason is None
    assert chart.undecided_share < Fraction(7, 10)


def test_a_chart_pickles_and_has_no_truth_value():
    chart = schur_chart()
    copy = pickle.loads(pickle.dumps(chart))
    assert (copy.to_dict(), str(copy)) == (chart.to_dict(), str(chart))
    assert copy.proof.to_json() == chart.proof.to_json()
    with pytest.raises(TypeError, match="stable"):
        bool(chart)


@pytest.mark.parametrize(
    ("x", "message"),
    [
        ("a", r"x: give \(name, low, high\)"),
        (("a", 1), r"x: give \(name, low, high\)"),
        (("a", 1, 1), "x: the low end must be below"),
        (("a", 2, 1), "x: the low end must be below"),
        (("a", 0, math.inf), "x: "),
        (("c", 0, 1), "x: expected one of a, b"),
        (("b", 0, 1), "both axes are b"),
        (("gain", 0, 1), "x: the gain"),
    ],
)
def test_a_bad_axis_is_named(x, message):
    with pytest.raises(es.InputError, match=message):
        es.chart(es.system(**SCHUR), x, SCHUR_AXES[1])


@pytest.mark.parametrize(
    ("key", "value"), [("undecided", 0), ("undecided", 1), ("workers", 0), ("timeout", -1)]
)
def test_a_bad_option_is_named(key, value):
    with pytest.raises(es.InputError, match=f"{key}: "):
        schur_chart(**{key: value})


def test_a_memory_has_no_cells():
    with pytest.raises(es.InputError, match="use map"):
        es.chart(es.system(A=[[-1]], alpha=0.5, memory=5), ("memory", 1, 9), ("h", 1, 2))


def test_a_third_interval_is_not_dropped():
    with pytest.raises(es.InputError, match="is an interval too"):
        es.chart(es.system(A=[["-1 +/- 0.1"]], alpha=0.5), ("alpha", 0.2, 1), ("h", 1, 2))
