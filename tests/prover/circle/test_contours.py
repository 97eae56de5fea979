"""Every enclosure on an arc holds the operator's true value at points of the arc."""

import random
from fractions import Fraction
from itertools import product

import mpmath as mp
import pytest
from flint import acb, ctx

import exactstab as es
from exactstab.checker.kernel.interval import Box
from exactstab.checker.kernel.interval import real as interval
from exactstab.checker.operators import rational as their_rational
from exactstab.checker.operators import truncated as their_truncated
from exactstab.checker.rules.ranges import _image
from exactstab.prover.circle.circles import Circle
from exactstab.prover.circle.settings import Varied
from exactstab.prover.families import sweep
from tests.support import decimal, exact, operator_at, random_operator, real


def random_arc(rng, circle, depth):
    arc = rng.choice(circle.quarters)
    for _ in range(depth):
        arc = rng.choice(arc.halves)
    return arc


def point_of(rng, arc):
    start, stop = (real(Fraction(str(point.x))) for point in (arc.start, arc.stop))
    start, stop = (stop - 3 if arc.end == 1 else start), (start + 3 if arc.end == -1 else stop)
    return mp.expj(2 * mp.atan(mp.exp(start + rng.choice([0, 1, rng.random()]) * (stop - start))))


def holds(circle, arc, value):
    top, bottom = circle.contour.pair(arc)
    with ctx.workprec(300):
        gap = top - acb(value) * bottom
        return not abs(gap) > abs(acb(value)) * 1e-40


def operator_of(keys):
    return es.system(A=0, **keys).operator


@pytest.mark.parametrize("seed", range(60))
def test_enclosures_hold_from_two_bits_up(seed):
    rng = random.Random(seed)
    keys = random_operator(rng)
    if "memory" in keys and seed % 2:
        keys["memory"] = rng.choice([129, 200, 10**4, 10**12])
        keys["alpha"] = decimal(rng, 0.05, 0.95) + rng.choice([0, 1])
    for bits in (2, 9, 30, 100):
        with ctx.workprec(bits):
            circle = Circle(operator_of(keys), bits)
            arc = random_arc(rng, circle, rng.choice([0, 2, 5, 12, 60]) % bits)
            assert holds(circle, arc, operator_at(keys, point_of(rng, arc)))


@pytest.mark.slow
@pytest.mark.parametrize("memory", [20, 150, 10**6, 10**12])
@pytest.mark.parametrize("alpha", ["0.3", "1.6"])
@pytest.mark.parametrize("scaled_angle", [0.01, 3, 40, 500])
def test_enclosures_are_tight_at_any_memory(memory, alpha, scaled_angle):
    keys = {"alpha": alpha, "memory": memory}
    x = mp.log(mp.tan(min(mp.mpf(scaled_angle) / memory, 2.5) / 2))
    with ctx.workprec(128):
        circle = Circle(operator_of(keys), 128)
        arc = circle.quarters[x > 0]
        for _ in range(75):
            arc = arc.halves[x > real(Fraction(str(arc.halves[0].stop.x)))]
        value = operator_at(keys, point_of(random.Random(0), arc))
        assert holds(circle, arc, value)
        assert float(circle.contour.pair(arc)[0].rad()) < 1e-18 * abs(value)


@pytest.mark.parametrize("seed", range(60))
def test_enclosures_hold_over_a_span(seed):
    rng = random.Random(seed)
    keys = random_operator(rng, finite=True)
    names = ["alpha", "alpha", "h", *keys.keys() & {"memory"}, *keys.keys() & {"weight"}]
    name = rng.choice(names)
    if name == "memory":
        low = rng.randint(1, 60)
        span, value = Varied(name, low, rng.choice([low + 9, None])), low + rng.randint(0, 9)
    else:
        low, width = decimal(rng, 0.05, 1.7 if name == "alpha" else 0.8), rng.choice([2, 200])
        span = Varied(name, low, low + Fraction(width, 1000))
        value = rng.choice([span.low, span.high, low + Fraction(width, 3000)])
    with ctx.workprec(64):
        circle = Circle(operator_of(keys), 64, span)
        for depth in (1, 6, 20):
            arc = random_arc(rng, circle, depth)
            expected = operator_at(keys | {name: value}, point_of(rng, arc))
            assert holds(circle, arc, expected)


@pytest.mark.parametrize("seed", range(20))
def test_the_mean_value_form_over_the_weight_holds_at_the_corners(seed):
    """At its own value of w, no cell may be clear, for the prover or for the checker."""
    rng = random.Random(seed)
    keys = {
        "scheme": "al-alaoui",
        "alpha": decimal(rng, 0.1, 1.9),
        "cfe": rng.randint(1, 5),
        "h": Fraction(1, 20),
    }
    low = decimal(rng, 0, 0.8)
    span = low, low + rng.choice([Fraction(1, 5), Fraction(1, 1000)])
    theirs = their_rational.Pade(alpha=(keys["alpha"],) * 2, h=(keys["h"],) * 2, order=keys["cfe"])
    with ctx.workprec(64):
        strip = sweep._Strip(operator_of(keys | {"weight": 0}), "weight", span)
        arc = random_arc(rng, Circle(strip.operator, 64), 25)
        ends = [None if point.end else Fraction(str(point.x)) for point in (arc.start, arc.stop)]
        for weight in span:
            pole = operator_at(keys | {"weight": weight}, point_of(rng, arc))
            assert sweep._Cell(strip, arc, acb(pole)).image(strip.whole).contains(0)
            box = Box(exact(pole.real), exact(pole.imag))
            assert not _image(theirs, "weight", span, tuple(ends), box).excludes_zero()


@pytest.mark.parametrize("memory", [30, 200, 1000])
@pytest.mark.parametrize(
    "orders", [("0.97", "1.03"), ("0.97", "0.9707"), ("0.2", "0.3"), ("1.5", "1.6")]
)
def test_the_corners_of_a_cell_of_orders_and_angles(memory, orders):
    """The order moves S more at the far end of an arc than at its middle. Prover and checker."""
    low, high = map(Fraction, orders)
    ranging = their_truncated.Truncated(alpha=(low, high), memory=(memory, memory))
    with ctx.workprec(64), mp.workdps(30):
        keys = {"alpha": low, "memory": memory, "scheme": "backward"}
        circle = Circle(operator_of(keys), 64, Varied("alpha", low, high))
        arc = circle.quarters[0]
        for _ in range(3):
            arc = arc.halves[0]
            for x, order in product((int(arc.stop.x), -5), (low, high)):
                q, term, value = mp.expj(-2 * mp.atan(mp.exp(x))), 1, 1
                for j in range(memory):
                    term *= q * (j - real(order)) / (j + 1)
                    value += term
                box = ranging.enclose((None, Fraction(x)))[0]
                for part, true in ((box.re, value.real), (box.im, value.imag)):
                    assert not (part - interval(exact(true))).sign
                assert x == -5 or holds(circle, arc, value)
