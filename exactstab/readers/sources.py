"""The two doors for a system: keys and objects from Python, and a file."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

from exactstab.model.errors import InputError, located
from exactstab.model.files import PathLike
from exactstab.model.notes import taking_notes
from exactstab.model.system import System
from exactstab.readers.files import read_keys, resolved
from exactstab.readers.keys import ARRAY_KEYS, canonical_keys
from exactstab.readers.models import is_model, keys_of_model
from exactstab.readers.systems import build_system
from exactstab.readers.text import display_name


def system(model: object = None, /, **keys: object) -> System:
    """A system from the keys of a system file. Raises InputError for bad input.

    `model` may be a system, a dictionary of keys, or a state-space or transfer-function object of
    python-control or scipy.signal. The keys then override its own, and None removes one.
    """
    changes = canonical_keys(keys.items())
    if model is None and is_model(changes.get("tf")):
        model = changes.pop("tf")
    if model is None:
        return read_system(None, changes)
    if is_model(model):
        own = keys_of_model(model, changes)
    elif isinstance(model, System | Mapping):
        own = canonical_keys((model.to_dict() if isinstance(model, System) else model).items())
    else:
        raise InputError(
            f"a {type(model).__name__} is not a model; give a matrix as A=..., text as tf=..., "
            "or a file to exactstab.load"
        )
    return read_system(None, own | changes)


def load(path: PathLike, /, **overrides: object) -> System:
    """The system in a file. `overrides` replace the file's keys, and None removes one."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, found {type(path).__name__}")
    return read_system(path, overrides)


def read_system(
    path: PathLike | None,
    overrides: Mapping[str, object],
    free: Sequence[str] = (),
    folder: str = "",
) -> System:
    """The system of a file, if there is one, with `overrides` laid over it.

    File names in `overrides` are relative to `folder`. A missing key that is named in `free` gets
    a stand-in, for the caller to vary.
    """
    with taking_notes() as notes:
        found = _read(path, overrides, free, folder)
    return replace(found, notes=tuple(notes)) if notes else found


def _read(
    path: PathLike | None, overrides: Mapping[str, object], free: Sequence[str], folder: str
) -> System:
    changes = _with_files_read(canonical_keys(overrides.items()), folder)
    if path is None:
        return build_system(changes, free)
    with located(display_name(path)):
        own = read_keys(path, changes)
        own = {key: value for key, value in own.items() if key not in changes}
        return build_system(_with_files_read(own, os.path.dirname(path)) | changes, free)


def _with_files_read(keys: dict[str, object], folder: str) -> dict[str, object]:
    return {
        k: resolved(k, value, folder) if k in ARRAY_KEYS else value for k, value in keys.items()
    }
