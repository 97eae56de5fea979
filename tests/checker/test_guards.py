"""The checker's inner conditions, each made to reject by a direct call."""

from fractions import Fraction as F

import pytest

import exactstab as es
from exactstab.checker import check_text
from exactstab.checker.claims import read_system
from exactstab.checker.goals import Count, SquareGoal
from exactstab.checker.kernel import elementary, hints
from exactstab.checker.kernel.elimination import inverse
from exactstab.checker.kernel.exact import number
from exactstab.checker.kernel.interval import Box, Interval, real
from exactstab.checker.operators import series
from exactstab.checker.operators.rational import DISCRETE
from exactstab.checker.rules import determinants

HALF = F(1, 2)
WIDE = Interval(0, 1)


def mirror_of_a_boundary_root():
    goal, image = SquareGoal([DISCRETE], ()), SquareGoal([DISCRETE], ())
    goal.image, image.own = image, Count(on_boundary=True)
    return goal.count()


# 1009 · 1013 = 1022117, and the checker does not split a base with no prime factor under 1,000.
HIDDEN_ZERO = "1022117^(1/2)-1009^(1/2)*1013^(1/2)"

GUARDS = {
    "series argument is out of range": lambda: elementary._series(real(1), lambda k: (1, k)),
    "an argument is too large": lambda: elementary.exp(2**200),
    "logarithm of an interval that reaches 0": lambda: elementary.log(0),
    "expected a list": lambda: hints.listed("12", 2, 2),
    "expected a number as a short string": lambda: hints.rational(["1"]),
    "expected a number as a string": lambda: number(1),
    "image of a mirror is on the boundary": mirror_of_a_boundary_root,
    "expected an object": lambda: hints.keyed([], set()),
    "enclosures of one number are disjoint": lambda: real(1).meet(real(2)),
    "divisor may be zero": lambda: inverse(number(HIDDEN_ZERO)),
    "orders strictly between 0 and 2": lambda: series.tail_product(F(2), 5),
    "q is not a point": lambda: series._summed(HALF, 5, Box(WIDE)),
}


@pytest.mark.parametrize("message", GUARDS)
def test_each_guard_rejects(message):
    with pytest.raises(es.ProofRejected, match=message):
        GUARDS[message]()


@pytest.mark.parametrize("version", [1, 2])
def test_a_system_that_is_no_object(version):
    with pytest.raises(es.ProofRejected, match="expected an object"):
        read_system([], version)


def test_a_file_past_the_size_limit(monkeypatch):
    monkeypatch.setattr(hints, "MAX_BYTES", 1)
    with pytest.raises(es.ProofRejected, match="the file is too large"):
        check_text(b"{}")


def test_an_uncertain_angle_of_a_determinant(monkeypatch):
    assert abs(determinants.determinant_direction([[Box(1)]], 30)) < F(1, 100)
    monkeypatch.setattr(determinants, "argument", lambda box: WIDE)
    with pytest.raises(es.ProofRejected, match="too uncertain"):
        determinants.determinant_direction([[Box(1)]], 30)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0^(1/2)", "a root is out of range"),
        (f"{2**10_000}^(1/2)", "a root is out of range"),
        ("", "expected a number as a string"),
        ("1" * (10 * hints.MAX_DIGITS + 1), "expected a number as a string"),
    ],
    ids=["zero base", "long base", "empty", "long text"],
)
def test_a_number_out_of_range(text, message):
    with pytest.raises(es.ProofRejected, match=message):
        number(text)


def test_a_determinant_that_cannot_vanish_but_turns_too_far():
    """For (1 ± 0.3i)·I of size 8, ‖E‖_F ≈ 0.85 is under 1, but 8 atan 0.3 ≈ 2.3 is over π/2."""
    entry = Box(1, real(F(-3, 10)).hull(F(3, 10)))
    rows = [[entry if i == j else Box(0) for j in range(8)] for i in range(8)]
    with pytest.raises(es.ProofRejected, match="turn too far"):
        determinants.determinant_direction(rows, 30)
