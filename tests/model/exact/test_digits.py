import random
from fractions import Fraction as F

import pytest

from exactstab.model.exact.digits import (
    Bounds,
    certain,
    exact_text,
    magnitude,
    round_down,
    round_up,
)


@pytest.mark.parametrize(
    ("value", "text"),
    [(F(77, 100), "0.77"), (F(-1, 3), "-1/3"), (F(20), "20"), (F(3, 10**30), "3e-30"), (F(0), "0")],
)
def test_exact_text(value, text):
    assert exact_text(value) == text


def test_exact_text_reads_back():
    rng = random.Random(1)
    for _ in range(500):
        bottom = 2 ** rng.randint(0, 300) * 5 ** rng.randint(0, 300) * rng.choice([1, 1, 7])
        value = F(rng.randint(-(10**20), 10**20), bottom)
        assert F(exact_text(value)) == value
        assert ("/" in exact_text(value)) == (value.denominator % 7 == 0)
        assert 10 ** F(magnitude(value)) <= abs(value) < 10 ** F(magnitude(value) + 1)
        assert round_down(value, 3) <= value <= round_up(value, 3)


@pytest.mark.parametrize(
    ("low", "high", "text"),
    [
        ("0.92195441", "0.92195449", "0.921954"),
        ("0.9218", "0.9221", "0.922"),
        ("1.01e-80", "1.02e-80", "1.0e-80"),
        ("0.2", "0.9", "[0.2, 0.9]"),
    ],
)
def test_only_certain_digits_are_printed(low, high, text):
    assert certain(Bounds(F(low), F(high))) == text
