"""Conditions on formulas and claims that no honest proof comes near, each broken on its own."""

from fractions import Fraction as F

import pytest

from exactstab.checker import ProofRejected
from exactstab.checker.claims import verify
from exactstab.checker.formulas.affine import Form, reciprocal
from exactstab.checker.formulas.building import Builder
from exactstab.checker.formulas.cells import Evaluator, Region
from exactstab.checker.formulas.ends import End
from exactstab.checker.formulas.equation import Equation, named, read_parameters
from exactstab.checker.formulas.ring import DELAY, ONE, S, term
from exactstab.checker.kernel.exact import Poly
from exactstab.checker.kernel.interval import Box, precision, real
from exactstab.checker.rules.functions import _whole_turns, quotient_by, require_chain
from exactstab.checker.system import plain_of

CONTINUOUS = {"scheme": "continuous"}
CUT = {"scheme": "forward", "memory": 2}
SETS = {"stable": [], "not_stable": [], "undecided": []}
STABLE = {"verdict": "stable", "roots_outside": 0}
BOXES, OTHER = [{"rule": "boxes"}], [{"rule": "characteristic", "goal": 0}]
ORDERS = {"a": (F(1, 2), F(3, 2))}


@pytest.fixture(autouse=True)
def working_precision():
    with precision(64):
        yield


def rejected(text):
    return pytest.raises(ProofRejected, match=text)


def equation(system, **spans):
    return Equation(system, read_parameters(system) | spans)


@pytest.mark.parametrize(
    ("system", "claim", "steps", "text"),
    [
        ([], {"family": "stable"}, BOXES, "claim: expected an object"),
        ({"A": [["-1"]], "alpha": "1", **CONTINUOUS}, [], BOXES, "claim: expected an object"),
        ({"A": [["-1"]], "alpha": "1", **CONTINUOUS}, STABLE, BOXES, "not about a family"),
        ({"alpha": "1", **CONTINUOUS}, STABLE, OTHER, "missing key 'A'"),
        (
            {"A": [["-1"]], "E": [["2"]], "alpha": "1", **CONTINUOUS},
            STABLE | {"radius": "0.1"},
            OTHER,
            "not claimed with E",
        ),
        (
            {"A": [["h"]], "alpha": "0.5", "scheme": "forward", "parameters": {"h": "-1"}},
            {"over": "h", "within": ["1", "2"], **SETS},
            OTHER,
            "has the name of that key",
        ),
        (
            {"A": [["memory*pi"]], "alpha": "0.5", **CUT, "parameters": {"memory": "-1"}},
            {"over": "memory", "within": [1, 3], **SETS},
            OTHER,
            "has the name of that key",
        ),
    ],
)
def test_a_claim_must_fit_its_system(system, claim, steps, text):
    with rejected(text):
        verify(system, claim, steps, 2)


@pytest.mark.parametrize(
    "system",
    [
        {"tf": "(1)/((s + 1))", **CONTINUOUS},
        {"tf": "(1)/((s + 1))", "feedback": False, **CONTINUOUS},
    ],
)
def test_a_gain_needs_a_loop(system):
    with rejected("needs a closed loop"):
        equation(system, **{"[gain]": (F(0), F(1))})


def test_a_characteristic_function_is_no_loop():
    with rejected("unknown key 'feedback'"):
        equation({"characteristic": "(s + 1)", "feedback": True, **CONTINUOUS})


@pytest.mark.parametrize("text", ["(z^0.5 + 2)", "((z^-1)^0.5 + 2)"])
def test_a_power_of_z_is_whole(text):
    with rejected("a power of z is fractional"):
        equation({"characteristic": text, "scheme": "discrete"})


def test_the_order_of_a_decay_is_a_number():
    with rejected("no delay or decay"):
        equation({"characteristic": "(s + exp(-s^a))", **CONTINUOUS}, **ORDERS)


def test_a_base_order_does_not_vary():
    with rejected("base order would vary"):
        equation({"characteristic": "(s^a + 1)", **CUT}, **ORDERS).base_order()


def test_a_termwise_order_stays_between_whole_numbers():
    family = equation({"characteristic": "(s^a + 1)", "termwise": True, **CUT}, **ORDERS)
    with rejected("may be a whole number"):
        Builder(family).function()


def test_a_given_base_order_divides_all_orders():
    with rejected("does not divide"):
        plain_of(equation({"characteristic": "(s^0.7 + 1)", "alpha": "0.5", **CONTINUOUS}))


@pytest.mark.parametrize("centre", [0, 1])
def test_a_divisor_keeps_off_zero(centre):
    with rejected("may meet 0"):
        reciprocal(Form.segment(Box(centre), "x", 2))


def test_an_end_is_one_end():
    with rejected("both ends"):
        End(Evaluator().cell((None, None), Region({})), (None, None), 1)


def test_a_series_is_divided_by_its_lowest_power_only():
    arc = None, F(-1)
    end = End(Evaluator().cell(arc, Region({})), arc, 1)
    with rejected("change places"):
        end.over(end.series(term({S: ONE}) + 1), ONE)


def test_a_jump_of_a_half_turn_has_no_direction():
    with rejected("too nearly opposite"):
        _whole_turns(real(1))


def test_a_chain_needs_one_leading_order():
    delayed = term({S: ONE, DELAY: ONE}, F(2))
    with rejected("may be shared"):
        require_chain(delayed + term({S: named("a", ORDERS["a"])}), "4", 1, Region(ORDERS))


def test_a_quotient_has_no_negative_power():
    with rejected("a power is negative"):
        quotient_by(term({S: -ONE}) + 1, Poly([(0, ONE), (1, ONE)]), S, ONE)
