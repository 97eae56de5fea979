"""Leaves that are not stable, and members that are read as another function than their family."""

from fractions import Fraction

import pytest

import exactstab as es
from tests.checker.families.support import PART, found_range, leaf
from tests.checker.support import rejects, verify

NEAR_1 = ("0.99", "1.01")
LOST = "a leading coefficient may vanish"


def test_a_square_holds_a_root():
    verify(leaf("(s - k)", NEAR_1, "root", 0, "0", "0", "0.1", "0"))
    rejects(leaf("(s - k)", ("0.8", 1), "root", 0, "0", "0", "0.1", "0"), "not shown to hold")
    rejects(leaf("(s + k)", NEAR_1, "root", 0, "0", "0", "0.1", "0"), "not shown to hold")


@pytest.mark.parametrize("radius", ["0.2", "-0.2"])
def test_a_square_round_a_stable_root_is_rejected(radius):
    """The roots of s² + 0.02s + 1 have the angles ±1.581, and that is past π/2."""
    proof = leaf("(s^2 + 0.02*s + k)", NEAR_1, "root", 0, "0", "1.58", radius, "1")
    rejects(proof, "the square leaves the unstable side")


def test_a_determinant_is_no_formula():
    system = {"A": [["k", "1"], ["1", "0"]], "scheme": "discrete"}
    rejects(leaf(system, (1, 2), "symmetric", 0), "the part is a determinant")


def test_a_chain_needs_the_stronger_delay_on_the_whole_box():
    neutral = "(s + 1 + k*s*exp(-s))"
    verify(leaf(neutral, ("1.1", 2), "chain", 0, "5", 2))
    rejects(leaf(neutral, ("0.9", 2), "chain", 0, "5", 2), "does not outweigh")
    rejects(leaf("(s + 1 + 2*s*exp(-k*s))", (0, 1), "chain", 0, "5", 2), "a delay may be 0")


def test_a_root_at_an_end_needs_positive_orders():
    verify(leaf("(s + s^k)", ("0.1", 1), "end", 0, None, "-3", 2))
    rejects(leaf("(s + s^k)", (0, 1), "end", 0, None, "-3", 2), "not shown to vanish")


def test_infinity_is_no_point_of_the_continuous_boundary():
    rejects(leaf("(s + k)", (1, 2), "end", 0, "3", None, 2), "no point of the boundary")


def test_symmetric_polynomials_are_not_stable():
    verify(leaf("(s^2 + k)", (-1, 2), "symmetric", 0))
    verify(
        leaf({"characteristic": "(z^2 + k*z + 1)", "scheme": "discrete"}, (0, 1), "symmetric", 0)
    )


@pytest.mark.parametrize(
    ("characteristic", "message"),
    [
        ("(s^2 + s + k)", "not symmetric"),
        ("(k + 1)", "not symmetric"),
        ("(k*s^2 + 1)", "may hold 0"),
        ("(s^0.5 + k)", "no polynomial"),
        ("(s^2 + 2 + k*exp(-s))", "no polynomial"),
    ],
)
def test_other_functions_are_not_symmetric(characteristic, message):
    rejects(leaf(characteristic, (0, 1), "symmetric", 0), message)


def with_factor(characteristic, factor, order):
    """The factor is s, which has a root on the boundary."""
    proof = leaf(characteristic, (0, 1), "factor", 0, factor, order)
    proof["steps"].append({"rule": "endpoint", "goal": 1, "z": 1})
    return proof


def test_a_factor_divides_every_member():
    """At k = 1 the second is s + 1, which is stable."""
    verify(with_factor("(s^2 + k*s)", [[1, "1"]], "1"))
    rejects(with_factor("(s + s^(1 - k))", [[1, "1"]], "1"), "an order of the divided part")
    rejects(with_factor("(s^2 + k)", [[1, "1"]], "1"), "does not divide")


def test_a_whole_part_holds_no_parameter():
    rejects(with_factor("(s + k)", None, None), "depends on a parameter")
    proof = leaf("(s)*(s + k)", (0, 1), "factor", 0, None, "1", parts=[PART, PART])
    rejects(proof, "depends on a parameter")


def test_a_member_keeps_its_leading_coefficient():
    """At k = 0 this is z + 0.5, which is stable. The family has a root at z = ∞ there."""
    system = {"characteristic": "(k*z^2 + z + 0.5)", "scheme": "discrete"}
    square = ("root", 0, "0", "0", "0.1", "0")
    verify(leaf(system, ("0.001", "0.002"), *square))
    rejects(leaf(system, (0, "0.002"), *square), LOST)


def test_a_member_keeps_its_lowest_power_of_q():
    """At k = 1 this is a delay times s + 1, which is stable."""
    system = {"characteristic": "(s^k - s + s*exp(-2*s) + exp(-2*s))", "scheme": "tustin", "h": "2"}
    rejects(leaf(system, ("0.999", 1), "root", 0, "0", "0", "0.05", "0"), LOST)


def test_a_root_of_a_sum_does_not_become_one_of_a_delay():
    """Near s = 1 + 2πi the principal root of exp(-s) is -exp(-s/2)."""
    rejects(leaf("(s + (k + exp(-s))^0.5)", (0, "0.001"), "root", 0, "1", "1", "0.1", "0"), LOST)


def test_a_member_keeps_its_base_order():
    """At k = 0 this is w₁ + 1 with w₁ = (z - 1)/h, which is not w² + 1 for the order 0.5."""
    system = {"characteristic": "(s + k*s^0.5 + 1)", "scheme": "forward", "h": "3", "memory": 2}
    square = ("root", 0, "0", "0", "0.1", "0")
    rejects(leaf(system, (0, "0.01"), *square), LOST)
    rejects(leaf(system | {"alpha": "0.5"}, (0, "0.01"), *square), "not shown to hold a root")


def test_a_found_range_leaves_out_the_member_of_another_base_order():
    """w² + 1 has the roots 0.5 ± 1.22i for the order 0.5, but w₁ + 1 has the root -0.5."""
    keys = {"scheme": "forward", "memory": 1, "h": 1.5}
    claim = verify(found_range("s + k*s^0.5 + 1", (-0.1, 0.1), **keys)).claim
    assert es.certify(es.system(characteristic="s + 1", **keys)).verdict == "stable"
    assert claim["not_stable"]
    assert not any(Fraction(low) <= 0 <= Fraction(high) for low, high in claim["not_stable"])


def test_a_real_root_needs_a_real_part_that_changes_sign():
    verify(leaf("(s + k)", (-2, -1), "real", 0, "1", "-1"))
    rejects(leaf("(s + k)", (-2, "0.1"), "real", 0, "1", "-1"), "not shown to change sign")
    rejects(leaf("(s + k)", (-2, -1), "real", 0, "0", "-1"), "not shown to change sign")
    # Its real part changes sign, but its root (1 + ki)/(1 + 2i) is on the left for k < -1/2.
    rejects(leaf("(s + 2*1j*s - 1 - 1j*k)", (-2, -1), "real", 0, "1", "-1"), "the part is not real")


def test_a_real_root_needs_a_part_that_is_real_between_the_points():
    """s² - 3s + 2 is negative from 1 to 2, just where s - 1.6 changes sign."""
    text, within = "(s - 8/5 + k*(s^2 {} 3*s + 2)^0.5)", ("0.1", "0.2")
    verify(leaf(text.format("+"), within, "real", 0, "2", "-2"))
    rejects(leaf(text.format("-"), within, "real", 0, "2", "-2"), "base of a root may be negative")
    system = es.system(characteristic=text.format("-"), parameters={"k": list(within)})
    found = es.stable_range(system, "k")
    assert not found.not_stable and "branch point" in found.reason


@pytest.mark.parametrize(
    ("text", "scheme"),
    [
        ("(k*(1 + 2*z^-1)^0.5 - 1)", "discrete"),  # q falls to -1 along σ > 0.
        ("(s - 8/5 + k*(1 + (s^2 - 3*s + 2)^0.5)^0.5)", "continuous"),
    ],
)
def test_positive_coefficients_alone_make_no_positive_base(text, scheme):
    proof = leaf({"characteristic": text, "scheme": scheme}, ("0.8", "0.9"), "real", 0, "-3", "0")
    rejects(proof, "base of a root may be negative")


def test_roots_that_merge_hide_no_power_of_q():
    """For every k this is 1/z + 0.5/z², whose only root is -0.5."""
    base = "(z^-1 + 1/2*z^-2)"
    system = {"characteristic": f"({base}^k*{base}^(1 - k))", "scheme": "discrete"}
    rejects(leaf(system, (0, 1), "real", 0, "-2", "2"), "not shown to change sign")
