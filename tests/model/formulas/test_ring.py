"""Formulas keep their value when they are simplified, written out and enclosed."""

import random
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from flint import arb, ctx

from exactstab.model.formulas.equation import Parameter
from exactstab.model.formulas.ring import substituted
from exactstab.model.formulas.text import formula_text
from exactstab.model.formulas.values import ball_of
from exactstab.readers.text.formulas import Scope, parse_formula

K = Fraction(-11, 8)
"""Negative, and such that cos(K*pi) is not 0, whose root no ball can enclose."""
FORMS = [
    "({})+({})",
    "({})-({})",
    "({})*({})",
    "({})/(1+({})^2)",
    "sqrt(({})^2)*({})",
    "sin({})*cos({})",
    "log(1+({})^2)-({})^3",
    "exp(sin({}))^(1/3)+({})",
]


def random_text(rng, depth):
    if not depth:
        return rng.choice(["k", "pi", "pi/6", "-2/3", "sqrt(2)", "k*pi"])
    return rng.choice(FORMS).format(random_text(rng, depth - 1), random_text(rng, depth - 1))


@pytest.mark.parametrize("seed", range(40))
def test_the_enclosure_holds_the_value(seed):
    text = random_text(random.Random(seed), 2)
    scope = Scope({"k": Parameter("k", K, K)})
    formula = parse_formula(text, scope)
    with mpmath.workdps(80), ctx.workprec(200):
        expected = arb(str(sp.lambdify("k", sp.sympify(text), "mpmath")(mpmath.mpf(float(K)))))
        for each in (formula, parse_formula(formula_text(formula), scope)):
            assert abs(ball_of(substituted(each, {"k": K})) - expected) < 1e-25
