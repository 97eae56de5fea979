"""Keys in, a validated System out."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import NamedTuple, TypeAlias

from exactstab.model.errors import InputError, NoMember, NotPlain, located, quoted
from exactstab.model.notes import note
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
    spares: tuple[object, ...] = ()
    """Further values, in case there is no system at that one."""


Free: TypeAlias = Sequence[str | FreeName]
"""The keys and parameters that are about to be varied, and so need not be given."""


def build_system(given: Mapping[str, object], free: Free = ()) -> System:
    """The system with these keys, under their standard names. None leaves a key unset.

    It need not exist at the values that the `free` parameters are given, or at its own free gain.
    """
    names = [each for each in free if isinstance(each, FreeName)]
    own: Collection[str] = ()
    if names and given.get("parameters") is not None:
        with located("parameters"):
            own = settings_of(given["parameters"])
    unset = {each.name: each.stand_in for each in names if each.name not in own}
    try:
        return _with_stand_ins(given, free, unset)
    except NoMember as error:
        for settings in _other_settings(names, unset):
            with suppress(InputError):
                found = _with_stand_ins(given, free, settings)
                if settings.keys() - unset.keys():
                    note(f"There is no system at its own values, which are not needed ({error}).")
                return found
        raise
    except InputError:
        if unset:
            with suppress(InputError):  # The system may not use the name. The caller will say so.
                return _build(given, free)
        raise


def _other_settings(
    names: Sequence[FreeName], unset: Collection[str]
) -> Iterator[dict[str, object]]:
    """Stand-ins for some of the names. A value that was given is the last to be replaced."""
    choices = [
        [None] * (name not in unset) + [stand_in, *spares] for name, stand_in, spares in names
    ]
    for values in product(*choices):
        yield {each.name: value for each, value in zip(names, values) if value is not None}


def _with_stand_ins(given: Mapping[str, object], free: Free, values: dict[str, object]) -> System:
    found = _build(laid_over(given, {"parameters": values}) if values else given, free)
    return replace(found, stand_ins=(*found.stand_ins, *values))


def _build(given: Mapping[str, object], free: Free) -> System:
    keys = {key: value for key, value in given.items() if value is not None}
    if quoted(keys.get("memory"))[1:-1].lower() in ("inf", "+inf", "oo", "infinite", "infinity"):
        del keys["memory"]
    with located("floats"):
        binary = read_choice(keys.get("floats", "decimal"), ("decimal", "binary")) == "binary"
    with naming_filter(keys):
        as_text = with_filter_as_text(keys, lambda _: binary)
        try:
            return _system(as_text, binary, free)
        except NoMember:
            if "gain" not in free:
                raise
            found = _system(as_text, binary, free, any_gain=True)
    note("The loop is not well posed at its own gain.")
    return replace(found, stand_ins=(*found.stand_ins, "gain"))


def _system(keys: dict[str, object], binary: bool, free: Free, any_gain: bool = False) -> System:
    is_function = any(key in keys for key in FUNCTION_KEYS)
    stand_ins = {"memory": 1, "weight": 0} | ({} if is_function else {"alpha": 1})
    stand_ins = {key: value for key, value in stand_ins.items() if key in free and key not in keys}
    keys = keys | stand_ins
    if keys.keys().isdisjoint(EQUATION_KEYS):
        with suppress(NotPlain):
            found = _plain_system(keys, binary, is_function, any_gain)
            return replace(found, stand_ins=tuple(stand_ins))

    from exactstab.readers.systems.equations import equation_system  # Plain systems start faster.

    return replace(equation_system(keys, binary, any_gain), stand_ins=tuple(stand_ins))


def _plain_system(
    keys: Mapping[str, object], binary: bool, is_function: bool, any_gain: bool
) -> System:
    with located("feedback"):
        feedback = read_flag(keys.get("feedback", False))
    if is_function:
        return transfer_system(keys, binary, feedback, any_gain)
    return state_system(keys, binary)
