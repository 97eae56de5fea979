"""The two doors for a system: keys from Python, and a file."""

import os
from collections.abc import Mapping, Sequence

from exactstab.model.errors import located
from exactstab.model.files import PathLike
from exactstab.model.system import System
from exactstab.readers.documents import parse_json, parse_toml
from exactstab.readers.keys import canonical_keys
from exactstab.readers.systems import build_system
from exactstab.readers.text import decode, read_bytes


def system(**keys: object) -> System:
    """A system from the keys of a system file. Raises InputError for bad input.

    >>> system(A=[[0.6, -1.45], [1, -1]], alpha=0.77, memory=20)
    system(A=[['0.6', '-1.45'], ['1', '-1']], alpha='0.77', scheme='forward', memory=20)
    """
    return read_system(None, keys)


def load(path: PathLike, /, **overrides: object) -> System:
    """The system in a file. `overrides` replace the file's keys, and None removes one."""
    return read_system(path, overrides)


def read_system(
    path: PathLike | None,
    overrides: Mapping[str, object],
    free: Sequence[str] = (),
    folder: str = "",
) -> System:
    """A missing key that is named in `free` gets a stand-in, for the caller to vary."""
    changes = canonical_keys(overrides.items())
    if path is None:
        return build_system(changes, free)
    with located(os.fspath(path)):
        return build_system(canonical_keys(_read_document(path).items()) | changes, free)


def _read_document(path: PathLike) -> dict[str, object]:
    text = decode(read_bytes(path))
    is_json = os.fspath(path).lower().endswith(".json") or text.lstrip().startswith("{")
    return parse_json(text) if is_json else parse_toml(text)
