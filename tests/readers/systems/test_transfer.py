import control
import pytest

import exactstab as es


@pytest.mark.parametrize(
    ("text", "canonical"),
    [
        ("1/(s^0.9 - 1.6s^0.6 + 2.1389)", "(1)/((s^0.9 - 1.6*s^0.6 + 2.1389))"),
        ("G(s) = 2/(s^{1.31} + s**(2/3))", "(2)/((s^(2/3))*(s^(193/300) + 1))"),
        ("1/(1e-17 s + 1)", "(1)/((1e-17*s + 1))"),
        ("1/((s+2)(s^2+1)^2)", "(1)/((s + 2)*(s^2 + 1)^2)"),
        ("1/(s+1) + 1/(s+2)", "(2*s + 3)/((s + 1)*(s + 2))"),
        ("1/(1 + 3s^-1 + 2s^-2)", "(s^2)/((s^2 + 3*s + 2))"),
        ("1/(sqrt(s) \u2212 1)", "(1)/((s^0.5 - 1))"),
        ("-1/(-s^2/4)", "(4)/((s^2))"),
    ],
)
def test_the_grammar(text, canonical):
    system = es.system(tf=text)
    assert system.to_dict()["tf"] == canonical
    assert es.system(**system.to_dict()) == system


@pytest.mark.parametrize(
    ("text", "base"),
    [
        ("1/(s^0.9+s^0.6+1)", "0.3"),
        ("s^0.1/(s^0.6+1)", "0.1"),
        ("1/(s^2+1)", "1"),
        ("1/(s^2.5+1)", "1.25"),
    ],
)
def test_the_base_order(text, base):
    assert es.system(tf=text).to_dict()["alpha"] == base


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"tf": "2^(-s)/(s+1)"}, "delay"),
        ({"tf": "1/(s+1)(s+2)"}, "two ways"),
        ({"tf": "1/(s+1)^0.5", "scheme": "forward"}, "fractional power of a sum"),
        ({"tf": "1/(s+z)"}, "s and z are mixed"),
        ({"tf": "1/(z^0.5+1)"}, "must be integers"),
        ({"tf": "1/(s-s)"}, "division by zero"),
        ({"tf": "1/(s+1"}, "is missing at character 7"),
        ({"tf": "__import__('os')"}, "unexpected"),
        ({"tf": "1/(s+1)", "A": 1}, "not both"),
        ({"tf": "1/(s^0.9+1)", "alpha": 0.4}, "does not divide"),
        ({"tf": "1/(s+1)", "h": 0.1}, "does not go with scheme 'continuous'"),
        ({"tf": "1/(z+1)", "scheme": "tustin"}, "tf in z"),
        ({"tf": "-(s+1)/(s+2)", "feedback": True}, "not well posed"),
        ({"A": 1, "alpha": 1, "feedback": True}, "goes with tf"),
        ({"A": [[1, 0], [0, 1]], "alpha": [1, 1, 1]}, "has 3 orders"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(es.InputError, match=message):
        es.system(**keys)


@pytest.mark.parametrize(
    "text",
    [
        "      1\n-------------\ns^2 - 3 s + 2",
        "G =\n \n        1\n  -------------\n  s^2 - 3 s + 2\n \n"
        "Continuous-time transfer function.\nModel Properties\n",
        str(control.tf([1], [1, -3, 2])),
    ],
)
def test_a_displayed_fraction(text):
    assert es.system(tf=text) == es.system(tf="1/(s^2 - 3s + 2)")


@pytest.mark.parametrize(
    "text", ["1 ------- s^2 - 3 s + 2", "1\n-\ns", "1\n-----\nz - 2\nInput delay: 3"]
)
def test_a_fraction_bar_is_never_a_minus_sign(text):
    with pytest.raises(es.InputError, match="fraction bar"):
        es.system(tf=text)
