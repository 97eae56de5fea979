"""MATLAB code as keys: a script, or one expression as a `tf`, with its scalars set or varied."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from fractions import Fraction

from exactstab.model.errors import InputError, located
from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.numbers import ZERO
from exactstab.model.notes import note
from exactstab.readers.scripts import linear
from exactstab.readers.scripts.arithmetic import Arithmetic
from exactstab.readers.scripts.evaluation import Spoiled
from exactstab.readers.scripts.lexer import statements_of
from exactstab.readers.scripts.linear import StateSpace, Transfer
from exactstab.readers.scripts.matlab import Binding, Script
from exactstab.readers.scripts.saving import behind, keys_of_script, workspace_of
from exactstab.readers.systems.building import Free, FreeName
from exactstab.readers.systems.parameters import read_interval, read_parameters
from exactstab.readers.values.names import standard_name
from exactstab.readers.values.scalars import read_flag, read_number
from exactstab.readers.values.settings import laid_over, settings_of
from exactstab.readers.workspaces.workspace import Workspace, keys_given


def script_workspace(text: str, place: str, varied: Collection[str]) -> Workspace:
    """The variables of the script that is called `place` in notes, with its own scalars.

    One that depends on a name that is set or `varied` elsewhere cannot be read.
    """
    return workspace_of(_followed(text, {}, ()), place, varied)


def script_keys(
    text: str, place: str, overrides: Mapping[str, object], free: Free, chosen: str | None
) -> dict[str, object]:
    """The system's keys. A parameter is None if its setting has been written into them."""
    script = _followed(text, overrides, free)
    keys = keys_of_script(script, place, keys_given(overrides, free, script.bindings), chosen)
    for name in (*script.names, *script.numbers):
        if name in script.bindings:
            source = script.bindings[name].source
            note(f"{place}: '{name}' is set or varied, in place of its value ({source})")
    words = set(re.findall(r"[A-Za-z]\w*", " ".join(map(str, keys.values()))))
    parameters: dict[str, object] = {
        name: exact_text(value) for name, value in script.defaults.items() if name in words
    }
    parameters |= dict.fromkeys(script.numbers.keys() & script.asked)
    return laid_over({"parameters": parameters}, keys) if parameters else keys


def _followed(
    text: str,
    keys: Mapping[str, object],
    free: Free,
    prepare: Callable[[Script], None] = lambda script: None,
) -> Script:
    """The script, in which the `parameters` and the `free` names replace its own scalars."""
    binary = str(keys.get("floats")).lower() == "binary"
    with located("parameters"):
        settings = settings_of(keys.get("parameters") or {})
        given = read_parameters({n: v for n, v in settings.items() if v is not None}, binary)
    varied = {each.name if isinstance(each, FreeName) else each for each in free}
    values = {
        each.name: sum(read_interval(each.stand_in, binary), ZERO) / 2
        for each in free
        if isinstance(each, FreeName)
    }
    values |= {name: parameter.middle for name, parameter in given.items()}
    fixed = {name: low for name, low, high in given.values() if low == high and name not in varied}
    statements = list(statements_of(text))

    def follow(names: set[str], numbers: dict[str, Fraction]) -> Script:
        kept = {name: value for name, value in values.items() if name not in numbers}
        script = Script(Arithmetic(kept, fixed), sorted(names - numbers.keys()), numbers)
        prepare(script)
        script.follow(statements)
        return script

    # As a name, Ki = 0 would leave the integrator that the number does not bring.
    numbers = {name: value for name, value in fixed.items() if not value}
    # To vary alpha or h is to vary the key, unless the script computes with that variable.
    doubtful = {name for name in varied - values.keys() if standard_name(name) == name}
    names = (varied | values.keys()) - doubtful
    script = follow(names, numbers)
    computed_with = doubtful & {binding.name for binding in behind(script.bindings.values())}
    if computed_with or script.exact.needed:
        numbers |= {name: fixed[name] for name in script.exact.needed}
        script = follow(names | computed_with, numbers)
    return script


def with_expression_read(keys: Mapping[str, object], key: str, free: Free) -> dict[str, object]:
    """The keys, with what the MATLAB expression under `key` builds in place of it."""

    def define_variables(script: Script) -> None:
        for name, period in (("s", ZERO), ("z", linear.UNSPECIFIED)):
            script.bindings[name] = Binding(
                name, Transfer(linear.variable(period), period), "", True
            )

    with located(key):
        if read_flag(keys.get("rounded") or False):
            raise InputError("rounded goes with a function as it was typed, not with MATLAB code")
        script = _followed(str(keys[key]), keys, free, define_variables)
        last = list(script.bindings.values())[-1]
        if isinstance(last.value, Spoiled):
            raise InputError(str(last.value))
        others = set(script.bindings.values()) - behind([last]) - {last}
        is_all_used = not (
            script.passed_over or script.remarks or any(each.source for each in others)
        )
        if not (isinstance(last.value, Transfer | StateSpace) and last.source and is_all_used):
            raise InputError("this must be one expression that builds a system")
        for text in (text for binding in script.bindings.values() for text in binding.notes):
            note(text)
        system = last.value
        if keys.get("controller") is not None or keys.get("feedback") is not None:
            system = replace(linear.as_transfer(script.exact, system), loop=None)
        built = linear.keys_of(system)
        period = built.get("h") if keys.get("h") is None else keys["h"]
        if built.get("h", period) != period and read_number(period) != read_number(built["h"]):
            raise InputError(f"its sampling period is {built['h']}, but h is {period}")
    if key == "controller":
        built["controller"] = built.pop("tf")
    own = {name: value for name, value in keys.items() if name != key and value is not None}
    if both := [name for name in "ABCD" if name in own and name in built]:
        raise InputError(f"{key} and {both[0]}: give a transfer function or matrices, not both")
    written_in = dict.fromkeys(script.numbers.keys() & script.asked)
    defaults = {name: exact_text(value) for name, value in script.defaults.items()}
    merged = laid_over(built | {"parameters": defaults}, own)
    merged = laid_over(merged, {"parameters": written_in})
    return merged | {"parameters": merged["parameters"] or None}
