"""The modulus in the line `Nearest` is that of the equation as the report shows it."""

import mpmath
import numpy as np
import pytest

import exactstab as es

PERIOD = 0.1
Q = np.exp(-1j * np.linspace(0, np.pi, 20_001))


def half_derivative(scheme, length):
    """Of order 1/2, on the unit circle: mpmath's Padé approximant, or Muir's recursion."""
    if scheme == "cfe":
        series = mpmath.taylor(lambda q: mpmath.sqrt((1 - q) / (1 + q)), 0, 2 * length)
        sides = [list(map(float, side)) for side in mpmath.pade(series, length, length)]
    else:
        sides = [np.ones(1), np.ones(1)]
        for n in range(1, length + 1):
            padded = [np.append(side, 0) for side in sides]
            sides = [f - n % 2 * order / n * f[::-1] for f, order in zip(padded, (0.5, -0.5))]
    top, bottom = (np.polyval(side[::-1], Q) for side in sides)
    return (2 / PERIOD) ** 0.5 * top / bottom


@pytest.mark.parametrize(("scheme", "length"), [("cfe", 3), ("muir", 5)])
@pytest.mark.parametrize(
    ("keys", "shown"),
    [
        (
            {"A": "[-1 1; 0 -2]", "alpha": 0.5, "delays": [{"tau": 0.2, "A": "[0.5 0; 0 0]"}]},
            lambda w: (w + 1 - 0.5 * Q**2) * (w + 2),
        ),
        # The numerator sets the base order, and is improper.
        (
            {"tf": "s^2.5/(s + 1 - 0.5exp(-0.2s))^2"},
            lambda w: (w**2 + 1 - 0.5 * Q**2) ** 2,
        ),
        ({"tf": "exp(-0.2s)/(s^0.5 + 1)", "feedback": True}, lambda w: 1 + Q**2 / (w + 1)),
    ],
    ids=["states", "tf", "loop"],
)
def test_denominators_of_the_operator_are_not_cleared(keys, shown, scheme, length):
    result = es.certify(es.system(**keys, scheme="tustin", h=PERIOD, **{scheme: length}))
    least = abs(shown(half_derivative(scheme, length))).min()
    assert float(result.to_dict()["nearest"]["modulus"]) == pytest.approx(least, rel=0.01)
