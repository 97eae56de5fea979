"""The keys that choose an operator, checked against each other."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from exactstab.model.errors import InputError, located, quoted
from exactstab.model.exact.digits import exact_text
from exactstab.model.operators import (
    FAMILIES,
    OPERATOR_KEYS,
    Operator,
    Scheme,
    family_of,
    operator_of,
)
from exactstab.model.operators.scheme import fixed_values
from exactstab.readers.tables.matrices import Sourced, read_vector
from exactstab.readers.tables.titles import require_default_scheme
from exactstab.readers.values.names import ARRAY_KEYS
from exactstab.readers.values.scalars import read_choice, read_flag, read_integer, read_rational

SCHEMES = tuple(str(scheme) for scheme in Scheme)


class _Given:
    """The value of one key, converted as its family asks."""

    def __init__(self, keys: Mapping[str, object], name: str, binary: bool) -> None:
        self._keys, self._value, self._binary = keys, keys[name], binary

    def quoted(self) -> str:
        return quoted(self._value)

    def is_beside(self, key: str) -> bool:
        return key in self._keys

    def flag(self) -> bool:
        return read_flag(self._value)

    def integer(self, least: int, most: int) -> int:
        return read_integer(self._value, least, most)

    def rational(self) -> Fraction:
        return read_rational(self._value, self._binary)

    def rationals(self) -> list[Fraction]:
        return _rationals(self._value, self._binary)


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
    """The operator of `scheme` with these keys. Its family says what is valid."""
    _require_one_family(keys, scheme)
    values: dict[str, Any] = {"alpha": alpha, **fixed_values(scheme)}
    flags_first = sorted(OPERATOR_KEYS.values(), key=lambda key: bool(key.metavar))
    for key in flags_first:
        with located(key.name):
            if key.name in keys:
                values[key.name] = key.read(_Given(keys, key.name, binary))
            elif key.if_missing and scheme in key.schemes:
                raise InputError(f"missing; {key.if_missing}")
    return operator_of(scheme, **family_of(scheme, **values).reconciled(values))


def _require_one_family(keys: Mapping[str, object], scheme: Scheme) -> None:
    for name, key in OPERATOR_KEYS.items():
        if name in keys and scheme not in key.schemes:
            raise InputError(
                f"{name}: does not go with scheme '{scheme}', only with {', '.join(key.schemes)}"
            )
    choosing = [family.keys[0].name for family in FAMILIES if family.keys]
    given = [name for name in choosing if name in keys]
    if len(given) > 1:
        raise InputError(f"{given[0]} and {given[1]}: give one approximation, not both")


def _rationals(value: object, binary: bool) -> list[Fraction]:
    return [read_rational(entry) for entry in read_vector(value, binary)]
