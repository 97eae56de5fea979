"""What a file holds: a whole system, or the value of one key."""

import os
import re
import warnings
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, cast

from exactstab.model.errors import InputError, located
from exactstab.model.files import PathLike
from exactstab.model.notes import note, taking_notes
from exactstab.readers.binary.formats import BINARY_SUFFIXES, is_binary, parse_binary
from exactstab.readers.systems.building import Free
from exactstab.readers.tables.labels import require_no_counting_header
from exactstab.readers.tables.matrices import Sourced
from exactstab.readers.text.decoding import STDIN, decode, display_name, read_bytes
from exactstab.readers.texts import parse_text
from exactstab.readers.values.names import ARRAY_KEYS, canonical_keys, standard_name
from exactstab.readers.values.settings import read_table, settings_of
from exactstab.readers.workspaces.filters import are_sections
from exactstab.readers.workspaces.variables import Variable, variables_of
from exactstab.readers.workspaces.workspace import Workspace, keys_given

_SUFFIXES = "|".join([*BINARY_SUFFIXES, "csv|tsv|txt|dat|m|json|toml"])
_PART = r"[\w.]+|(?<=\.xls[xm]:)[^\n/\\]+"  # A workbook has parts such as My plant!B2:D4.
_REFERENCE = re.compile(rf"([^\n]*\.(?:{_SUFFIXES}))(?::({_PART}))?", re.IGNORECASE)


class _Script(NamedTuple):
    """MATLAB code. Its reader is imported on demand, to keep start-up short."""

    text: str


def file_and_name(path: PathLike) -> tuple[PathLike, str | None]:
    """The two parts of `FILE:NAME`. A file whose own name has such a colon stays whole."""
    name = os.fspath(path)
    match = _REFERENCE.fullmatch(name) or re.fullmatch(r"(.{2,}):([A-Za-z_][\w.]*)", name)
    if match is None or match[2] is None or os.path.exists(path):
        return path, None
    is_file = os.path.exists(match[1]) or _REFERENCE.fullmatch(match[1])
    return (match[1], match[2]) if is_file else (path, None)


def read_keys(
    path: PathLike, overrides: Mapping[str, object], free: Free = ()
) -> dict[str, object]:
    """The keys of a system file, or of the system NAME in `FILE:NAME`. A lone matrix gives A.

    In a script, the `parameters` of `overrides` and the `free` names replace its scalars.
    """
    path, chosen = file_and_name(path)
    place = display_name(path)
    content = _parse(path, place)
    if isinstance(content, _Script):
        from exactstab.readers.scripted import script_keys

        return script_keys(content.text, place, overrides, free, chosen)
    if isinstance(content, dict) and chosen is not None:
        content = Workspace(place, variables_of(content))
    if isinstance(content, Workspace):
        return content.keys(keys_given(overrides, free, content.variables), chosen)
    if chosen is not None:
        raise InputError(f"it has no named variables, so there is no '{chosen}' to choose")
    if _is_small(content) and are_sections(Variable(lambda: content)):
        raise InputError(
            "the array looks like second-order sections, which can be given as --sos FILE; "
            "if it is the state matrix, give it as -A FILE"
        )
    return canonical_keys(content.items()) if isinstance(content, dict) else {"A": content}


def _is_small(content: object) -> bool:
    """Whether it may be a 6 x 6 matrix, so that reading it twice is worth while."""
    if isinstance(content, str):
        return len(content) < 4000
    return getattr(content, "shape", None) == (6, 6)


def with_files_read(
    keys: Mapping[str, object], folder: str = "", varied: Collection[str] = ()
) -> dict[str, object]:
    """The keys, with what each file holds in place of its name.

    `varied` holds the names that are set or varied, besides the `parameters` of the keys.
    """
    names = {*names_set(keys), *varied}
    return _with_arrays_mapped(keys, lambda key, value: resolved(key, value, folder, names))


def names_set(keys: Mapping[str, object]) -> list[str]:
    """The names of the `parameters`. Bad ones are reported when the system is built."""
    with suppress(InputError):
        if keys.get("parameters") is not None:
            settings = settings_of(keys["parameters"])
            return [name for name, setting in settings.items() if setting is not None]
    return []


def _with_arrays_mapped(
    keys: Mapping[str, object], image: Callable[[str, object], object]
) -> dict[str, object]:
    """`image` gets each value that may name a file. A delay's matrix is Ad, never a file's A."""

    def delay(entry: object) -> object:
        if not isinstance(entry, Mapping):
            return entry
        return {k: image("Ad", v) if k in ("A", "a") else v for k, v in entry.items()}

    mapped = dict(keys)
    for name, value in keys.items():
        if standard_name(name) in ARRAY_KEYS:
            mapped[name] = image(name, value)
        elif standard_name(name) == "delays":
            with located("delays"):
                table = read_table(value)
                is_list = isinstance(table, list | tuple)
                mapped[name] = list(map(delay, cast(Any, table))) if is_list else delay(table)
    return mapped


def resolved(key: str, value: object, folder: str, varied: Collection[str] = ()) -> object:
    """`value`, or what it names if it is `FILE` or `FILE:VARIABLE`, relative to `folder`."""
    reference = _reference(value, folder)
    if reference is None:
        return value
    name, variable = reference
    place = display_name(name)
    with located(key), located(place):
        content = _parse(_path(name, folder), place)
        if isinstance(content, _Script):
            from exactstab.readers.scripted import script_workspace

            content = script_workspace(content.text, place, varied)
        if isinstance(content, dict):
            content = Workspace(place, variables_of(content))
        if isinstance(content, Workspace):
            content = content.pick(key, variable)
        elif variable is not None:
            note(f"{place}: it has no named variables, so all of it was read for ':{variable}'")
        if key == "C" and isinstance(content, str):
            require_no_counting_header(content)
    return Sourced(place, content)


def files_named(keys: Mapping[str, object], folder: str) -> list[str]:
    """The paths of the files that reading these keys would open."""
    values: list[object] = []
    with suppress(InputError):  # Bad delays are reported when the system is read.
        _with_arrays_mapped(keys, lambda _, value: values.append(value))
    references = filter(None, (_reference(value, folder) for value in values))
    return [_path(name, folder) for name, _ in references]


def files_named_in(path: str, overridden: Mapping[str, object]) -> list[str]:
    """The paths of the files that the system file names. A bad file names none."""
    try:
        with taking_notes(), warnings.catch_warnings(action="ignore"):
            keys = read_keys(path, overridden)
    except InputError:
        return []
    own = {key: value for key, value in keys.items() if key not in overridden}
    return files_named(own, os.path.dirname(path))


def _reference(value: object, folder: str) -> tuple[str, str | None] | None:
    """The file and the variable that `value` names, if it is a name."""
    if isinstance(value, os.PathLike):
        return os.fspath(value), None
    if not isinstance(value, str) or len(value) > 4096:
        return None
    if match := _REFERENCE.fullmatch(value.strip()):
        return match[1], match[2]
    is_file = re.search("[A-Za-z]{2}", value) and os.path.isfile(os.path.join(folder, value))
    return (value, None) if value == STDIN or is_file else None


def _path(name: str, folder: str) -> str:
    return name if name == STDIN else os.path.join(folder, os.path.expanduser(name))


def _parse(path: PathLike, place: str) -> object:
    """A dictionary of keys, a workspace, a script, or a matrix as an array or as text."""
    data, suffix = read_bytes(path), os.path.splitext(path)[1].lower()
    if is_binary(data, suffix):
        return parse_binary(data, suffix, place)
    text = decode(data)
    content = parse_text(text, suffix, place)
    return _Script(text) if content is None else content
