"""Delays, constants, names and controllers, as people write them."""

import cmath
import math
import pickle
from fractions import Fraction

import control
import numpy as np
import pytest
import scipy.signal
import sympy as sp

import exactstab as es
from exactstab.readers.files import files_named
from exactstab.readers.systems.computed import stored_reading

POINT = 0.7 + 0.4j
STATE = {"A": -0.5, "alpha": 0.5, "h": 0.1}
COMPUTED = 0.1 * 3


def value_at_point(keys):
    """The written tf, evaluated by sympy."""
    values = {name: sp.Rational(text) for name, text in keys.get("parameters", {}).items()}
    return complex(sp.sympify(keys["tf"], locals=values | {"s": POINT, "z": POINT}))


@pytest.mark.parametrize(
    ("text", "settings", "function"),
    [
        ("exp(-2s)/(s+1)", None, lambda s: cmath.exp(-2 * s) / (s + 1)),
        ("e^(-2s)/(s+1)", None, lambda s: cmath.exp(-2 * s) / (s + 1)),
        ("2e^{-s}/(s+1)", None, lambda s: 2 * cmath.exp(-s) / (s + 1)),
        ("e^-s/(s+1)", None, lambda s: cmath.exp(-s) / (s + 1)),
        ("exp(-2*s)^2/s", None, lambda s: cmath.exp(-4 * s) / s),
        ("2e-3s/(s+1)", None, lambda s: 0.002 * s / (s + 1)),
        ("exp(-sqrt(s))", None, lambda s: cmath.exp(-(s**0.5))),
        ("1/(1+3s)^0.6", None, lambda s: (1 + 3 * s) ** -0.6),
        ("1/(1-1/z)^0.5", None, lambda z: (1 - 1 / z) ** -0.5),
        ("1/(pi s+2pi^2)", None, lambda s: 1 / (math.pi * s + 2 * math.pi**2)),
        ("exp(-s*tau)/(kp s+1)", "tau=0.3, kp=2", lambda s: cmath.exp(-0.3 * s) / (2 * s + 1)),
        ("1/(s^alpha+e+h)", "alpha=0.5, e=2, h=3", lambda s: 1 / (s**0.5 + 5)),
        ("1/(s+sqrt(k^2))", "k=-3", lambda s: 1 / (s + 3)),
    ],
)
def test_a_formula_keeps_its_value(text, settings, function):
    found = es.system(tf=text, parameters=settings)
    assert value_at_point(found.to_dict()) == pytest.approx(function(POINT))
    assert es.system(found.to_dict()).to_dict() == found.to_dict()
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("e^-2s/(s+1)", None, "two places"),
        ("e^-2*s/(s+1)", None, "two places"),
        ("e^-s*tau/(s+1)", "tau=2", "two places"),
        ("e^-s/2/(s+1)", None, "two places"),
        ("e-2s/(s+1)", None, "write a delay as"),
        ("2e\u22123s/(s+1)", None, "raised exponent"),
        ("1/(s+e)", None, "give the parameter e"),
        ("exp(2s)/s", None, "prediction"),
        ("1/(s*exp(-s)+exp(-2s))", None, "prediction"),
        ("exp(-tau*s)/s", "tau=-1", "prediction"),
        ("exp(-tau*s)/s", "tau=-1..3", "prediction"),
        ("1/(2J s+J)", "J=2", "two ways"),
        ("1/(s+2d1+d1)", "d1=2", "two ways"),
        ("1/(2+((1-s)^2)^0.5)", None, "ambiguous"),
        ("1/(ks+1)", "k=2", r"did you mean 'k\*s'"),
        ("1/(s+kpp)", "kp=2", "did you mean 'kp'"),
        ("1/(s+1)", "k=2", "does not use it"),
        ("1/(s+kp)", "kp=1, Kp=2", "does not use it; did you mean 'kp'"),
        ("1/(s+k)", "k=1, k=2", "set twice"),
        ("1/(s+k)", "k=1+-0.1", "two ways"),
        ("1/(s+k)", "k=0...5", "two ways"),
        ("1/(s+k)", "k=pi", "must be rational"),
        *(("1/(s+1)", f"{name}=1", "cannot be the name") for name in ("s", "z", "i", "j", "pi")),
    ],
)
def test_a_doubtful_formula_is_refused(text, settings, message):
    with pytest.raises(es.InputError, match=message):
        es.system(tf=text, parameters=settings)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"delays": {"tau": COMPUTED, "A": 1}}, "nearest are 0.3 and 0.4"),
        ({"delays": {"tau": -0.1, "A": 1}}, "prediction"),
        ({"delays": {"tau": 0.1, "A": np.eye(2)}}, "must be 1 x 1"),
        ({"E": np.eye(2)}, "must be 1 x 1"),
        ({"e": 2}, "did you mean 'E'"),
        ({"A": "-h", "h": None, "parameters": "h=0.1"}, "h: missing"),
        ({"A": sp.Symbol("j")}, "cannot be the name"),
    ],
)
def test_doubtful_state_equations_are_refused(keys, message):
    with pytest.raises(es.InputError, match=message):
        es.system(**STATE | keys)


def test_a_period_of_one_is_kept_beside_a_parameter_h():
    found = es.system(A="-h", alpha=0.5, h=1, parameters="h=0.1")
    assert es.system(found.to_dict()) == found


@pytest.mark.parametrize("text", ["k k\n1 2", "k,1\nk,2", "k;2*k\n-k;1", "cos(1) sin(1)\n1 k"])
def test_names_in_a_table_are_no_labels(text):
    found = es.system(A="[k 0; 0 1]", C=text, alpha=0.5, parameters="k=3")
    assert np.shape(found.to_dict()["C"]) == (2, 2)


def test_parameters_are_overridden_one_by_one(tmp_path):
    (tmp_path / "s.toml").write_text('tf = "a/(s + b)"\n[parameters]\na = 1\nb = "2 +/- 10%"')
    found = es.load(tmp_path / "s.toml", parameters="a=5")
    assert found.to_dict()["parameters"] == {"a": "5", "b": ["1.8", "2.2"]}


def test_a_tolerance_goes_with_its_key():
    assert es.system(es.system(A="1 +/- 0.1", alpha=0.5), A=2).A == ((2,),)


def test_sympy_constants_and_symbols():
    s, k = sp.symbols("s k")
    found = es.system(tf=sp.E * sp.exp(-k * s) / (s + sp.pi * sp.cos(1)), parameters={k: 2})
    expected = cmath.exp(1 - 2 * POINT) / (POINT + math.pi * math.cos(1))
    assert value_at_point(found.to_dict()) == pytest.approx(expected)
    assert es.system(A=sp.Matrix([[sp.log(2)]]), alpha=0.5) == es.system(A="log(2)", alpha=0.5)


@pytest.mark.parametrize(
    ("controller", "verdict"),
    [
        (2, "stable"),
        (0.5, "unstable"),
        (control.tf(2, 1), "stable"),
        (control.tf([2, 1], [1, 0]), "stable"),  # s^2 + s + 1
        (scipy.signal.lti([1, 1], [1, 0]), "marginal"),  # s^2 + 1
        ("(s-1)/(s+1)", "unstable"),  # (s - 1)(s + 2)
    ],
)
def test_controllers(controller, verdict):
    assert es.certify(es.system(tf="1/(s-1)", controller=controller)).verdict == verdict


def test_a_controller_shares_the_time_base():
    sampled = control.tf([2, 1], [1, 0], 0.1)
    assert es.system(tf="1/(z-1)", controller=sampled).to_dict()["h"] == "0.1"
    with pytest.raises(es.InputError, match="sampling period"):
        es.system(control.tf(1, [1, 1], 0.2), controller=sampled)
    with pytest.raises(es.InputError, match="one is in s and the other in z"):
        es.system(tf="1/(s-1)", controller=sampled)


def test_computed_floats_have_a_second_reading():
    delays = [{"tau": 0.3, "A": np.array([[COMPUTED]])}, {"tau": 0.1, "A": np.array([[0.1]])}]
    found = es.system(**STATE | {"A": "a*b"}, delays=delays, parameters={"a": COMPUTED, "b": 0.1})
    stored = stored_reading(found).equation
    tenth, bits = Fraction(1, 10), Fraction(COMPUTED)
    assert stored.delays == ((3 * tenth, ((bits,),)), (tenth, ((tenth,),)))
    assert stored.nominal == {"a": bits, "b": tenth}
    changed = es.system(found, parameters={"b": 2})
    assert stored_reading(changed).equation.nominal == {"a": bits, "b": 2}
    mixed = es.system(A=[[COMPUTED, "pi"], ["1 +/- 0.1", 0]], alpha=0.5)
    assert stored_reading(mixed).equation.matrix("A")[0][0] == bits
    for controller in (COMPUTED, control.tf([COMPUTED], [1, 0])):
        loop = es.system(tf="exp(-s)/s", controller=controller)
        assert stored_reading(loop).equation.controller.top[0][0] == bits


def test_the_matrix_of_a_delay_may_be_in_a_file(tmp_path):
    np.savez(tmp_path / "m.npz", A=[[-0.5]], Ad=[[0.25]])
    (tmp_path / "s.toml").write_text(
        'A = "m.npz:A"\nalpha = 0.5\nh = 0.1\n[[delays]]\ntau = 0.2\nA = "m.npz"'
    )
    assert es.load(tmp_path / "s.toml") == es.system(**STATE, delays={"tau": 0.2, "A": 0.25})
    assert files_named({"delays": '[{"tau": 1, "A": "d.csv"}]'}, "") == ["d.csv"]
