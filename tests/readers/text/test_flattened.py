"""ASCII formulas that have lost a raised exponent, a fraction bar or their brackets."""

import pytest

import exactstab as es


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1/(s^1/2 + 1)", "root or a division"),
        ("1/(s + 2**1/2)", "root or a division"),
        ("1/(1-0.5z-1+0.2z-2)", "'z-1' in .* raised exponent"),
        ("(z-1 + 2 z-2)/(z + 3)", "'z-2' in .* raised exponent"),
        ("k(2 + 3s-0.9)/(s + 1)", "raised exponent"),
        ("10\n(s-2)(s+3)", "new line"),
        (" 2\ns  + s + 1", "new line"),
        (r"\frac{1}{s+1} \quad (3)", "number of an equation"),
        ("z = 2", "unexpected '='"),
    ],
)
def test_two_readings_are_refused(text, cause):
    with pytest.raises(es.InputError, match=cause):
        es.system(tf=text, feedback=True)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("1/(2z-1)", "1/(2*z - 1)"),
        ("1/(z-1+0.5)", "1/(z - 0.5)"),
        ("1/(z^2 - 1e-3 + (z-1))", "1/(z^2 + z - 1.001)"),
        ("1/(z^-2 + 2z-1)", "1/(z^-2 + 2*z - 1)"),
        ("1/(s^2/4 + s + 1)", "1/(0.25s^2 + s + 1)"),
        ("1/(s^2 + 2(0.5)(3)s + 9)", "1/(s^2 + 3s + 9)"),
        ("1/((s+1)\n(s+2))", "1/((s+1)(s+2))"),
        ("Y(s)/U(s) = 1/(s+1);", "1/(s+1)"),
        ("H(z^-1) = 1/(1 - 2z^-1)", "1/(1 - 2z^-1)"),
    ],
)
def test_one_reading_is_taken(text, plain):
    found = es.system(tf=text)
    assert found == es.system(tf=plain)
    assert not found.notes


def test_a_divided_power_is_noted():
    found = es.system(tf="1/(s^3/2 + 1)")
    assert found == es.system(tf="1/(0.5s^3 + 1)")
    assert "'s^3/2'" in found.notes[0]


@pytest.mark.parametrize("text", ["s^2 + s - 1 = 0", "D(s) = s^2 + s - 1 = 0", "$s^{2}+s-1=0$"])
def test_a_characteristic_equation(text):
    assert es.system(characteristic=text) == es.system(characteristic="s^2 + s - 1")
