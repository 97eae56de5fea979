"""The claim `margins`: no margin can be widened, and no family left out."""

import pytest

from tests.checker.families.support import first_family, found_margins
from tests.checker.support import rejects, step_of, verify

PAST = "a margin reaches past what is shown to be clear"


def loop(tf="3/((s - 1)*(0.1s + 1)^2)"):
    return found_margins(tf=tf, feedback=True)


def small_loop():
    """Its gain is under 1 at every frequency."""
    return loop("0.5/(s + 1)")


def polynomial():
    return found_margins(characteristic="s^2 + 0.5s + 2")


def claiming(proof, **margins):
    proof["claim"]["margins"] |= margins
    return proof


@pytest.mark.parametrize(
    ("margins", "message"),
    [
        ({"gain": ["0.3", "1.1"]}, PAST),
        ({"gain": ["0.9", "100"]}, PAST),
        ({"gain": ["0.9", None]}, PAST),
        ({"phase": "90"}, PAST),
        ({"phase": None}, PAST),
        ({"delay": "1"}, PAST),
        ({"gain": ["1.1", "1.2"]}, "the gains leave out 1"),
        ({"gain": ["0.9", "-1"]}, "a margin is negative"),
        ({"delay": "-1"}, "a margin is negative"),
        ({"delay": None}, "small goes with a delay without end"),
        ({"coefficients": "1"}, "unknown key"),
    ],
)
def test_a_widened_margin_is_rejected(margins, message):
    """The loop is unstable at the gain 1/3, and its phase margin is under 90 degrees."""
    rejects(claiming(loop(), **margins), message)


def test_smaller_margins_hold():
    proof = claiming(loop(), gain=["0.5", "1.5"], phase="10", delay="0.01")
    assert verify(proof).statement == (
        "The loop is stable. It stays so under any one of these: a positive gain from 0.5 to 1.5; "
        "a shift of phase of at most 10 degrees; an extra delay of at most 0.01."
    )


def test_a_missing_family_is_rejected():
    proof = loop()
    del proof["steps"][-1]
    rejects(proof, PAST)


def test_the_system_itself_must_be_stable():
    proof = loop()
    del proof["steps"][1:]
    rejects(proof, "the system is not shown to be stable")


def test_a_family_takes_no_seeds():
    proof = small_loop()
    step_of(proof, "boxes")[0]["seeds"] = [[0, {"[change]": "1"}]]
    rejects(proof, "takes no seeds")


def test_a_delay_without_end_needs_a_small_gain():
    proof = small_loop()
    assert verify(proof).claim["margins"] == {"gain": ["0", None], "phase": None, "delay": None}
    proof["system"]["tf"] = "(2*s + 3)/((s + 1))"
    rejects(proof, "the loop's gain is not under 1")


def test_a_delay_without_end_needs_every_phase():
    """2/(s + 1) has the gain 1 at √3, and stands a delay of 1.2 only."""
    proof = claiming(loop("2/(s + 1)"), delay=None)
    proof["steps"][0] |= {"bits": 64, "small": "4"}
    del proof["steps"][-1]
    for step in proof["steps"]:
        step["goal"] -= step["goal"] > 5
    rejects(proof, PAST)


def test_small_is_neither_missing_nor_ignored():
    proof = small_loop()
    del proof["steps"][0]["small"]
    rejects(proof, "small goes with a delay without end")
    proof = loop()
    proof["steps"][0]["small"] = "0"
    rejects(proof, "small goes with a delay without end")


@pytest.mark.parametrize(
    ("tf", "message"),
    [
        ("(1)/((s^2 + s))", "not shown to be stable"),
        ("(1)/((s + 2))", "not shown to be stable"),
        ("(1)/((s^3))", "may meet the negative real axis"),
        ("(-1)/((s + 2))", "may meet the negative real axis"),
        ("(s)/((s^2 + s))", "a root may lie at an end"),
        ("(1j)/((s + 1))", "the loop is not real"),
    ],
)
def test_a_ray_keeps_off_the_negative_axis(tf, message):
    """s + 2 - λ and s³ + λ are unstable for some λ > 0, and s² + s + λs has the root 0."""
    rejects(first_family(tf, [["-3"], {"ray": 2}, None]), message)


def test_loop_margins_need_a_loop():
    proof = claiming(loop(), gain=["1", "1"], phase="0", delay="0")
    proof["system"]["feedback"] = False
    rejects(proof, "no closed loop")


def test_margins_need_single_values():
    for proof in (loop(), polynomial()):
        proof["system"]["parameters"] = {"k": ["0", "1"]}
        rejects(proof, "the system has intervals")


def test_coefficients_cannot_be_widened():
    """At 0.5 the damping can vanish."""
    assert "other than 0, 1 and -1" in verify(polynomial()).statement
    rejects(claiming(polynomial(), coefficients="0.5"), "(boxes)")
    rejects(claiming(polynomial(), coefficients="-1"), "the radius is not positive")


def test_the_errors_of_coefficients_must_be_clear():
    proof = polynomial()
    step_of(proof, "boxes")[0]["tree"] = [[[], "open"]]
    rejects(proof, "not shown to keep the count")


@pytest.mark.parametrize(
    "system",
    [{"tf": "(1)/((s + 2))", "feedback": True}, {"A": [["-2"]], "alpha": "1"}],
)
def test_coefficients_are_those_of_an_open_function(system):
    proof = polynomial()
    proof["system"] = system | {"scheme": "continuous"}
    proof["steps"] = [proof["steps"][0], step_of(proof, "boxes")[0]]
    rejects(proof, "no open function")
