"""The keys that choose an operator, checked against each other."""

from collections.abc import Mapping
from fractions import Fraction

from exactstab.model import limits
from exactstab.model.errors import InputError, located, quoted
from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.exact.polynomial import Poly
from exactstab.model.operator import Operator, Scheme
from exactstab.readers.tables.matrices import Sourced, read_vector
from exactstab.readers.tables.titles import require_default_scheme
from exactstab.readers.values.names import ARRAY_KEYS
from exactstab.readers.values.scalars import read_choice, read_flag, read_integer, read_rational

SCHEMES = tuple(str(scheme) for scheme in Scheme)
SAMPLED = (Scheme.FORWARD, Scheme.BACKWARD, Scheme.AL_ALAOUI, Scheme.TUSTIN)
SCHEMES_OF = {
    "h": (*SAMPLED, Scheme.DISCRETE),
    "weight": (Scheme.AL_ALAOUI,),
    "memory": (Scheme.FORWARD, Scheme.BACKWARD),
    "cfe": (Scheme.AL_ALAOUI, Scheme.TUSTIN),
    "muir": (Scheme.TUSTIN,),
    "w_num": (Scheme.RATIONAL,),
    "w_den": (Scheme.RATIONAL,),
}


def read_scheme(keys: Mapping[str, object], default: Scheme) -> Scheme:
    """The scheme that is given, or else `default`, unless a title speaks against it."""
    if "scheme" in keys:
        with located("scheme"):
            return Scheme(read_choice(keys["scheme"], SCHEMES))
    for key in ARRAY_KEYS:
        value = keys.get(key)
        content = value.content if isinstance(value, Sourced) else value
        if isinstance(content, str):
            with located(key):
                require_default_scheme(content)
    return default


def read_orders(value: object, binary: bool = False) -> list[Fraction]:
    """One order or several, each strictly between 0 and 2."""
    orders = _rationals(value, binary)
    for index, order in enumerate(orders, 1):
        if not 0 < order < 2:
            place = f"entry {index} " if len(orders) > 1 else ""
            shown = quoted(exact_text(order))
            raise InputError(f"{place}must lie strictly between 0 and 2, not {shown}")
    return orders


def read_operator(
    keys: Mapping[str, object], scheme: Scheme, alpha: Fraction, binary: bool
) -> Operator:
    for key, schemes in SCHEMES_OF.items():
        if key in keys and scheme not in schemes:
            raise InputError(
                f"{key}: does not go with scheme '{scheme}', only with {', '.join(schemes)}"
            )
    if "cfe" in keys and "muir" in keys:
        raise InputError("cfe and muir: give one approximation, not both")
    with located("normalized"):
        normalized = read_flag(keys.get("normalized", False))
        if normalized and "memory" not in keys:
            raise InputError("needs a finite memory; set memory too")
    with located("h"):
        h = read_rational(keys["h"], binary) if "h" in keys else ONE
        if h <= 0:
            raise InputError(f"the sampling period must be positive, not {quoted(keys['h'])}")
    w_num, w_den = _read_fraction(keys, binary) if scheme is Scheme.RATIONAL else ((), ())
    return Operator(
        scheme,
        alpha,
        Fraction(2) if scheme is Scheme.CONTINUOUS else h,
        _read_weight(keys, scheme, binary),
        _read_length(keys, "memory", limits.MEMORY),
        normalized,
        _read_length(keys, "cfe", limits.APPROXIMATION_ORDER),
        _read_length(keys, "muir", limits.APPROXIMATION_ORDER),
        w_num,
        w_den,
    )


def _rationals(value: object, binary: bool) -> list[Fraction]:
    return [read_rational(entry) for entry in read_vector(value, binary)]


def _read_length(keys: Mapping[str, object], key: str, most: int) -> int | None:
    if key not in keys:
        return None
    with located(key):
        return read_integer(keys[key], 1, most)


def _read_weight(keys: Mapping[str, object], scheme: Scheme, binary: bool) -> Fraction:
    if scheme is not Scheme.AL_ALAOUI:
        return ONE if scheme in (Scheme.TUSTIN, Scheme.CONTINUOUS) else ZERO
    with located("weight"):
        if "weight" not in keys:
            raise InputError("missing; scheme 'al-alaoui' needs it (the classical value is 1/7)")
        weight = read_rational(keys["weight"], binary)
        if not 0 <= weight <= 1:
            raise InputError(f"must lie from 0 to 1, not {quoted(keys['weight'])}")
    return weight


def _read_fraction(
    keys: Mapping[str, object], binary: bool
) -> tuple[tuple[Fraction, ...], tuple[Fraction, ...]]:
    sides = []
    for key in ("w_num", "w_den"):
        with located(key):
            if key not in keys:
                raise InputError("missing; scheme 'rational' needs w_num and w_den")
            values = _rationals(keys[key], binary)
            if not any(values):
                raise InputError("must not be zero")
            if len(values) > limits.APPROXIMATION_ORDER + 1:
                raise InputError(f"the degree is above {limits.APPROXIMATION_ORDER}")
            sides.append(values[next(i for i, value in enumerate(values) if value) :])
    top, bottom = sides
    while not top[-1] and not bottom[-1]:
        del top[-1], bottom[-1]
    if len(top) == len(bottom) == 1:
        raise InputError("w_num and w_den: the operator is a constant; it must depend on z")
    if Poly.of(top[::-1]).gcd(Poly.of(bottom[::-1])).degree:
        raise InputError(
            "w_num and w_den: they share a factor, which may or may not be a mode of the system; "
            "cancel it"
        )
    return tuple(top), tuple(bottom)
