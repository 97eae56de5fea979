"""Keys in, a validated System out."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from exactstab.model.errors import InputError, NotPlain, located, quoted
from exactstab.model.system import System
from exactstab.readers.systems.filters import naming_filter, with_filter_as_text
from exactstab.readers.systems.states import state_system
from exactstab.readers.systems.transfers import FUNCTION_KEYS, transfer_system
from exactstab.readers.values.names import EQUATION_KEYS
from exactstab.readers.values.scalars import read_choice, read_flag
from exactstab.readers.values.settings import laid_over, settings_of


class FreeName(NamedTuple):
    """A parameter that the caller will vary, and a value that stands in if it is not set."""

    name: str
    stand_in: object


Free: TypeAlias = Sequence[str | FreeName]
"""The keys and parameters that are about to be varied, and so need not be given."""


def build_system(given: Mapping[str, object], free: Free = ()) -> System:
    """The system with these keys, under their standard names. None leaves a key unset."""
    unset = {each.name: each.stand_in for each in free if isinstance(each, FreeName)}
    if unset and given.get("parameters") is not None:
        with located("parameters"):
            own = settings_of(given["parameters"])
        unset = {name: value for name, value in unset.items() if name not in own}
    if not unset:
        return _build(given, free)
    try:
        found = _build(laid_over(given, {"parameters": unset}), free)
    except InputError:
        with suppress(InputError):  # The system may not use the name. The caller will say so.
            return _build(given, free)
        raise
    return replace(found, stand_ins=(*found.stand_ins, *unset))


def _build(given: Mapping[str, object], free: Free) -> System:
    keys = {key: value for key, value in given.items() if value is not None}
    if quoted(keys.get("memory"))[1:-1].lower() in ("inf", "+inf", "oo", "infinite", "infinity"):
        del keys["memory"]
    with located("floats"):
        binary = read_choice(keys.get("floats", "decimal"), ("decimal", "binary")) == "binary"
    with naming_filter(keys):
        return _system(with_filter_as_text(keys, lambda _: binary), binary, free)


def _system(keys: dict[str, object], binary: bool, free: Free) -> System:
    is_function = any(key in keys for key in FUNCTION_KEYS)
    stand_ins = {"memory": 1, "weight": 0} | ({} if is_function else {"alpha": 1})
    stand_ins = {key: value for key, value in stand_ins.items() if key in free and key not in keys}
    keys |= stand_ins
    if keys.keys().isdisjoint(EQUATION_KEYS):
        with suppress(NotPlain):
            return replace(_plain_system(keys, binary, is_function), stand_ins=tuple(stand_ins))

    from exactstab.readers.systems.equations import equation_system  # Plain systems start faster.

    return replace(equation_system(keys, binary), stand_ins=tuple(stand_ins))


def _plain_system(keys: Mapping[str, object], binary: bool, is_function: bool) -> System:
    with located("feedback"):
        feedback = read_flag(keys.get("feedback", False))
    return transfer_system(keys, binary, feedback) if is_function else state_system(keys, binary)
