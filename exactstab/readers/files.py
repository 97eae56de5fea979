"""What a file holds: a whole system, or the value of one key."""

import os
import re
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from difflib import get_close_matches
from functools import partial
from typing import TypeAlias

from exactstab.model.errors import InputError, InputWarning, located, quoted
from exactstab.model.files import PathLike
from exactstab.readers.documents import parse_json, parse_toml
from exactstab.readers.keys import KEYS, canonical_keys, standard_name
from exactstab.readers.matrices import Sourced
from exactstab.readers.text import STDIN, decode, display_name, read_bytes

_Variables: TypeAlias = Mapping[str, Callable[[], object]]

_SUFFIXES = "mat|npy|npz|csv|tsv|txt|dat|m|json|toml"
_REFERENCE = re.compile(rf"([^\n]*\.(?:{_SUFFIXES}))(?::(\w+))?", re.IGNORECASE)
# `A = 1.0e+03 *` begins a display, not a script.
_ASSIGNED = re.compile(r"(?m)(?:^|;)[ \t]*+([A-Za-z]\w*+)[ \t]*+=[ \t]*+(?![\d.e+-]++ ?\*\s*?$)\S")
# Names that people give to the period and the memory, and that must not be passed over.
_USUAL_NAMES = {"h": "T|(?i:t_?[sp]|dt)", "memory": "J|L|(?i:j_?bar)"}


def read_keys(path: PathLike, overridden: Mapping[str, object]) -> dict[str, object]:
    """The keys of a system file. A file with just a matrix gives A."""
    content = _parse(path)
    if isinstance(content, _Workspace):
        return content.keys(display_name(path), overridden)
    return canonical_keys(content.items()) if isinstance(content, dict) else {"A": content}


def resolved(key: str, value: object, folder: str) -> object:
    """`value`, or what it names if it is `FILE` or `FILE:VARIABLE`, relative to `folder`."""
    if isinstance(value, os.PathLike):
        name, variable = os.fspath(value), None
    elif not isinstance(value, str) or len(value) > 4096:
        return value
    elif match := _REFERENCE.fullmatch(value.strip()):
        name, variable = match[1], match[2]
    elif value == STDIN or (
        re.search("[A-Za-z]{2}", value) and os.path.isfile(os.path.join(folder, value))
    ):
        name, variable = value, None
    else:
        return value
    with located(key), located(display_name(name)):
        content = _parse(name if name == STDIN else os.path.join(folder, os.path.expanduser(name)))
        if isinstance(content, dict):
            content = _Workspace({k: partial(content.get, k) for k in content})
        if isinstance(content, _Workspace):
            content = content.pick(key, variable)
    return Sourced(display_name(name), content)


def _parse(path: PathLike) -> object:
    """A dictionary of keys, a workspace, or a matrix as an array or as text."""
    data, suffix = read_bytes(path), os.path.splitext(path)[1].lower()
    if data.startswith((b"\x93NUMPY", b"PK\x03\x04", b"MATLAB 5", b"MATLAB 7")) or suffix in (
        ".npy",
        ".npz",
        ".mat",
    ):
        from exactstab.readers import binary  # NumPy is slow to load

        if data.startswith(b"PK") or suffix == ".npz":
            return _Workspace(binary.parse_npz(data))
        if data.startswith(b"\x93") or suffix == ".npy":
            return binary.parse_npy(data)
        return _Workspace(binary.parse_mat(data))
    text = decode(data)
    if not text.strip():
        raise InputError("the file is empty")
    bare = re.sub(r"(?m)^[ \t]*+(#|//).*+", "", text)
    if bare.lstrip().startswith("{") or (suffix == ".json" and not bare.lstrip().startswith("[")):
        return parse_json(bare)
    if suffix == ".toml":
        return parse_toml(text)
    assignments = _ASSIGNED.findall(text[: 2**20])
    if suffix == ".m" or (set(assignments) - {"sep"} and "array(" not in text):
        if suffix != ".m":
            with suppress(InputError):
                return parse_toml(text)

        from exactstab.readers.mfiles import parse_script

        return _Workspace({name: found.value for name, found in parse_script(text).items()})
    return text


class _Workspace:
    """Saved variables, among which there may be some that have nothing to do with the system."""

    def __init__(self, variables: _Variables) -> None:
        self.variables = variables

    def _value(self, name: str) -> object:
        with located(name):
            return self.variables[name]()

    def _used(self) -> dict[str, str]:
        """The variable for each key. Of `A` and `a`, the exact spelling is meant."""
        names = [name for name in self.variables if standard_name(name)]
        exact = {name.lower() for name in names if name in KEYS}
        names = [name for name in names if name in KEYS or name.lower() not in exact]
        return {key: str(name) for key, name in canonical_keys((n, n) for n in names).items()}

    def pick(self, key: str, variable: str | None) -> object:
        if variable is None and len(self.variables) == 1:
            (only,) = self.variables
            variable = only if standard_name(only) in (None, key, "A") else None
        variable = variable or self._used().get(key)
        if variable not in self.variables:
            names = ", ".join(map(quoted, list(self.variables)[:10])) or "none"
            raise InputError(
                f"no variable {variable or key}; it has {names}. Choose one as FILE:VARIABLE"
            )
        return self._value(variable or "")

    def keys(self, place: str, overridden: Mapping[str, object]) -> dict[str, object]:
        used = self._used()
        if not used and len(self.variables) == 1:
            used = {"A": next(iter(self.variables))}
        ignored = [name for name in self.variables if name not in used.values()]
        for key in (key for key in KEYS if key not in used and key not in overridden):
            similar = (
                get_close_matches(key, [n.lower() for n in ignored], cutoff=0.75)
                if len(key) > 3
                else []
            )
            for name in ignored:
                if name.lower() in similar or re.fullmatch(_USUAL_NAMES.get(key, ""), name):
                    raise InputError(
                        f"is the variable {quoted(name)} meant as {key}? Rename it, or give --{key}"
                    )
        if ignored:
            names = ", ".join(map(quoted, ignored[:10])) + ", ..." * (len(ignored) > 10)
            warnings.warn(f"{place}: ignored the variables {names}", InputWarning, stacklevel=2)
        for key, name in used.items():
            # In a workspace k may well be a counter, and H a Hessian.
            if len(name) == 1 and name != key and name.lower() in "hk" and key not in overridden:
                message = f"{place}: read the variable {quoted(name)} as {key}"
                warnings.warn(message, InputWarning, stacklevel=2)
        found = {key: self._value(name) for key, name in used.items() if key not in overridden}
        # MATLAB writes [] for a matrix that is not there.
        return {key: value for key, value in found.items() if key == "A" or not _is_empty(value)}


def _is_empty(value: object) -> bool:
    return (
        value.replace(" ", "") == "[]" if isinstance(value, str) else getattr(value, "size", 1) == 0
    )
