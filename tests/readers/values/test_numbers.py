import random
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest

import exactstab as es
from exactstab.model.exact.numbers import number_text
from exactstab.readers.tables.literals import split_literal
from exactstab.readers.text.expression import parse_number


def entry(value, **keys):
    return es.system(A=[[value]], alpha=0.5, **keys).A[0][0]


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("0.77", F(77, 100)),
        (0.77, F(77, 100)),
        (np.float32(0.77), F(77, 100)),
        (Decimal("0.77"), F(77, 100)),
        (np.int64(2**62), F(2**62)),
        ("1/3", F(1, 3)),
        ("-2^2", F(-4)),
        ("2^3^2", F(512)),
        ("2**-1", F(1, 2)),
        ("sqrt(8)/sqrt(2)", F(2)),
        ("(1+sqrt(2))*(1-sqrt(2))", F(-1)),
        ("1/(1+sqrt(2)) - sqrt(2)", F(-1)),
        ("(0.8+0.1j)*(0.8-0.1i)", F(65, 100)),
        ("sqrt(-4)*1j", F(-2)),
        ("(2^0.77)^(100/77)", F(2)),
        pytest.param("0." + "3" * 5000, F(10**5000 - 1, 3 * 10**5000), id="5000 digits"),
    ],
)
def test_numbers_are_exact(value, expected):
    assert entry(value) == expected


def test_binary_floats_take_the_stored_bits_but_text_stays_text():
    assert entry(0.1, floats="binary") == F(3602879701896397, 2**55)
    assert entry("0.1", floats="binary") == F(1, 10)


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_file_numbers_never_pass_through_a_float(tmp_path, suffix):
    long = "0.1234567890123456789012345678901"
    path = tmp_path / f"s.{suffix}"
    path.write_text(
        f"A = [[{long}]]\nalpha = 0.5" if suffix == "toml" else f'{{"A": [[{long}]], "alpha": 0.5}}'
    )
    assert es.load(path).A[0][0] == F(long)


def random_expression(rng, depth):
    """The same expression for our grammar and as a Python complex."""
    if not depth:
        n = rng.randint(1, 12)
        return rng.choice(
            [(f"{n}", n), (f"sqrt({n})", n**0.5), (f"{n}j", n * 1j), (f"{n}^(2/3)", n ** (2 / 3))]
        )
    (a, x), (b, y) = random_expression(rng, depth - 1), random_expression(rng, 0)
    return rng.choice(
        [
            (f"({a})+{b}", x + y),
            (f"{b}-({a})", y - x),
            (f"({a})*{b}", x * y),
            (f"({a})/({b})", x / y),
        ]
    )


@pytest.mark.parametrize("seed", range(40))
def test_expressions_agree_with_python_and_read_back(seed):
    text, expected = random_expression(random.Random(seed), 4)
    value = parse_number(text)
    assert complex(value) == pytest.approx(expected, abs=1e-9)
    assert parse_number(number_text(value)) == value


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("[0.6 -1.45; 1 -1]", [["0.6", "-1.45"], ["1", "-1"]]),
        ("[[0.6, -1.45], [1, -1]]", [["0.6", "-1.45"], ["1", "-1"]]),
        ("[1 - 2, 3 -4]", [["1-2", "3", "-4"]]),
        ("[sqrt( 2 ) (1 -2) 1 / 3]", [["sqrt( 2 )", "(1 -2)", "1/3"]]),
        ("-2^0.77", [["-2^0.77"]]),
    ],
)
def test_literals_split_as_in_matlab(text, cells):
    assert split_literal(text) == cells
