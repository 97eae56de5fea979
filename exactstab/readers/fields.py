"""The fields beside `system` in a line of a batch."""

from collections.abc import Collection, Mapping

from exactstab.model.errors import InputError, quoted
from exactstab.readers.values.names import standard_name
from exactstab.readers.workspaces.variables import (
    key_resembled,
    one_line,
    unread_part,
    variables_of,
)

# What a case file says about its system. `delay` is an answer only among all three margins.
_ANSWERS = {
    "verdict",
    "roots_outside",
    "note",
    "over",
    "within",
    "stable",
    "answer",
    "zeros",
    "phase",
}
_MARGINS = {"gain", "phase", "delay"}


def notes_on_fields(fields: Mapping[str, object], given: Collection[str]) -> list[str]:
    """A note on each field that is neither a key nor an answer.

    Raises InputError for one that may be meant to change the system, whose keys are `given`.
    """
    answers = _ANSWERS | _MARGINS if fields.keys() >= _MARGINS else _ANSWERS
    for name in fields:
        key = standard_name(name)
        if key is not None and len(name) == 1 and name != key:  # k may well count the lines.
            raise _meant_as(name, key)
    others = {k: v for k, v in fields.items() if k not in answers and not standard_name(k)}
    notes = []
    for name, variable in variables_of(others).items():
        if part := unread_part(name, variable, lambda: None):
            raise InputError(
                f"{quoted(name)} beside 'system' looks like {part}; no verdict is given without "
                "it. If it is something else, rename it"
            )
        if key := key_resembled(name, variable, given):
            raise _meant_as(name, key)
        notes.append(f"ignored {quoted(name)}: {one_line(str(variable.read()))!r} beside 'system'")
    return notes


def _meant_as(name: str, key: str) -> InputError:
    return InputError(f"is {quoted(name)} beside 'system' meant as {key}? Rename it")
