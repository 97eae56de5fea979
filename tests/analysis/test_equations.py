"""Every question honours delays, constants and parameters, or refuses them by name."""

from fractions import Fraction as F

import numpy as np
import pytest

import exactstab as es

FORWARD = {"alpha": "1/2", "scheme": "forward", "memory": 2}
STATES = {"A": "-1/2", "B": 1, "C": 1, **FORWARD}
SAMPLED = {"scheme": "backward", "memory": 2}
NOT_PLAIN = [
    ("delays", {"tf": "exp(-2s)/(s^0.5+2)", **SAMPLED}),
    ("delays", {"tf": "exp(-2s)/(s+2)", "controller": "1/s", **SAMPLED}),
    ("delays", {"characteristic": "s+k*exp(-s)", "parameters": {"k": 1}}),
    ("delays", STATES | {"E": 2, "delays": [{"tau": 2, "A": "1/4"}]}),
    ("termwise", {"tf": "1/(s^1.5+s^0.7+1)", "termwise": True, **SAMPLED}),
    ("constants", STATES | {"A": "-pi/6"}),
]
PLAIN_ONLY = [
    es.norm_condition, es.perfect_control, es.is_positive, es.real_stable_set,
    es.steady_state_error, es.characteristic_polynomial, es.plot_region,
    es.plot_solid,
]  # fmt: skip


@pytest.mark.parametrize(("word", "keys"), NOT_PLAIN)
def test_honoured_or_refused_by_name(word, keys):
    system = es.system(**keys)
    for question in PLAIN_ONLY:
        if question in (es.plot_region, es.plot_solid) and word == "constants":
            assert question(system).has_data()
            continue
        with pytest.raises(es.InputError, match=word):
            question(system)
    result, seen = es.certify(system), []
    assert es.check(result.proof, system).covered
    assert str(result.verdict) in es.explain(result.proof)
    assert next(es.batch([keys], workers=1))["verdict"] == result.verdict
    es.crosscheck(system, lambda given: seen.append(given) or "stable")
    assert es.system(**seen[0]) == system


@pytest.mark.parametrize("keys", [{"A": -1, "B": 2, "E": 2}, {"A": "-k", "parameters": "k=0.5"}])
def test_descriptor_and_names_give_the_answers_of_the_plain_system(keys):
    system, plain = es.system(**STATES | keys), es.system(**STATES)
    for question in (es.steady_state_error, es.characteristic_polynomial, es.is_positive):
        assert question(system) == question(plain)
    assert es.simulate(system, 5).to_csv() == es.simulate(plain, 5).to_csv()
    assert es.check(es.zeros(system).proof, system).covered
    assert es.check(es.perfect_control(system).proof, system).covered


def test_a_proof_matches_no_other_value():
    first, other = (es.system(characteristic="s+exp(-t*s)", parameters={"t": t}) for t in (1, 2))
    with pytest.raises(es.ProofRejected, match="parameters"):
        es.check(es.certify(first).proof, other)


def test_batch_refuses_a_family():
    rows = es.batch([{"characteristic": "s+k", "parameters": {"k": [1, 2]}}], workers=1)
    assert "intervals" in next(rows)["error"]


@pytest.mark.parametrize(
    "keys",
    [
        STATES | {"E": 2, "delays": [{"tau": 2, "A": "k"}], "parameters": "k=0.25"},
        {"tf": "1/(2s^0.5+0.5-exp(-2s)/4)", **FORWARD},
    ],
)
def test_simulation_follows_the_recurrence(keys):
    x = [F(0)] * 3
    for _ in range(8):
        x.append(x[-1] / 2 + x[-2] / 8 + (-x[-1] / 2 + x[-3] / 4 + 1) / 2)
    system = es.system(**keys)
    assert list(es.simulate(system, 8, arithmetic="exact").y[:, 0]) == x[2:]
    assert np.allclose(es.simulate(system, 8).y[:, 0], np.array(x[2:], dtype=float))
    low, high = es.simulate(system, 8, arithmetic="ball").y[-1, 0]
    assert low <= x[-1] <= high


def test_termwise_loop_follows_its_difference_equation():
    from numpy.polynomial.polynomial import polyadd, polymul

    top = [0, 0, np.pi]
    bottom = polyadd(polyadd(polymul([1, -1], [1, -0.5, -0.125]), [2, -0.7, -0.105]), top)
    y = [0.0] * 3
    for t in range(9):
        y.append((np.pi * (t >= 2) - bottom[1:] @ y[:-4:-1]) / bottom[0])
    keys = {"tf": "exp(-2s)/(s^1.5+s^0.7+1)", "controller": "pi", "termwise": True, **SAMPLED}
    assert np.allclose(es.simulate(es.system(**keys), 8).y[:, 0], y[3:])


@pytest.mark.parametrize(
    "keys",
    [
        {"characteristic": "s+1.8exp(-s)"},
        {"tf": "1.8exp(-s)/s", "feedback": True},
        {"A": 0, "alpha": 1, "scheme": "continuous", "delays": [{"tau": 1, "A": "-1.8"}]},
    ],
)
def test_pade_misleads(keys):
    """s + k exp(-s) is stable for k < π/2; with Padé 1 for k < 2, and with Padé 2 for k < 1.583."""
    outcomes = {c.method: c.outcome for c in es.crosscheck(es.system(**keys)).comparisons}
    wrong = dict.fromkeys(["no delay", "Pade 1"], "wrongly stable")
    assert outcomes == wrong | {f"Pade {order}": "right" for order in (2, 3, 5, 8)}


def test_map_over_names():
    system = es.system(characteristic="s+K*exp(-tau*s)", parameters={"K": [1, 2], "tau": 1})
    found = es.stability_map(system, ("K", [1, 2]), ("tau", ["1/2", 1]), workers=1)
    assert [cell.verdict for cell in found.cells] == ["stable"] * 3 + ["unstable"]


def test_a_map_does_not_cut_the_memory_of_powers_that_were_merged():
    system = es.system(tf="1/(s^0.7*s^0.6 + 1)", scheme="backward", termwise=True)
    with pytest.raises(es.InputError, match="merged"):
        es.stability_map(system, ("memory", [2, 3]), ("h", [1, 2]))
