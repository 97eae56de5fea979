"""The evaluator's forms hold mpmath's values, on random arcs and boxes."""

import random
from fractions import Fraction

import mpmath as mp
import pytest
from flint import acb, arb, ctx, fmpq

from exactstab.model.formulas.ring import (
    DELAY,
    PI,
    Atom,
    Q,
    S,
    call,
    named,
    power,
    substituted,
    term,
)
from exactstab.prover.circle.arcs import Arc, Point
from exactstab.prover.function.affine import TooWide
from exactstab.prover.function.cells import FREQUENCY, Cell, Evaluator, Region
from exactstab.prover.function.ends import End
from exactstab.prover.function.taylor import Polynomials

ONE, HALF, K = Fraction(1), Fraction(1, 2), named("k")
SIGMA = term({S: ONE})

# Each formula beside its twin in mpmath.
FORMULAS = [
    (
        term({S: K}) + 2 * term({DELAY: K}) + SIGMA * SIGMA,
        lambda s, k: s**k + 2 * mp.exp(-k * s) + s * s,
    ),
    (SIGMA + 1 - term({DELAY: ONE * 3}), lambda s, k: s + 1 - mp.exp(-3 * s)),
    (
        term({Atom("decay", HALF): K}) * (SIGMA + 2) - 2,
        lambda s, k: mp.exp(-k * mp.sqrt(s)) * (s + 2) - 2,
    ),
    (power(SIGMA * K + 1, ONE * 3 / 4) - 1, lambda s, k: (s * k + 1) ** 0.75 - 1),
    (power(SIGMA + 2, K) + term({PI: ONE}), lambda s, k: (s + 2) ** k + mp.pi),
    (term({Q: ONE * 5}) * K - K, lambda s, k: ((1 - s) / (1 + s)) ** 5 * k - k),
    (
        call("sin", K) * SIGMA
        + call("cos", K)
        + call("log", K + 1) * call("exp", K) * SIGMA * SIGMA,
        lambda s, k: mp.sin(k) * s + mp.cos(k) + mp.log(k + 1) * mp.exp(k) * s * s,
    ),
]


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(64), mp.workdps(80):
        yield


def real(value):
    return mp.mpf(value.numerator) / value.denominator


def holds(form, value, coordinates):
    """With the given ε_k put in, and the others anywhere in the unit disc."""
    rest, error = form.rest, acb(arb(str(value.real)), arb(str(value.imag))) - form.centre
    for key, slope in form.slopes.items():
        if key in coordinates:
            error -= slope * arb(fmpq(*coordinates[key].as_integer_ratio()))
        else:
            rest += abs(slope)
    return not abs(error) > rest


def random_box(rng):
    middle, half = Fraction(rng.randint(30, 150), 100), Fraction(1, 2 ** rng.randint(3, 12))
    return middle, half, Region({"k": (middle - half, middle + half)})


def coordinate(rng):
    return rng.choice([-ONE, ONE, Fraction(rng.randint(-8, 8), 8)])


@pytest.mark.parametrize("index", range(len(FORMULAS)))
def test_inner_arcs(index):
    rng, (formula, twin), enclosed = random.Random(index), FORMULAS[index], 0
    for _ in range(40):
        x, reach = Fraction(rng.randint(-32, 32), 8), Fraction(1, 2 ** rng.randint(0, 10))
        arc = Arc(*(Point(fmpq(*end.as_integer_ratio())) for end in (x - reach, x + reach)))
        (middle, half, region), evaluator = random_box(rng), Evaluator()
        try:
            form = Cell(evaluator, evaluator.place(arc), region).of(formula)
        except TooWide:
            continue
        enclosed += form.spread < 1
        for _ in range(5):
            along, across = coordinate(rng), coordinate(rng)
            value = twin(1j * mp.exp(real(x + reach * along)), real(middle + half * across))
            assert holds(form, value, {FREQUENCY: along, "k": across})
    assert enclosed >= 10


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("index", range(len(FORMULAS)))
def test_end_arcs(index, side):
    rng, (formula, twin), enclosed = random.Random(index), FORMULAS[index], 0
    for _ in range(25):
        depth = rng.randint(1, 8)
        ends = Point(fmpq(0), side), Point(fmpq(-side * depth))
        (middle, half, region), evaluator = random_box(rng), Evaluator()
        end = End(Cell(evaluator, evaluator.place(Arc(*ends[::side])), region), rng.randint(1, 4))
        try:
            series = end.series(formula)
            lead = end.sorted_orders(series)[0]
            form = end.over(series, lead)
        except TooWide:
            continue
        enclosed += form.spread.is_finite()
        for further in (0, 0.1, 1, 10):
            across = coordinate(rng)
            k = middle + half * across
            order = lead if isinstance(lead, Fraction) else substituted(lead, {"k": k})
            s = 1j * mp.exp(-side * (depth + mp.mpf(further)))
            assert holds(form, twin(s, real(k)) / (s**side) ** real(order), {"k": across})
    assert enclosed >= 10


def long_formula(variable):
    """(v + 1)^12 (k + √σ·exp(-σ)) + v^40 (v - 2)^3."""
    first = power(variable + 1, ONE * 12) * (K + term({DELAY: ONE, S: HALF}))
    return first + power(variable, ONE * 40) * power(variable - 2, ONE * 3)


@pytest.mark.parametrize("atom", [S, Q], ids=["s", "q"])
def test_taylors_form(atom):
    rng, polynomials = random.Random(1), Polynomials(long_formula(term({atom: ONE})))
    assert polynomials.degree == 12
    for _ in range(30):
        x, reach = Fraction(rng.randint(-16, 16), 8), Fraction(1, 2 ** rng.randint(3, 10))
        arc = Arc(*(Point(fmpq(*end.as_integer_ratio())) for end in (x - reach, x + reach)))
        (middle, half, region), evaluator = random_box(rng), Evaluator()
        form = polynomials.form(Cell(evaluator, evaluator.place(arc), region))
        for _ in range(5):
            along, across = coordinate(rng), coordinate(rng)
            s, k = 1j * mp.exp(real(x + reach * along)), real(middle + half * across)
            v = s if atom == S else (1 - s) / (1 + s)
            value = (v + 1) ** 12 * (k + mp.exp(-s) * mp.sqrt(s)) + v**40 * (v - 2) ** 3
            assert holds(form, value, {FREQUENCY: along, "k": across})
