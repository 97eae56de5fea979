"""`roots`, against closed forms, mpmath, NumPy's eigenvalues and `simulate`."""

import cmath
import json
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import exactstab as es
from exactstab.cli.main import main

A = "[0.6 -1.45; 1 -1]"


def roots(stable=6, **keys):
    return es.roots(es.system(**keys), stable=stable)


def values(result):
    return [root.value for root in result.roots for _ in range(root.multiplicity)]


def assert_same(found, expected, tolerance=1e-9):
    assert len(found) == len(expected)
    left = list(expected)
    for value in found:
        nearest = min(left, key=lambda other: abs(other - value))
        assert abs(nearest - value) < tolerance
        left.remove(nearest)


def test_the_motor_loop_rings_at_287():
    plant, controller = "2920.8*exp(-0.005651s)/(0.21349s + 1)", "0.023439 + 0.079007/s^0.7"
    result = roots(tf=plant, controller=controller, feedback=True)
    assert_same(values(result)[:2], [24.81 + 286.66j, 24.81 - 286.66j], 0.007)
    assert result.has_all_outside
    assert not result.are_nearest
    assert "slow tail" in str(result)


def test_five_windows_is_barely_stable():
    first = roots(characteristic="s^1.5 - 1.5*s + 4*s^0.5 + 8 - 1.5*s*exp(-s)").roots[0]
    assert first.is_stable
    assert (round(first.value.real, 8), round(first.value.imag, 6)) == (-0.00036537, 6.615876)


def test_four_states_with_a_delay():
    delays = [{"tau": 1, "A": "[3 3 3 3; 0 -1.5 0 0; 0 0 3 -5; 0 5 5 5]"}]
    now = "[-1 0 0 0; 0 1 0 0; 0 0 -10 -4; 0 0 4 -10]"
    result = roots(A=now, alpha=1, scheme="continuous", delays=delays)
    assert round(result.roots[0].value.real, 12) == 0.617642466776
    assert (result.roots[0].im, result.roots_outside) == ("0", 3)
    assert result.has_all_outside
    assert result.are_nearest


@pytest.mark.parametrize("gain", [1, 2, 100])
def test_a_delayed_integrator_has_lamberts_roots_in_certain_digits(gain):
    result = roots(characteristic=f"s + {gain}*exp(-s)")
    assert result.has_all_outside
    assert result.are_nearest
    with mpmath.workdps(40):
        for index, root in enumerate(result.roots[::2]):
            s = mpmath.lambertw(-gain, index)
            texts = root.re, root.im, root.growth, root.frequency, root.damping
            for text, value in zip(texts, (s.real, s.imag, s.real, s.imag, -s.real / abs(s))):
                assert Fraction(text) == Fraction(mpmath.nstr(value, 17))


def test_a_large_block_with_a_delay_has_lamberts_roots():
    delayed = np.round(np.random.default_rng(2).normal(size=(6, 6)), 2)
    delays = [{"tau": 1, "A": delayed}]
    result = roots(A=np.zeros((6, 6)), alpha=1, scheme="continuous", delays=delays)
    every = [complex(mpmath.lambertw(x, k)) for x in np.linalg.eigvals(delayed) for k in (-1, 0, 1)]
    assert result.has_all_outside
    assert result.are_nearest
    assert_same(values(result), sorted(every, key=lambda s: -s.real)[: len(values(result))])


@pytest.mark.parametrize(
    ("equation", "value", "multiplicity", "side"),
    [
        ("s + exp(-1 - s)", -1, 2, "stable"),
        ("s - 1 + exp(-s)", 0, 2, "marginal"),
        ("(s^2 + 4)*(s + exp(-s))", 2j, 1, "marginal"),
        ("(s - 1)^3*(s + exp(-s))", 1, 3, "unstable"),
        ("s^0.5*(s + 1)", 0, 1, "marginal"),
        ("z^2*(z^2 + 1)", 1j, 1, "marginal"),
        ("s^0.1 - 100", 1e20, 1, "unstable"),
    ],
)
def test_multiple_roots_and_roots_on_the_boundary(equation, value, multiplicity, side):
    first = roots(characteristic=equation).roots[0]
    assert (first.multiplicity, first.side) == (multiplicity, side)
    assert first.value == pytest.approx(value)


@pytest.mark.parametrize(("offset", "side"), [("- 1e-30", "stable"), ("+ 1e-30", "unstable")])
def test_a_root_just_beside_the_axis_has_its_side(offset, side):
    first = roots(characteristic=f"s^0.5 + exp(-(3*pi/4 {offset})*s)").roots[0]
    assert first.side == side
    assert 0 < abs(float(first.re)) < 1e-30


def test_roots_closer_than_floats_tell_are_both_found():
    result = roots(characteristic="s^2 - 2*pi*s + pi^2 - 1e-24")
    assert result.has_all_outside
    assert_same(values(result), [np.pi, np.pi])


def test_infinitely_many_roots_are_said_to_be():
    result = roots(characteristic="s + 1 + 2s*exp(-s)")
    assert (result.roots_outside, result.has_all_outside) == (None, False)
    assert "infinitely many" in str(result)
    assert len(result.roots) >= 6
    assert all(abs(s + 1 + 2 * s * cmath.exp(-s)) < 1e-10 for s in values(result))


def test_a_root_at_infinity_is_counted_and_named():
    result = roots(A=[[1]], alpha=0.5, scheme="backward")
    assert (result.roots, result.has_all_outside) == ((), True)
    assert "z = infinity" in str(result)


def test_an_improper_system_has_no_root_at_the_origin():
    result = roots(tf="s^2/(s + 1)")
    assert values(result) == [-1]
    assert "infinity" in str(result)


def test_a_negative_root_of_infinite_memory_is_off_the_cut():
    # z (1 - 1/z)^(1/2) = -1.2 gives z² - z = 1.44.
    (root,) = roots(A=[[-1.2]], alpha=0.5).roots
    assert (root.value, root.im) == (pytest.approx(-0.8), "0")
    assert float(root.frequency) == pytest.approx(np.pi)


@pytest.mark.parametrize("pole", [10, 100, 1000])
def test_tustins_rule_puts_a_large_root_next_to_minus_one(pole):
    (root,) = roots(A=[[pole]], alpha=0.25, scheme="tustin", h=2).roots
    s = Fraction(pole) ** 4
    assert abs(Fraction(root.re) - (1 + s) / (1 - s)) < 1e-15


@pytest.mark.parametrize(
    "keys",
    [
        {"alpha": 0.77, "memory": 5},
        {"alpha": 0.6, "memory": 40, "normalized": True},
        {"alpha": [0.77, 0.6], "memory": 36},
        {"alpha": [1.2, 0.6], "scheme": "tustin", "cfe": 3},
        {"alpha": 0.5, "scheme": "tustin", "muir": 5},
    ],
    ids=str,
)
def test_a_finite_operator_has_the_largest_roots_of_its_polynomial(keys):
    system = es.system(A=A, **keys)
    result = es.roots(system)
    every = np.roots([complex(c) for c in es.characteristic_polynomial(system).all_coeffs()])
    assert result.has_all_outside
    assert result.are_nearest
    assert_same(values(result), sorted(every, key=lambda z: -abs(z))[: len(values(result))], 1e-7)


@pytest.mark.parametrize(("pole", "normalized"), [(-0.5, False), (0.001, True), (-1.5, False)])
def test_the_roots_of_a_long_memory_solve_its_sum(pole, normalized):
    length = 3000
    weights = np.cumprod((np.arange(length) - 0.5) / np.arange(1, length + 1))
    weights /= -weights.sum() if normalized else 1
    result = roots(A=[[pole]], alpha=0.5, memory=length, normalized=normalized)
    assert result.has_all_outside
    assert len(result.roots) >= 6
    for z in values(result):
        assert abs(z * np.polyval([*weights[::-1], 1], 1 / z) - pole) < 1e-10


def test_many_states_go_by_their_eigenvalues():
    matrix = np.round(np.random.default_rng(1).normal(size=(40, 40)) * 0.2, 3)
    result = roots(A=matrix, alpha=0.8, scheme="continuous")
    poles = [x for x in np.linalg.eigvals(matrix) if abs(np.angle(x)) < 0.8 * np.pi]
    every = sorted((x**1.25 for x in poles), key=lambda s: -s.real)
    assert result.has_all_outside
    assert_same(values(result), every[: len(values(result))])


@pytest.mark.parametrize(
    "keys",
    [
        {"A": A, "alpha": 0.77, "memory": 5},
        {"A": A, "alpha": 0.9},
        {"A": A, "alpha": [0.95, 0.85]},
        {"A": A, "alpha": 0.9, "memory": 10**6},
        {"A": [[-0.1]], "alpha": 0.7, "h": 0.5, "delays": [{"tau": 2, "A": [[-1.5]]}]},
        {"tf": "5*exp(-s)/(s^0.8 + 1)", "feedback": True, "scheme": "backward", "h": 0.1},
    ],
    ids=str,
)
def test_the_dominant_root_gives_the_growth_and_period_of_the_response(keys):
    system = es.system(**keys)
    first = es.roots(system).roots[0]
    run = es.simulate(system, 400, "impulse" if "tf" in keys else "free")
    x = np.asarray(run.y if "tf" in keys else run.x, float)[-40:, 0]
    # A lone pair of roots obeys x(t+2) = a x(t+1) + b x(t).
    (a, b), *_ = np.linalg.lstsq(np.column_stack([x[1:-1], x[:-2]]), x[2:], rcond=None)
    rate = np.log(np.roots([1, -a, -b])[0]) / keys.get("h", 1)
    assert float(first.growth) == pytest.approx(rate.real, rel=1e-4)
    assert float(first.frequency) == pytest.approx(abs(rate.imag), rel=1e-4)


def test_a_missed_root_spoils_the_claim_to_be_nearest(monkeypatch):
    from exactstab.prover.roots import search

    propose = search.propose

    def all_but_the_second_pair(*arguments):
        return [v for v in propose(*arguments) if not 5 < v.imag < 10]

    monkeypatch.setattr(search, "propose", all_but_the_second_pair)
    assert not roots(characteristic="s + exp(-s)").are_nearest
    result = roots(characteristic="s + 100*exp(-s)")
    assert not result.has_all_outside
    assert "only 30 of 32 roots" in str(result)


def test_a_false_proposal_is_not_listed(monkeypatch):
    from exactstab.prover.roots import search

    monkeypatch.setattr(search, "propose", lambda *_: [-1 + 4j, 0.5 + 0j])
    assert roots(characteristic="s + exp(-s)").roots == ()


def test_bad_questions_are_refused():
    with pytest.raises(es.InputError, match="robust"):
        roots(characteristic="s + k", parameters={"k": [1, 2]})
    with pytest.raises(es.InputError, match="stable"):
        roots(-1, characteristic="s + 1")


def test_the_result_pickles():
    result = roots(characteristic="s + exp(-s)")
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


def test_the_command_lists_the_least_stable_first(capsys):
    assert main(["roots", "--characteristic", "(s+3)(s-1)(s+2)^2", "--stable", "1", "--json"]) == 0
    listed = json.loads(capsys.readouterr().out)["roots"]
    found = [(float(root["re"]), float(root["im"]), root["multiplicity"]) for root in listed]
    assert found == [(1, 0, 1), (-2, 0, 2)]


def test_of_endless_roots_that_tie_those_of_low_frequency_are_listed():
    result = es.roots(es.system(characteristic="1 + 0.5exp(-s)"), stable=3)
    expected = [complex(-np.log(2), k * np.pi) for k in (1, -1, 3, -3)]
    assert [root.value for root in result.roots] == pytest.approx(expected)
    assert not result.are_nearest


@pytest.mark.parametrize(
    "keys",
    [
        {"tf": "(z^3 + pi)/(z + 0.5)"},
        {"A": "[1 0; pi -1]", "alpha": "0.5", "scheme": "backward", "memory": 4},
        {"A": "[1 0; pi -1]", "alpha": "0.5", "scheme": "backward"},
    ],
)
def test_a_root_at_infinity_is_accounted_for_with_constants(keys):
    result = es.roots(es.system(**keys))
    assert result.roots_outside
    assert result.has_all_outside


def test_a_root_beyond_floating_point_has_an_infinite_value():
    system = es.system(characteristic="s - 1e400")
    assert es.roots(system).roots[0].value == complex(float("inf"), 0)
    assert complex(es.certify(es.system(characteristic="s + 1e400")).poles[0]) == -float("inf")
