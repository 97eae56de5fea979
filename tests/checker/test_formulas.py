"""The checker's enclosures of formulas hold the values that mpmath finds."""

import random
from fractions import Fraction

import mpmath
import pytest
from mpmath import cos, exp, log, mpc, mpf, pi, sin, sqrt

from exactstab.checker.formulas.cells import Evaluator, Region
from exactstab.checker.formulas.ends import End
from exactstab.checker.formulas.equation import named
from exactstab.checker.formulas.parsing import Parser, variable
from exactstab.checker.formulas.taylor import Polynomials
from exactstab.checker.kernel.hints import ProofRejected
from exactstab.checker.kernel.interval import precision

FORMULAS = {
    "s^1.5 + k*exp(-3*s) + 1": lambda s, k: s**1.5 + k * exp(-3 * s) + 1,
    "s + 2 - 2*exp(-k*s)": lambda s, k: s + 2 - 2 * exp(-k * s),
    "s^k + exp(-k*s^0.5)": lambda s, k: s**k + exp(-k * sqrt(s)),
    "(s^2 + k*s + 1)^0.5 - 1": lambda s, k: sqrt(s * s + k * s + 1) - 1,
    "(s + 2 + exp(-s))^0.25*s": lambda s, k: (s + 2 + exp(-s)) ** 0.25 * s,
    "(1 + k*s)^-1.5 + 1j*s^0.25": lambda s, k: (1 + k * s) ** -1.5 + 1j * s**0.25,
    "sin(k)*s + cos(pi*k) + log(k)*s^2": lambda s, k: sin(k) * s + cos(pi * k) + log(k) * s * s,
    "(s - 1)^9*k + s^20*(s + 2)^2": lambda s, k: (s - 1) ** 9 * k + s**20 * (s + 2) ** 2,
    "(1 - z^-1)^8 + k": lambda s, k: (2 * s / (1 + s)) ** 8 + k,
    "1 - k*z^-7": lambda s, k: 1 - k * ((1 - s) / (1 + s)) ** 7,
    "(1 - z^-1)^0.5 + k*z^-2": lambda s, k: sqrt(2 * s / (1 + s)) + k * ((1 - s) / (1 + s)) ** 2,
}


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workprec(600):
        yield


def real(value):
    return mpf(value.numerator) / value.denominator


def random_span(chance, low, high):
    start = Fraction(chance.randint(64 * low, 64 * high), 64) + Fraction(1, 3)
    return start, start + Fraction(1, 2 ** chance.choice([0, 2, 4, 8, 30]))


def random_point(chance, span):
    """The point, and its ε from -1 to 1."""
    share = mpf(chance.choice([-1, 1, chance.uniform(-1, 1)]))
    low, high = map(real, span)
    return (low + high) / 2 + share * (high - low) / 2, share


def holds(form, value, shares):
    """Whether the form holds the value at these ε. Slopes without one may take any."""
    centre, slack = mpc(form.re, form.im), mpf(form.rest)
    for key, slope in form.slopes.items():
        if key in shares:
            centre += mpc(*slope) * shares[key]
        else:
            slack += abs(mpc(*slope))
    return abs(value / mpf(2) ** form.exp - centre) <= slack


def parsed(text, span):
    return Parser(text, variable(True) | variable(False) | {"k": named("k", span)}).formula()


@pytest.mark.parametrize("by_taylor", [False, True])
@pytest.mark.parametrize("text", FORMULAS)
def test_on_random_arcs_and_boxes(text, by_taylor):
    chance, enclosed = random.Random(text), 0
    for _ in range(60):
        arc, span = random_span(chance, -4, 4), random_span(chance, 0, 1)
        try:
            with precision(chance.choice([12, 30, 100])):
                cell, value = Evaluator().cell(arc, Region({"k": span})), parsed(text, span)
                form = Polynomials(value).form(cell) if by_taylor else cell.of(value)
        except ProofRejected:
            continue
        enclosed += 1
        for _ in range(6):
            (x, along), (k, across) = random_point(chance, arc), random_point(chance, span)
            assert holds(form, FORMULAS[text](1j * exp(x), k), {("x",): along, "k": across})
    assert enclosed >= 30


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("text", FORMULAS)
def test_on_arcs_that_reach_an_end(text, side):
    chance, enclosed = random.Random(text), 0
    for _ in range(20):
        edge, span = Fraction(-side * chance.randint(2, 7)), random_span(chance, 0, 1)
        arc = (None, edge) if side == 1 else (edge, None)
        try:
            with precision(chance.choice([30, 100])):
                end = End(Evaluator().cell(arc, Region({"k": span})), arc, chance.randint(1, 4))
                series = end.series(parsed(text, span))
                lead = end.rising(series)[0]
                form = end.over(series, lead)
        except ProofRejected:
            continue
        enclosed += 1
        low, high = map(real, end.bounds(lead))
        for depth in (0, 0.3, 2, 20):
            s, (k, across) = 1j * exp(real(edge) - side * mpf(depth)), random_point(chance, span)
            order = low if low == high else side * k
            assert holds(form, FORMULAS[text](s, k) / s ** (side * order), {"k": across})
    assert enclosed >= 5
