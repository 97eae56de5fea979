"""Models and matrices of sympy."""

import pytest

from exactstab import InputError, certify, system

sympy = pytest.importorskip("sympy")
lti = pytest.importorskip("sympy.physics.control")
s, p, k = sympy.symbols("s p k")


def tf(top, bottom):
    return lti.TransferFunction(top, bottom, s)


@pytest.mark.parametrize(
    ("model", "verdict"),
    [
        (lti.TransferFunction(1, p**2 + p + 1, p), "stable"),
        (tf(s - 1, s - 1), "unstable"),
        (lti.Series(tf(s - 1, s + 1), tf(1, s - 1)), "unstable"),
        (lti.Parallel(tf(1, s + 1), tf(1, s - 2)), "unstable"),
        (lti.Feedback(tf(2, s - 1), tf(1, 1)), "stable"),
        (lti.Feedback(tf(2, s + 1), tf(1, 1), 1), "unstable"),
    ],
)
def test_connections_keep_every_pole(model, verdict):
    assert certify(system(model)).verdict == verdict


@pytest.mark.parametrize(("gain", "verdict"), [(2, "stable"), (0.5, "unstable")])
def test_symbols_are_parameters(gain, verdict):
    for loop in (
        system(tf=tf(k, s - 1), feedback=True, parameters={k: gain}),
        system(tf(1, s - 1), controller=tf(k, 1), parameters={k: gain}),
        system(A=sympy.Matrix([[1 - k]]), scheme="continuous", alpha=1, parameters={k: gain}),
    ):
        assert certify(loop).verdict == verdict


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (lti.TransferFunction(1, p + s, p), "symbol 's'"),
        (tf(1, s + k), "needs a value"),
        (lti.Feedback(tf(-s, s + 1), tf(1, 1)), "not well posed"),
        (lti.TransferFunctionMatrix([[tf(1, s)]]), "TransferFunctionMatrix is not read"),
    ],
)
def test_refusals(model, cause):
    with pytest.raises(InputError, match=cause):
        system(model)


@pytest.mark.skipif(not hasattr(lti, "PIDController"), reason="new in sympy 1.14")
def test_a_pid_controller():
    assert system(lti.PIDController(1, 2, 3, 0, s)) == system(tf="(3s^2 + s + 2)/s")


@pytest.mark.parametrize("constant", [2, 0.5, sympy.sqrt(2), sympy.pi])
def test_a_polynomial_over_any_numbers(constant):
    found = system(characteristic=sympy.Poly(s**2 - constant, s))
    assert found == system(characteristic=f"s^2 - {constant}")


def test_a_state_space_model():
    model = lti.StateSpace(*(sympy.Matrix([[entry]]) for entry in (-1, 2, 3, 4)))
    assert system(model) == system(A=-1, B=2, C=3, D=4, alpha=1, scheme="continuous")


def test_a_variable_that_may_be_a_shift():
    q, Z = sympy.symbols("q Z")
    assert system(lti.TransferFunction(1, Z + 2, Z)) == system(tf="1/(z + 2)")
    assert "'q' was taken for s" in system(lti.TransferFunction(1, q + 2, q)).notes[0]
