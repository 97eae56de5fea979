"""Side conditions on formulas that need a box, or that no short proof reaches."""

from fractions import Fraction as F

import pytest

import exactstab as es
from exactstab.checker.formulas.affine import Form, reciprocal
from exactstab.checker.formulas.building import Builder
from exactstab.checker.formulas.cells import Evaluator, Region
from exactstab.checker.formulas.ends import End
from exactstab.checker.formulas.equation import Equation, named
from exactstab.checker.formulas.parsing import Parser, variable
from exactstab.checker.formulas.ring import ONE, PI, S, term, total
from exactstab.checker.goals import FunctionGoal
from exactstab.checker.kernel.exact import MAX_BITS, X
from exactstab.checker.kernel.interval import precision, real
from exactstab.checker.operators.rational import DISCRETE
from exactstab.checker.rules import functions

BOX = {"k": (F(0), F(1))}
FAR = F(4), None


def formula(text):
    return Parser(text, variable(False) | variable(True) | {"k": named("k", BOX["k"])}).formula()


def built(text, **keys):
    return Builder(Equation({"characteristic": text} | keys, BOX)).function()


def end_on(arc):
    return End(Evaluator().cell(arc, Region(BOX)), arc, 1)


def chain(text):
    functions.require_chain(formula(text), "4", 1, Region(BOX))


def many_terms():
    return total(term({S: F(k)}) for k in range(317))


def divided_for_all_lengths():
    goal = FunctionGoal([DISCRETE], [], True, (1, None))
    functions.divided(goal, formula("1 + z^-1"), [[0, "1"], [1, "1"]], None)


GUARDS = [
    ("may meet 0", lambda: reciprocal(Form(0, 0, {}, 0, 1, 0))),
    ("may meet 0", lambda: reciprocal(Form(2, 0, {}, 0, 3, 0))),
    ("may be a whole number", lambda: built("(s^(k + 0.5))", scheme="forward", termwise=True)),
    ("the base order would vary", lambda: built("(s^k + 1)", scheme="forward")),
    ("a power of z is fractional", lambda: built("((z^-1)^0.5 + 2)", scheme="discrete")),
    ("no delay or decay", lambda: formula("exp(-s^k)")),
    ("reaches both ends", lambda: end_on((None, None))),
    ("may change places", lambda: end_on(FAR).over({formula("k"): ONE}, F(1, 2))),
    ("too many terms", lambda: many_terms() * many_terms()),
    ("a coefficient is too long", lambda: term({PI: ONE}, F(2 ** (MAX_BITS + 1)))),
    ("too nearly opposite", lambda: functions._whole_turns(real(1))),
    ("the leading order may be shared", lambda: chain("s + 2*s*exp(-s) + 5*s^k")),
    ("a delay may be 0", lambda: chain("s + 2*s*exp(-2*s) + exp(-k*s)")),
    ("a power is negative", lambda: functions.quotient_by(formula("s^-1"), X, S, ONE)),
    ("the memory is not one length", divided_for_all_lengths),
]


@pytest.mark.parametrize(("message", "attempt"), GUARDS)
def test_each_guard_rejects(message, attempt):
    with precision(64), pytest.raises(es.ProofRejected, match=message):
        attempt()
