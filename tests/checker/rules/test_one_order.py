"""For each side condition of each rule, a proof that fails on it."""

import pytest

from tests.checker.support import document, rejects, rejects_change, step_of, verify
from tests.support import EXAMPLE_6

FD = EXAMPLE_6, {}
WOUND = EXAMPLE_6 | {"memory": 1000}, {}
ROOTS = {"A": "0.8", "alpha": "0.5", "scheme": "backward", "memory": 5}, {}
BLOCKS = {"A": "[-1 5; 0 -0.5]", "alpha": "0.5"}, {}
FACTORS = {"A": "[0 1; -0.5 -1.5]", "alpha": "0.5"}, {}
END = {"A": "-1", "alpha": "0.7", "h": 2}, {}
ORIGIN = {"A": "0", "alpha": "0.7", "memory": 9}, {}
ON = {"A": "[0 -1; 1 0]", "alpha": "0.5"}, {}
EXPANDED = {"A": "[0.1 -0.8; 0.8 0.1]", "alpha": "0.5", "memory": 1}, {}
DISCRETE = {"A": "0.5", "scheme": "discrete"}, {}
BACKWARD = {"A": "1.2", "alpha": "0.5", "scheme": "backward"}, {}
TUSTIN_ZERO = {"A": "0", "alpha": "0.5", "scheme": "tustin"}, {}


def resized(radius):
    return lambda discs: [[re, im, radius] for re, im, _ in discs]


CHANGES = [
    (FD, "region", {"rule": "trust-me"}, "unknown rule"),
    (FD, "region", {"because": "so"}, "unknown key 'because'"),
    (FD, "region", {"bits": None}, "missing key 'bits'"),
    (FD, "region", {"bits": 10**9}, "expected an integer"),
    (FD, "region", {"goal": 99}, "expected an integer"),
    (FD, "region", {"goal": 1}, "does not apply to a polynomial"),
    (FD, "region", {"outside": 1}, "not on that side"),
    (FD, "region", {"outside": False}, "expected an integer"),
    (FD, "region", {"system": {"alpha": "0.78"}}, "not on that side"),
    (FD, "region", {"system": {"alpha": "1.5"}}, "not on that side"),
    (FD, "region", {"system": {"memory": 8}}, "no closed region"),
    (BACKWARD, "region", {"outside": 0}, "not on that side"),
    (BACKWARD, "region", {"system": {"h": "2"}}, "not on that side"),
    (DISCRETE, "region", {"outside": 1}, "not on that side"),
    (FD, "isolate", {"discs": lambda d: d[:1]}, "1 points are given for 2 roots"),
    (FD, "isolate", {"discs": lambda d: [d[0], d[0]]}, "two squares meet"),
    (FD, "isolate", {"discs": resized("1e-70")}, "does not fit"),
    (FD, "isolate", {"discs": resized("-1")}, "does not fit"),
    (FD, "isolate", {"discs": [["0", "0", "9", [["1", "0"], ["1", "0"]]]]}, "division by"),
    (FD, "isolate", {"system": {"A": [["0.6", "-1.46"], ["1", "-1"]]}}, "does not fit"),
    (ROOTS, "roots", {"discs": lambda d: d[1:]}, "4 points are given for 5 roots"),
    (ROOTS, "roots", {"discs": resized("1e-30")}, "does not fit"),
    (ROOTS, "roots", {"system": {"h": "1.5625"}}, "leading coefficient may be zero"),
    (ROOTS, "roots", {"system": {"memory": None}}, "needs a finite operator"),
    (ROOTS, "roots", {"system": {"memory": 10**9}}, "out of work"),
    (DISCRETE, "region", {"rule": "roots", "outside": None, "discs": []}, "in the z-plane already"),
    (BLOCKS, "blocks", {"states": [[1], [0]]}, "not block triangular"),
    (BLOCKS, "blocks", {"states": [[0]]}, "each state once"),
    (BLOCKS, "blocks", {"states": [[0], [0]]}, "each state once"),
    (FACTORS, "factor", {"factors": lambda f: f[:1]}, "do not add up"),
    (FACTORS, "factor", {"factors": lambda f: [f[0], f[0]]}, "product is not the polynomial"),
    (FACTORS, "factor", {"factors": lambda f: [*f, [[[0, "1"]], 1]]}, "a factor is constant"),
    (END, "endpoint", {"z": 1}, "not w(z)"),
    (END, "endpoint", {"z": 0}, "not 1 or -1"),
    (END, "endpoint", {"system": {"h": "2.0000001"}}, "not w(z)"),
    (END, "endpoint", {"system": {"memory": 3}}, "no closed region"),
    (TUSTIN_ZERO, "endpoint", {"z": -1}, "w(-1) is infinite"),
    (ORIGIN, "origin", {"system": {"memory": None}}, "no finite memory"),
    (ORIGIN, "origin", {"system": {"A": [["1e-90"]]}}, "not a multiple of w"),
    (EXPANDED, "expand", {"system": {"memory": None}}, "needs a finite operator"),
    (EXPANDED, "expand", {"system": {"memory": 10**9}}, "out of work"),
    (DISCRETE, "isolate", {"rule": "expand", "bits": None, "discs": None}, "nothing to expand"),
    (ON, "boundary", {"half": "left"}, "not upper or lower"),
    (ON, "boundary", {"half": "lower"}, "root of unity"),
    (ON, "boundary", {"e": [[0, "2"], [1, "1"]]}, "e does not vanish"),
    (ON, "boundary", {"e": []}, "e is constant"),
    (ON, "boundary", {"e": [[0, "1"], [1, "2"], [2, "1"]]}, "two roots"),
    (ON, "boundary", {"g": [[0, "-0.3333"], [2, "1"]]}, "g does not divide"),
    (ON, "boundary", {"g": [[0, "1j"], [1, "1"]]}, "g is not real"),
    (ON, "boundary", {"g": [[0, "-1"], [2, "3"]]}, "not monic"),
    (ON, "boundary", {"arc": ["0", "1"]}, "does not change sign"),
    (ON, "boundary", {"arc": lambda arc: arc[::-1]}, "the arc is empty"),
    (ON, "boundary", {"system": {"h": "1.000001"}}, "g does not divide"),
    (ON, "boundary", {"system": {"memory": 99}}, "no closed region"),
    (WOUND, "winding", {"upper": lambda arcs: arcs[:3] + arcs[4:]}, "a gap"),
    (WOUND, "winding", {"upper": lambda arcs: arcs[1:]}, "do not reach"),
    (WOUND, "winding", {"upper": lambda arcs: arcs[:-1]}, "do not reach"),
    (WOUND, "winding", {"upper": [["-inf", "1"], ["1", "0"], ["0", "inf"]]}, "out of order"),
    (WOUND, "winding", {"upper": [["-inf", "0"], ["0", "inf"]]}, "may hold 0"),
    (WOUND, "winding", {"lower": None}, "lower half of the circle is missing"),
    (WOUND, "winding", {"system": {"memory": 8}}, "may hold 0"),
    (WOUND, "mirror", {"of": 3}, "not a mirror image"),
    (WOUND, "mirror", {"of": 0}, "not a mirror image"),
]


@pytest.mark.parametrize(("source", "rule", "change", "message"), CHANGES)
def test_side_conditions(source, rule, change, message):
    rejects_change(document(source[0], **source[1]), rule, change, message)


def test_steps_that_leave_a_goal_open_or_close_one_twice():
    proof = document(EXAMPLE_6)
    rejects(proof | {"steps": []}, "no steps")
    rejects(proof | {"steps": proof["steps"][:-1]}, "no step closes goal 3")
    rejects(proof | {"steps": proof["steps"] + proof["steps"][-1:]}, "step 5", "closed already")


def test_an_open_goal_allows_the_verdict_unstable_but_no_count():
    proof = document(EXAMPLE_6 | {"alpha": "0.8"})
    del proof["steps"][-1]
    rejects(proof, "claim")
    rejects(proof | {"claim": {"verdict": "unstable", "roots_outside": 1}}, "claim")
    assert verify(proof | {"claim": {"verdict": "unstable", "roots_outside": None}})


def test_a_square_that_holds_zero_is_in_no_region():
    proof = document({"A": "-0.001", "alpha": "0.5"})
    step_of(proof, "isolate")[0]["discs"][0][2] = "0.01"
    rejects(proof, "step 3 (region)", "may hold 0")


def test_a_mirror_needs_an_image_that_is_counted_and_off_the_boundary():
    proof = document(ON[0])
    proof["steps"][-1] = {"rule": "mirror", "goal": 3, "of": 2}
    rejects(proof, "step 4 (mirror)", "on the boundary")
    del proof["steps"][-2]
    rejects(proof, "step 3 (mirror)", "not counted")


def test_roots_in_the_z_plane_cannot_borrow_the_parents_polynomial():
    proof = document(ROOTS[0])
    hints = {"rule": "boundary", "half": "upper", "arc": ["0", "1"], "outside": None}
    hints |= {"e": [[0, "-0.8"], [1, "1"]], "g": [[1, "1"]]}
    rejects_change(proof, "region", hints, "does not come from an exact polynomial")


def test_a_leading_coefficient_that_is_zero_in_disguise():
    proof = document(FACTORS[0])
    disguised = "1022117^(1/2)-1009^(1/2)*1013^(1/2)"
    proof["system"]["A"] = [["0"]]
    proof["steps"][1]["factors"] = [[[[1, disguised]], 1]]
    rejects(proof, "step 2 (factor)", "leading coefficient may be zero")


def test_a_similarity_needs_an_inverse():
    zeros, unit = [[0, 0], [0, 0]], [[1, 0], [0, 1]]
    hints = {"rule": "similarity", "bits": 64, "discs": [], "scale": 0}
    hints |= {"X": [unit, zeros], "Y": [zeros, zeros]}
    rejects_change(document(EXAMPLE_6), "characteristic", hints, "not near enough to the inverse")
