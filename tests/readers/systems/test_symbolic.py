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
