"""Which operator the keys of a proof's system stand for."""

from fractions import Fraction
from typing import Any

from exactstab.checker.kernel.hints import integer, listed, rational, require
from exactstab.checker.operators.base import Operator
from exactstab.checker.operators.infinite import Infinite
from exactstab.checker.operators.rational import DISCRETE, Muir, Pade, Rational
from exactstab.checker.operators.truncated import Truncated

KEYS_OF_SCHEME = {
    "forward": ("alpha", "h", "memory", "normalized"),
    "backward": ("alpha", "h", "memory", "normalized"),
    "al-alaoui": ("alpha", "h", "weight", "cfe"),
    "tustin": ("alpha", "h", "cfe", "muir"),
    "continuous": ("alpha",),
    "rational": ("alpha", "w_num", "w_den"),
    "discrete": ("h",),
}
SAMPLED = ("forward", "backward", "al-alaoui", "tustin")
_APPROXIMATIONS = {"cfe": Pade, "muir": Muir}


def allowed_keys(system: Any) -> frozenset[str]:
    """The keys of the operator that go with the system's scheme."""
    require(type(system) is dict, "expected an object")
    require(system.get("scheme") in list(KEYS_OF_SCHEME), "missing or unknown scheme")
    return frozenset(["scheme", *KEYS_OF_SCHEME[system["scheme"]]])


def default_settings(system: dict[str, Any]) -> dict[str, str | None]:
    """The period and the weight where no key gives them. Al-Alaoui's weight must be given."""
    scheme = system["scheme"]
    weights = {"tustin": "1", "continuous": "1", "al-alaoui": None}
    return {"h": "2" if scheme == "continuous" else "1", "weight": weights.get(scheme, "0")}


def operator_of(system: dict[str, Any], alpha: Fraction, h: Fraction, weight: Fraction) -> Operator:
    """For a system whose keys are known to fit its scheme."""
    scheme = system["scheme"]
    require(0 < alpha < 2 and h > 0 and 0 <= weight <= 1, "alpha, h or weight is out of range")
    if scheme == "discrete":
        return DISCRETE
    if scheme == "rational":
        return _read_rational(system, alpha)
    normalized = system.get("normalized", False)
    is_valid = normalized is False or (normalized is True and "memory" in system)
    require(is_valid, "normalized is wrong")
    settings: dict[str, Any] = {
        "forward": scheme == "forward",
        "alpha": (alpha, alpha),
        "h": (h, h),
        "weight": (weight, weight),
    }
    if "memory" in system:
        memory = integer(system["memory"], 1, 10**15)
        return Truncated(memory=(memory, memory), normalized=normalized, **settings)
    given = [key for key in _APPROXIMATIONS if key in system]
    require(len(given) < 2, "cfe and muir contradict each other")
    if given:
        return _APPROXIMATIONS[given[0]](order=integer(system[given[0]], 1, 200), **settings)
    return Infinite(**settings)


def _read_rational(system: dict[str, Any], alpha: Fraction) -> Rational:
    sides = [[rational(c) for c in listed(system[key], 1, 201)] for key in ("w_num", "w_den")]
    require(sides[0][0] and sides[1][0], "w_num or w_den starts with 0")
    size = max(map(len, sides))
    padded = tuple((Fraction(0),) * (size - len(side)) + tuple(side) for side in sides)
    return Rational(alpha=(alpha, alpha), order=size - 1, coefficients=padded)
