"""NumPy and MATLAB data files. Sizes are read from the headers before any array is made."""

import io
import math
import struct
import sys
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from exactstab.model import limits
from exactstab.model.errors import InputError, TooLarge
from exactstab.model.extras import require_extra
from exactstab.readers.values.names import standard_name
from exactstab.readers.workspaces.variables import Variable, variables_of
from exactstab.runtime.supervision import Stopped, supervised

_SAVE_PLAIN = "save('system.mat', 'A', 'B', 'C', 'D', '-v7')"
_MAT_SECONDS = 20
_HEADER_BYTES = 128


def _require_few(shape: tuple[int, ...]) -> None:
    if math.prod(shape) > limits.STATES**2 or max(shape, default=0) > limits.STATES**2:
        raise TooLarge(f"an array of shape {shape} has more than {limits.STATES**2:,} entries")


def _plain(array: Any) -> object:
    """A lone number or text comes out of its array."""
    return array.flat[0] if array.size == 1 else array


def parse_npy(data: bytes) -> object:
    """Never unpickled."""
    stream, formats = io.BytesIO(data), np.lib.format
    try:
        with warnings.catch_warnings(action="ignore"):
            version = formats.read_magic(stream)
            read_header = (
                formats.read_array_header_1_0 if version[0] == 1 else formats.read_array_header_2_0
            )
            shape, _, dtype = read_header(stream)
            _require_few(shape)
            if dtype.hasobject:
                raise InputError(
                    "it holds Python objects, which are never unpickled; save a numeric array"
                )
            if math.prod(shape) * dtype.itemsize > len(data):
                raise ValueError("the data is cut short")
            return _plain(np.load(io.BytesIO(data), allow_pickle=False))
    except InputError:
        raise
    except Exception as error:  # NumPy's header parser lets errors of many kinds through.
        raise InputError(f"not a valid .npy array: {str(error)[:100]!a}") from None


def parse_npz(data: bytes) -> dict[str, Variable]:
    """Each member is unpacked only when it is called for."""

    def unpacked(member: zipfile.ZipInfo) -> object:
        if member.file_size > limits.FILE_BYTES:
            raise TooLarge(f"it unpacks to more than {limits.FILE_BYTES >> 20} MiB")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("it is packed in a way that NumPy does not use")
        try:
            with archive.open(member) as stream:
                return parse_npy(stream.read(limits.FILE_BYTES))
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"the archive is damaged: {str(error)[:100]!a}") from None

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except Exception as error:
        raise InputError(f"not a valid .npz archive: {str(error)[:100]!a}") from None
    members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    if not members:
        raise InputError("a zip archive without NumPy arrays; spreadsheets must be saved as CSV")
    return {
        member.filename.removesuffix(".npy"): Variable(partial(unpacked, member))
        for member in members
    }


def parse_mat(data: bytes) -> dict[str, Variable]:
    """The fields of a lone struct count as variables; those of others are `struct.field`."""
    if data.startswith((b"MATLAB 7.3", b"\x89HDF", b"# Created by Octave")):
        kind = "an Octave text" if data.startswith(b"#") else "a v7.3 (HDF5)"
        raise InputError(f"{kind} file cannot be read; export it with {_SAVE_PLAIN}")
    loadmat = require_extra("scipy.io", "mat").loadmat
    _require_small_unpacked(data)
    try:
        # SciPy's reader can crash on a damaged file, so it gets a process of its own.
        (found,) = supervised(partial(_load_mat, loadmat, data), _MAT_SECONDS)
    except Stopped:
        raise InputError("not a valid .mat file: it could not be read") from None
    while len(found) == 1 and isinstance(only := next(iter(found.values())), dict):
        found = only
    objects = [value for value in found.values() if isinstance(value, _ToolboxObject)]
    if objects and not any(standard_name(name) in ("A", "tf") for name in found):
        raise objects[0]
    return variables_of(found)


class _ToolboxObject(InputError):
    pass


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


def _load_mat(loadmat: Callable[..., Any], data: bytes) -> Iterator[dict[str, object]]:
    if sys.platform == "linux":  # A damaged header may ask for any amount of memory.
        import resource

        with open("/proc/self/statm") as status:
            most = int(status.read().split()[0]) * resource.getpagesize() + 2**29
        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        resource.setrlimit(resource.RLIMIT_AS, (most if hard < 0 else min(most, hard), hard))
    try:
        with warnings.catch_warnings(action="ignore"):
            loaded = loadmat(io.BytesIO(data))
            if _is_opaque(loaded.get("None")):
                del loaded["None"]
                loaded |= _opaque_variables(loadmat, data)
        yield {
            name: _converted(value) for name, value in loaded.items() if not name.startswith("__")
        }
    except Exception as error:
        raise InputError(f"not a valid .mat file: {str(error)[:100]!a}") from None


def _is_opaque(value: object) -> bool:
    return type(value).__name__ == "MatlabOpaque"


def _opaque_variables(loadmat: Callable[..., Any], data: bytes) -> dict[str, object]:
    """Strings and other class objects by name. SciPy calls each "None", and keeps only the last."""
    found: dict[str, object] = {}
    for _, element in _elements(data):
        value = loadmat(io.BytesIO(data[:_HEADER_BYTES] + element), variable_names=["None"])
        if _is_opaque(value.get("None")):
            found[value["None"][0]["s0"].decode("latin1")] = value["None"]
    return found


def _converted(value: Any) -> object:
    """An array, a text, a dictionary for a struct, or the error to raise if the value is used."""
    if _is_opaque(value) and "s2" in value.dtype.names and value[0]["s2"] == b"string":
        return InputError(
            "a MATLAB string in double quotes cannot be read; save it in single quotes or with "
            "char(...), or give it as an option"
        )
    if type(value).__name__ in ("MatlabOpaque", "MatlabObject", "MatlabFunction"):
        return _ToolboxObject(
            "a toolbox object cannot be read; export its numbers with [A, B, C, D] = "
            f"ssdata(sys); {_SAVE_PLAIN}"
        )
    try:
        _require_few(value.shape)
    except TooLarge as error:
        return error
    array = value.toarray() if hasattr(value, "toarray") else value
    if array.dtype.names and array.size == 1:
        return {name: _converted(array.flat[0][name]) for name in array.dtype.names}
    if array.dtype.hasobject:
        return InputError("a cell or struct array is not a matrix")
    return _plain(array)
