"""Lines, rays, and a gain of 1 at rest: each hint is refused where it would mislead."""

import pytest

from tests.checker.families.support import PART, first_family, found_margins, written
from tests.checker.support import rejects, verify

PASSES = "do not add up"
"""The cells passed, and the proof fails only because it leaves its box open."""
FAR = [["3"], None, {"ray": 2}]


def at_infinity(system, within, origin, cells=FAR):
    return written(system, within, [[cells, "open"]], parts=[PART | {"ray": ["k", origin]}])


@pytest.mark.parametrize(
    ("text", "within", "origin", "message"),
    [
        ("(k*s^2 + s + 1)", (0, 1), "0", PASSES),
        ("(s^2 - k*s^2 + s + 1)", (0, 1), "1", PASSES),
        ("(k*s^2 + s + 1)", (-1, 0), "0", "may meet the negative real axis"),
        ("(k*s^3 + s + 1)", (0, 1), "0", "may meet the negative real axis"),
        ("(k*s^2 + s + 1)", (-1, 1), "0", "a ray starts inside its box"),
        ("(k*s^2 - k^2*s^3 + s + 1)", (0, 1), "0", "not linear in that name"),
    ],
)
def test_no_root_may_come_in_from_infinity(text, within, origin, message):
    """In each rejected family, a root of size about 1/|k| or 1/√k is on the right."""
    rejects(at_infinity(text, within, origin), message)


def test_a_leading_delay_makes_no_ray():
    """At k = 0 this is s + 1.1, and for k > 0 it is advanced."""
    text = "(k*s^2*exp(-k*s) + s*exp(-k*s) + exp(-k*s) + 1/10)"
    rejects(at_infinity(text, (0, 1), "0"), "second term may vanish")


def test_a_ray_does_not_pass_a_root_at_minus_one():
    """At k = 0 this is 1 + 1/z."""
    system = {"characteristic": "(k*s + 1 + exp(-s))", "scheme": "tustin", "h": "1"}
    rejects(at_infinity(system, (0, 1), "0"), "the ray's origin is not left out")


@pytest.mark.parametrize(
    "cells", [[["-3"], {"ray": 2}, None], [["1"], ["0"], None, {"ray": 2}, None]]
)
def test_elsewhere_the_origin_of_a_ray_counts(cells):
    """s + k has the root 0 at k = 0."""
    rejects(at_infinity("(s + k)", (0, 1), "0", cells), "the ray's origin is not left out")


@pytest.mark.parametrize(
    ("tf", "message"),
    [
        ("(s)/((k*s^2 + s + 1))", PASSES),
        ("(s^2)/((k*s^2 + s + 1))", "the numerator may outgrow"),
        ("(s)/((s + 1 - k*s^2))", "may meet the negative real axis"),
    ],
)
def test_a_numerator_must_not_outgrow_the_origin(tf, message):
    system = {"tf": tf, "scheme": "continuous"}
    rejects(at_infinity(system, (0, 1), "0", [None, ["3"], None, 2]), message)


@pytest.mark.parametrize(
    ("text", "within", "message"),
    [
        ("(k*s^2 + k*s + 1)", (0, 10**9), PASSES),
        ("(k*s^2 + 1)", (0, 10**9), "may pass through 0"),
        ("(k*s^2 + 1)", ("0.99", 2), "may pass through 0"),
        ("(k^2*s^2 + k*s + 1)", (0, 1), "not linear in that name"),
    ],
)
def test_a_line_must_miss_zero(text, within, message):
    """ks² + 1 has the root i at k = 1."""
    cells = [["-1/10"], None, ["1/10"], {"line": "k"}, None]
    rejects(written(text, within, [[cells, "open"]]), message)


def test_a_line_is_for_inner_arcs():
    rejects(written("(s + k)", (1, 2), [[[["-3"], {"line": "k"}, None], "open"]]), "an inner arc")


RESONANCE = [[0, "1"], [1, "1"]]
"""1 + σ²."""


@pytest.mark.parametrize(
    ("tf", "factor", "message"),
    [
        ("(s + 1)/((s^2 + 1))", RESONANCE, "not shown to be stable"),
        ("(1 - s)/((s^2 + 1))", RESONANCE, "not shown to be stable"),
        ("(1)/((s^2 + 1))", RESONANCE, "may meet the real axis"),
        ("(1)/((s^2 + 1))", [[0, "1j"], [1, "1j"]], "the factor is not real"),
        ("(s + 1)/((s^2 + 2))", RESONANCE, "does not divide"),
    ],
)
def test_a_ray_passes_a_pole_on_the_axis_sideways(tf, factor, message):
    """s² + 1 + λ keeps its roots on the axis."""
    cells = [["-1/10"], None, ["1/10"], {"ray": factor}, None]
    rejects(first_family(tf, cells), message)


def lag():
    return found_margins(tf="1/(s + 1)", feedback=True)


def test_a_gain_of_1_at_rest_stands_every_delay_but_no_half_turn():
    proof = lag()
    assert verify(proof).claim["margins"] == {"gain": ["0", None], "phase": "170", "delay": None}
    for phase in ("180", None):
        proof["claim"]["margins"]["phase"] = phase
        rejects(proof, "the family may have no root at σ = 0")
    proof["claim"]["margins"]["phase"] = "-1"
    rejects(proof, "a margin is negative")


@pytest.mark.parametrize(
    ("tf", "cells", "message"),
    [
        ("(1)/((s + 1))", [["-3"], {"small": 3}, None], "not shown to be stable"),
        ("(1)/((s^2 + s + 1))", [["-3"], {"small": 3}, None], "may reach 1 near"),
        ("(1.001)/((s + 1))", [["-3"], {"small": 3}, None], "may reach 1 near"),
        ("(s)/((s^2 + s))", [["-3"], {"small": 3}, None], "the loop itself may have a root"),
        ("(1)/((s + 1))", [["3"], None, {"small": 3}], "at σ = 0 only"),
    ],
)
def test_the_gain_must_fall_from_1(tf, cells, message):
    proof = lag()
    proof["system"]["tf"] = tf
    proof["steps"][0]["small"] = "4"
    (phase,) = (step for step in proof["steps"] if step.get("box") == {"[change]": ["0", "180"]})
    proof["steps"][1:] = [phase | {"tree": [[[*cells, None], "open"]]}]
    rejects(proof, message)
