"""The margins of closed loops, and how finely a filter's coefficients must be kept."""

import random
from fractions import Fraction
from math import acos, degrees, inf, pi, sqrt

import control
import numpy as np
import pytest
from scipy import signal

import exactstab as es

S, Z = control.tf("s"), control.tf([1, 0], [1], 0.5)
PAST = 1 + Fraction(1, 10**4)


def margins_of(model=None, **keys):
    result = es.margin(es.system(model, feedback=True, **keys))
    assert result.reason is None and "margins" in es.check(result.proof).claim
    return result


def assert_just_under(found, true):
    assert true * (1 - 2e-5) <= found <= true * (1 + 1e-12)


@pytest.mark.parametrize(
    "loop",
    [
        4 / (S + 1) ** 3,
        5 / (S * (S + 1) * (S + 4)),
        (2 * S + 1) / (S * (S + 3) * (S**2 + S + 4)),
        3 / (S * (S + 2)),
        0.25 / ((Z - 1) * (Z - 0.5)),
        (0.125 * Z + 0.0625) / ((Z - 1) * (Z - 0.75)),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::UserWarning")
def test_ordinary_loops_agree_with_python_control(loop):
    gain, phase, gain_frequency, phase_frequency = control.margin(loop)
    result = margins_of(loop)
    assert result.gain[0] == 0
    assert float(result.gain[1] or inf) == pytest.approx(gain, rel=1e-4)
    assert float(result.phase) == pytest.approx(phase, rel=1e-4)
    assert float(result.delay) == pytest.approx(np.radians(phase) / phase_frequency, rel=1e-4)
    assert result.frequencies["phase"] == pytest.approx(phase_frequency, rel=1e-3)
    if gain < inf:
        assert result.frequencies["gain"][1] == pytest.approx(gain_frequency, rel=1e-3)


def test_several_crossovers_give_the_least_of_each():
    loop = 0.25 * (S**2 + 0.125 * S + 1) / (S * (S**2 + 0.015625 * S + 1.25))
    _, phases, _, _, frequencies, _ = control.stability_margins(loop, returnall=True)
    delays = np.radians(phases % 360) / frequencies
    assert len(phases) == 3
    result = margins_of(loop)
    assert_just_under(result.phase, min(abs(phases)))
    assert_just_under(result.delay, min(delays))


def test_an_unstable_plant_has_a_least_gain():
    # 3k/(s - 1) closes to s = 1 - 3k, and has the gain 1 at sqrt(8).
    result = margins_of(tf="3/(s - 1)")
    assert result.gain == (Fraction("0.333334"), None)
    assert_just_under(result.phase, degrees(acos(1 / 3)))
    assert_just_under(result.delay, acos(1 / 3) / sqrt(8))


def test_a_neutral_loop_is_lost_at_high_frequencies():
    # |L| rises from 1/4 towards 1/2, so only the gain matters.
    result = margins_of(tf="0.5*(s + 1)*exp(-s)/(s + 2)")
    assert_just_under(result.gain[1], 2)
    assert (result.phase, result.delay) == (None, None)
    assert "no delay changes the count" in es.explain(result.proof)


@pytest.mark.parametrize("tf", ["1/(s + 1)^3", "1/(s^2 + sqrt(2)*s + 1)", "0.5/(z - 0.5)"])
def test_a_gain_that_falls_from_1_stands_every_delay(tf):
    result = margins_of(tf=tf)
    assert (result.phase, result.delay) == (Fraction("179.999"), None)


def test_a_gain_that_falls_from_1_and_returns_has_a_delay_margin():
    loop = (S**2 + 0.25 * S + 4) / ((S + 1) * (S**2 + 0.0625 * S + 4))
    _, phases, _, _, frequencies, _ = control.stability_margins(loop, returnall=True)
    delays = np.radians(phases % 360)[frequencies > 1] / frequencies[frequencies > 1]
    assert_just_under(margins_of(loop).delay, min(delays))


@pytest.mark.parametrize("tf", ["(s + 1)/(s^2 + 1)", "(s^2 + 4)/((s^2 + s + 4)*(s + 1))"])
def test_poles_and_zeros_on_the_axis_allow_every_gain(tf):
    """s² + ks + 1 + k, and s³ + (2 + k)s² + 5s + 4 + 4k, pass Hurwitz's test for all k > 0."""
    assert margins_of(tf=tf).gain == (0, None)


def test_a_fast_sampled_loop_needs_few_arcs():
    """The gain is lost at z = -1. The crossover is found on a grid of frequencies."""
    system = es.system(tf="0.001*(z - 0.999)/((z - 1)*(z - 0.9995))", feedback=True)
    result = es.margin(system, max_arcs=300)
    z = np.exp(1j * np.linspace(1e-3, 2e-3, 200_001))
    loop = 0.001 * (z - 0.999) / ((z - 1) * (z - 0.9995))
    at = np.argmin(abs(abs(loop) - 1))
    assert result.reason is None and "margins" in es.check(result.proof).claim
    assert_just_under(result.gain[1], 2 * 1.9995 / (0.001 * 1.999))
    assert float(result.delay) == pytest.approx(np.angle(-loop[at]) / np.angle(z[at]), rel=1e-4)


def test_a_margin_that_was_cut_short_names_no_frequency():
    """Every gain is stable, but the curve comes to 0 again and again."""
    result = es.margin(es.system(tf="0.1*(1 + exp(-3s))/s", feedback=True), max_arcs=200)
    assert "--max-arcs" in result.reason and result.frequencies["gain"] == [None, None]
    assert "dB), as far as was tried" in str(result) and result.frequencies["phase"] > 0


def test_a_loop_with_a_high_gain_at_infinity_stands_no_delay():
    assert margins_of(tf="(2s + 3)/(s + 1)").delay == 0


def test_a_fractional_integrator_with_dead_time():
    result = margins_of(tf="exp(-s)/s^0.5")  # The gain is 1 at 1, and the phase -π at 3π/4.
    assert_just_under(result.gain[1], sqrt(3 * pi / 4))
    assert_just_under(result.phase, 135 - degrees(1))
    assert_just_under(result.delay, 3 * pi / 4 - 1)


def test_a_loop_that_is_not_stable_has_no_margins():
    result = es.margin(es.system(tf="9/(s + 1)^3", feedback=True))
    assert (result.gain, result.phase, result.delay) == ((1, 1), 0, 0)
    assert es.check(result.proof).verdict == "unstable"


@pytest.mark.parametrize("seed", range(4))
def test_the_loop_is_stable_at_each_margin_and_not_just_past_it(seed):
    rng = random.Random(seed)
    gain, order, lag, dead = (round(rng.uniform(0.6, 1.2), 2) for _ in range(4))
    text = f"({gain} + 0.2/s^{order})*exp(-{dead}*s)/({3 * lag:.2f}*s^1.1 + 1)"
    result = margins_of(tf=text)

    def verdict(factor):
        return es.certify(es.system(tf=f"{factor}*{text}", feedback=True)).verdict

    for scale, expected in ((1, "stable"), (PAST, "unstable")):
        assert verdict(f"({result.gain[1] * scale})") == expected
        assert verdict(f"exp(-({result.delay * scale})*s)") == expected
        turn = f"({result.phase * scale})*pi/180"
        assert verdict(f"(cos({turn}) - 1j*sin({turn}))") == expected


@pytest.mark.parametrize("design", [signal.butter(4, 0.05), signal.cheby1(5, 1, 0.2)])
def test_a_filter_rounded_as_reported_stays_stable(design):
    def system(coefficients):
        terms = (f"({c})*z^{power}" for power, c in enumerate(reversed(coefficients)))
        return es.system(characteristic=" + ".join(terms))

    exact = [Fraction(f"{c:.14f}") for c in design[1]]
    result = es.margin(system(exact))
    assert es.check(result.proof).claim["margins"].keys() == {"coefficients"}
    for unit in (10**result.decimals, 2**result.bits, 2 ** (result.bits + 1)):
        rounded = [Fraction(round(c * unit), unit) for c in exact]
        assert es.certify(system(rounded)).verdict == "stable"
    # Errors that add up to the value at z = 1 put a root there, so no radius can reach that.
    assert result.radius * (len(exact) - 1) < sum(exact)


def test_the_places_of_one_pole():
    # 0.9 may move by under 0.1: half a unit of one decimal, or of three bits.
    result = es.margin(es.system(tf="1/(z - 0.9)"))
    assert (result.decimals, result.bits) == (1, 3)
