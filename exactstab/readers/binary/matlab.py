"""MATLAB's data files. SciPy reads plain ones, and mat-io those with objects and version 7.3."""

import io
import os
import struct
import sys
import tempfile
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from exactstab.model import limits
from exactstab.model.errors import InputError, TooLarge
from exactstab.model.extras import require_extra
from exactstab.readers.binary.arrays import plain, require_few
from exactstab.readers.binary.objects import SAVE_PLAIN, SavedObject, is_system_class, model_of
from exactstab.readers.values.names import standard_name
from exactstab.readers.workspaces.variables import UnreadModel, Variable, variables_of
from exactstab.runtime.supervision import Stopped, supervised

_MAT_SECONDS = 20
_HEADER_BYTES = 128
_DEEPEST = 40


def parse_mat(data: bytes) -> dict[str, Variable]:
    """The fields of a lone struct count as variables; those of others are `struct.field`."""
    if data.startswith((b"\x89HDF", b"# Created by Octave")):
        kind = "an Octave text" if data.startswith(b"#") else "a plain HDF5"
        raise InputError(f"{kind} file cannot be read; export it with {SAVE_PLAIN}")
    loadmat = require_extra("scipy.io", "mat").loadmat
    if not _is_hdf(data):
        _require_small_unpacked(data)
    try:
        # The readers can crash on a damaged file, so they get a process of their own.
        with tempfile.TemporaryDirectory() as folder:
            (found,) = supervised(partial(_load_mat, loadmat, data, folder), _MAT_SECONDS)
    except Stopped:
        raise InputError("not a valid .mat file: it could not be read") from None
    while len(found) == 1 and isinstance(only := next(iter(found.values())), dict):
        found = only
    has_system = any(standard_name(name) in ("A", "tf") for name in found)
    return variables_of(_with_models(found, has_system))


def _with_models(values: dict[str, object], has_system: bool) -> dict[str, object]:
    """Beside a system in plain variables, an object that cannot be read is not the default."""
    converted = dict(values)
    for name, value in values.items():
        if isinstance(value, dict):
            converted[name] = _with_models(value, has_system)
        elif isinstance(value, SavedObject):
            try:
                converted[name] = model_of(value)
            except InputError as error:
                converted[name] = error if has_system else UnreadModel(str(error))
    return converted


def _is_hdf(data: bytes) -> bool:
    return data.startswith(b"MATLAB 7.3") or data[512:516] == b"\x89HDF"


def _elements(data: bytes) -> Iterator[tuple[int, bytes]]:
    """The type and the bytes, tag included, of each variable of a version 5 file."""
    order, position = "<" if data[126:128] == b"IM" else ">", _HEADER_BYTES
    while data.startswith(b"MATLAB") and position + 8 <= len(data):
        kind, length = struct.unpack_from(order + "II", data, position)
        yield kind, data[position : position + 8 + length]
        position += 8 + length


def _require_small_unpacked(data: bytes) -> None:
    """Count what the compressed elements unpack to."""
    room = 2 * limits.FILE_BYTES
    for kind, element in _elements(data):
        packed, inflater = element[8:], zlib.decompressobj()
        while kind == 15 and packed and not inflater.eof:
            try:
                room -= len(inflater.decompress(packed, 2**24))
            except zlib.error:
                raise InputError("not a valid .mat file: its compressed data is damaged") from None
            if room < 0:
                raise TooLarge(f"it unpacks to more than {2 * limits.FILE_BYTES >> 20} MiB")
            packed = inflater.unconsumed_tail


def _load_mat(loadmat: Callable[..., Any], data: bytes, folder: str) -> Iterator[dict[str, object]]:
    # Objects are kept in a part of their own, to which the header points.
    has_objects = data.startswith(b"MATLAB") and bool(data[116:124].strip(b"\0 "))
    matio = require_extra("matio", "mat") if has_objects or _is_hdf(data) else None
    _limit_memory()
    try:
        with warnings.catch_warnings(action="ignore"):
            loaded = None
            if _is_hdf(data):
                _require_self_contained(data)
                loaded = _load_with_objects(matio, data, folder)
            elif has_objects:
                with suppress(Exception):  # SciPy may still read the variables beside the objects.
                    loaded = _load_with_objects(matio, data, folder)
            if loaded is None:
                loaded = loadmat(io.BytesIO(data))
                if _is_opaque(loaded.get("None")):
                    del loaded["None"]
                    loaded |= _opaque_variables(loadmat, data)
        yield {
            name: _converted(value) for name, value in loaded.items() if not name.startswith("__")
        }
    except MemoryError:
        raise TooLarge(
            f"it is too large to unpack; save just the system with {SAVE_PLAIN}"
        ) from None
    except Exception as error:
        raise InputError(f"not a valid .mat file: {str(error)[:100]!a}") from None


def _limit_memory() -> None:
    """A damaged header may ask for any amount of memory."""
    if sys.platform == "linux":
        import resource

        with open("/proc/self/statm") as status:
            most = int(status.read().split()[0]) * resource.getpagesize() + 2**29
        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        resource.setrlimit(resource.RLIMIT_AS, (most if hard < 0 else min(most, hard), hard))


def _load_with_objects(matio: Any, data: bytes, folder: str) -> Any:
    path = os.path.join(folder, "copy.mat")  # It takes only a path, and the data may be stdin's.
    with open(path, "wb") as copy:
        copy.write(data)
    return matio.load_from_mat(path)


def _require_self_contained(data: bytes) -> None:
    """HDF5 lets a file draw on other files, which MATLAB never does."""
    import h5py

    with h5py.File(io.BytesIO(data), "r") as file:

        def leads_out(name: str, link: object) -> bool | None:
            if not isinstance(link, h5py.HardLink):
                return True
            item = file[name]
            return (
                isinstance(item, h5py.Dataset) and bool(item.external or item.is_virtual)
            ) or None

        if file.visititems_links(leads_out):
            raise ValueError("it refers to other files")


def _is_opaque(value: object) -> bool:
    return type(value).__name__ == "MatlabOpaque"


def _opaque_variables(loadmat: Callable[..., Any], data: bytes) -> dict[str, object]:
    """Strings and other class objects by name. SciPy 1.17 calls each "None", and keeps one."""
    found: dict[str, object] = {}
    for _, element in _elements(data):
        value = loadmat(io.BytesIO(data[:_HEADER_BYTES] + element), variable_names=["None"])
        if _is_opaque(value.get("None")):
            found[value["None"][0]["s0"].decode("latin1")] = value["None"]
    return found


def _converted(value: Any, depth: int = 0) -> object:
    """An array, a text, a dictionary for a struct, an object, or the error to raise on its use."""
    if depth > _DEEPEST:
        return InputError("it is nested too deeply")
    if _is_opaque(value) or hasattr(value, "classname"):
        return _object(value, depth)
    if type(value).__name__ == "MatlabCanonicalEmpty":  # A field or cell that was never assigned.
        return np.empty((0, 0))
    if type(value).__name__ == "MatlabFunction" or not hasattr(value, "dtype"):
        return InputError(f"a {type(value).__name__} is not a matrix; save plain numbers")
    try:
        require_few(value.shape)
    except TooLarge as error:
        return error
    if hasattr(value, "check_format"):  # A sparse index out of range would be followed blindly.
        value.check_format(full_check=True)
    array = value.toarray() if hasattr(value, "toarray") else value
    if array.dtype.names and array.size == 1:
        fields = {name: array.flat[0][name] for name in array.dtype.names}
        return {name: _converted(field, depth + 1) for name, field in fields.items()}
    if array.dtype.kind == "T":  # MATLAB's strings in double quotes.
        return str(array.flat[0]) if array.size == 1 else InputError("it holds several strings")
    if array.dtype.hasobject:
        if array.size == 1:  # tfdata and zpkdata put each vector in a cell of its own.
            return _converted(array.flat[0], depth + 1)
        return InputError("a cell or struct array is not a matrix")
    return plain(array.astype("u1") if array.dtype == bool else array)


def _object(value: Any, depth: int) -> object:
    fields, names = (
        getattr(value, "properties", None),
        getattr(getattr(value, "dtype", None), "names", None),
    )
    if hasattr(value, "classname"):
        class_name = str(value.classname)
        if names and value.size == 1:  # A class in the old style is a struct with a name.
            fields = {name: value.flat[0][name] for name in names}
    elif "_Class" in (names or ()):  # SciPy finds only the name of the class: here from 1.18 on.
        class_name = str(value.flat[0]["_Class"])
    else:
        class_name = value[0]["s2"].decode("latin1") if "s2" in (names or ()) else "unknown"
    if class_name == "string":
        return InputError(
            "a MATLAB string in double quotes cannot be read from this file; save it in single "
            "quotes or with char(...), or give it as an option"
        )
    if not is_system_class(class_name):
        return InputError(f"an object of the class {class_name!a} is not a matrix")
    fields = fields if isinstance(fields, dict) else {}
    return SavedObject(
        class_name, {name: _converted(field, depth + 1) for name, field in fields.items()}
    )
