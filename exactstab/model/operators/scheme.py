"""The schemes: what stands for s, before a family raises it to the power α or approximates that."""

from enum import StrEnum
from fractions import Fraction

from exactstab.model.exact.numbers import ONE, ZERO


class Scheme(StrEnum):
    FORWARD = "forward"
    BACKWARD = "backward"
    AL_ALAOUI = "al-alaoui"
    TUSTIN = "tustin"
    CONTINUOUS = "continuous"
    RATIONAL = "rational"
    DISCRETE = "discrete"


WITH_MEMORY = (Scheme.FORWARD, Scheme.BACKWARD)
SAMPLED = (*WITH_MEMORY, Scheme.AL_ALAOUI, Scheme.TUSTIN)

_TITLES = {Scheme.AL_ALAOUI: "Al-Alaoui", Scheme.TUSTIN: "Tustin"}
_FORMULAS = {
    Scheme.AL_ALAOUI: "((1+a)/h * (z-1)/(z+a))^alpha",
    Scheme.TUSTIN: "(2/h * (z-1)/(z+1))^alpha",
}


def title(scheme: Scheme) -> str:
    """The scheme's name in a report."""
    return _TITLES.get(scheme, str(scheme))


def fixed_values(scheme: Scheme) -> dict[str, Fraction]:
    """The period and the weight where no key gives them.

    The continuous scheme is Tustin's with h = 2, since s = (1-q)/(1+q) maps the circle to the axis.
    """
    return {
        "h": Fraction(2) if scheme is Scheme.CONTINUOUS else ONE,
        "weight": ONE if scheme in (Scheme.TUSTIN, Scheme.CONTINUOUS) else ZERO,
    }


def power_formula(scheme: Scheme, with_period: bool, difference: str = "(1 - 1/z)^alpha") -> str:
    """A sampled scheme's s^α as text. Forward and backward are built round `difference`."""
    if scheme in _FORMULAS:
        return _FORMULAS[scheme]
    shift = "z " if scheme is Scheme.FORWARD else ""
    period = " / h^alpha" if with_period else ""
    return shift + difference + period
