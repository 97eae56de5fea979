"""What a family says about each of its keys, and the two keys that families share."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, Protocol

from exactstab.model.errors import InputError
from exactstab.model.operators.scheme import SAMPLED, Scheme


class Given(Protocol):
    """One key's value as the user gave it. The readers convert it, or raise InputError."""

    def quoted(self) -> str: ...
    def is_beside(self, key: str) -> bool: ...
    def flag(self) -> bool: ...
    def integer(self, least: int, most: int) -> int: ...
    def rational(self) -> Fraction: ...
    def rationals(self) -> list[Fraction]: ...


class Key(NamedTuple):
    """A key of a system file, which is also an argument, an option and a field of the operator."""

    name: str
    schemes: tuple[Scheme, ...]
    """Those that it goes with."""
    read: Callable[[Given], object]
    """The field's value. Raises InputError if it is not valid."""
    metavar: str
    """What stands for the value in the option's help; nothing for a flag."""
    help: str
    if_missing: str = ""
    """Why its schemes need it, if they do."""


def _read_period(given: Given) -> Fraction:
    period = given.rational()
    if period <= 0:
        raise InputError(f"the sampling period must be positive, not {given.quoted()}")
    return period


def _read_weight(given: Given) -> Fraction:
    weight = given.rational()
    if not 0 <= weight <= 1:
        raise InputError(f"must lie from 0 to 1, not {given.quoted()}")
    return weight


PERIOD = Key(
    "h", (*SAMPLED, Scheme.DISCRETE), _read_period, "PERIOD", "Sampling period.  [default: 1]"
)
WEIGHT = Key(
    "weight",
    (Scheme.AL_ALAOUI,),
    _read_weight,
    "A",
    "Weight of the Al-Alaoui operator, from 0 to 1.",
    if_missing="scheme 'al-alaoui' needs it (the classical value is 1/7)",
)
