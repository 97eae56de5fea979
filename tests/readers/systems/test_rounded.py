"""`rounded` gives each typed decimal half a unit of its last place."""

from fractions import Fraction as F

import pytest

import exactstab as es


def intervals(**keys):
    return sorted(es.system(**keys, rounded=True).equation.box.values())


def around(middle, radius):
    return F(middle) - F(radius), F(middle) + F(radius)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (
            {"A": "[0.60 1; 1/3 2.5e-2]", "alpha": "0.7"},
            [around("0.025", "0.0005"), around("0.6", "0.005"), around("0.7", "0.05")],
        ),
        ({"A": [[0.25, 1.0], [0, "1.5 +/- 1"]], "alpha": 1}, [around(".25", ".005"), (0.5, 2.5)]),
        (
            {"characteristic": "s^1.5 + 2*exp(-0.25s)"},
            [around("0.25", "0.005"), around("1.5", "0.05")],
        ),
        (
            {"characteristic": "s + a + b + c", "parameters": {"a": "-1.50", "b": 2, "c": [3, 4]}},
            [around("-1.5", "0.005"), (3, 4)],
        ),
    ],
)
def test_each_typed_decimal_becomes_an_interval(keys, expected):
    assert intervals(**keys) == expected


def test_a_file_keeps_its_trailing_zeros(tmp_path):
    path = tmp_path / "system.toml"
    path.write_text("A = [[-0.500]]\nalpha = 1\n")
    assert list(es.load(path, rounded=True).equation.box.values()) == [around("-0.5", "0.0005")]


def test_the_answer_depends_on_the_places_that_were_typed():
    # z = 1 + a is inside the circle for a from -2 to 0, and -2.0 may stand for -2.05.
    assert es.robust(es.system(A="-1.9", alpha=1, rounded=True)).answer == "stable"
    assert es.robust(es.system(A="-1.96 + 0.0", alpha=1, rounded=True)).answer == "not_stable"
