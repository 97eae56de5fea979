"""The checker's kernel against Arb at a much higher precision."""

import operator
import random
from fractions import Fraction as F

import pytest
from flint import acb, arb

from exactstab.checker import ProofRejected
from exactstab.checker.kernel import elementary
from exactstab.checker.kernel.interval import Box, Interval, precision, real
from tests.checker.balls import ball, holds, is_tight

pytestmark = pytest.mark.usefixtures("arb_precision")

FUNCTIONS = {
    "exp": (elementary.exp, arb.exp),
    "log": (elementary.log, arb.log),
    "atan": (elementary.atan, arb.atan),
    "sqrt": (Interval.sqrt, arb.sqrt),
    "cos": (lambda x: elementary.turn(x).re, arb.cos),
    "sin": (lambda x: elementary.turn(x).im, arb.sin),
}


def points(name, bits):
    rng = random.Random(name)
    special = [
        base + sign * F(1, 2**k)
        for k in range(1, bits - 2, 3)
        for base, sign in ((0, 1), (1, 1), (1, -1))
    ]
    values = special + [F(rng.getrandbits(40) + 1, 2 ** rng.randint(30, 70)) for _ in range(100)]
    return [*values, F(1), F(2**45)] + [-x for x in values if name not in ("log", "sqrt")]


@pytest.mark.parametrize("bits", [66, 128, 400])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions_enclose_and_are_tight(name, bits):
    ours, reference = FUNCTIONS[name]
    with precision(bits):
        for x in points(name, bits):
            found, value = ours(real(x)), reference(ball(x))
            assert holds(found, value), x
            assert is_tight(found, value, bits - 10), x


@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions_enclose_every_point_of_a_wide_interval(name):
    ours, reference = FUNCTIONS[name]
    rng = random.Random(name)
    for _ in range(150):
        low = F(rng.randint(1 if name in ("log", "sqrt") else -900, 900), 100)
        width = F(rng.choice([1, 30, 200, 700]), 100)
        with precision(rng.choice([20, 66])):
            found = ours(real(low).hull(low + width))
        assert all(holds(found, reference(ball(low + width * F(k, 8)))) for k in range(9))


@pytest.mark.parametrize("bits", [2, 5, 66])
def test_arithmetic_encloses_from_two_bits_up(bits):
    rng = random.Random(bits)

    def sample():
        unit = F(2) ** rng.choice([0, 3, -20, 400, -400]) / 7
        a, b = sorted(rng.choice([0, rng.randint(-99, 99), rng.randint(-99, 99)]) for _ in "ab")
        return real(a * unit).hull(b * unit), rng.randint(a, b) * unit

    with precision(bits):
        for _ in range(1500):
            (x, a), (y, b) = sample(), sample()
            for apply in (operator.add, operator.sub, operator.mul) + (operator.truediv,) * bool(
                y.sign
            ):
                assert holds(apply(x, y), ball(apply(a, b)))
            assert holds(abs(x), ball(abs(a)))
            assert holds(x.squared(), ball(a * a))
            assert not (x < y) or a < b
            assert not (x > y) or a > b
            box, z = Box(x, y), acb(ball(a), ball(b))
            assert holds(abs(box), abs(z))
            assert holds((box * box).re, ball(a * a - b * b))
            if box.excludes_zero() and bits > 10:
                angle = elementary.argument(box)
                assert any(holds(angle, z.arg() + 2 * k * arb.pi()) for k in (0, 1))


@pytest.mark.parametrize(
    "undefined",
    [
        lambda x: real(1) / x,
        elementary.log,
        Interval.sqrt,
        lambda x: elementary.argument(Box(x, x)),
        lambda x: elementary.exp(x * 2**500),
    ],
)
def test_undefined_operations_reject(undefined):
    with pytest.raises(ProofRejected):
        undefined(Interval(-1, 1))


def test_pi():
    with precision(2000):
        assert holds(elementary.pi(), arb.pi())
        assert is_tight(elementary.pi(), arb.pi(), 1990)
