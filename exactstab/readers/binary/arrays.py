"""NumPy's data files. Sizes are read from the headers before any array is made."""

import io
import math
import warnings
import zipfile
from collections.abc import Mapping
from functools import partial
from typing import Any, cast

import numpy as np

from exactstab.model import limits
from exactstab.model.errors import InputError, TooLarge
from exactstab.readers.workspaces.variables import Variable


def require_few(shape: tuple[int, ...]) -> None:
    if math.prod(shape) > limits.STATES**2 or max(shape, default=0) > limits.STATES**2:
        raise TooLarge(f"an array of shape {shape} has more than {limits.STATES**2:,} entries")


def plain(array: Any) -> object:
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
            require_few(shape)
            if dtype.hasobject:
                raise InputError(
                    "it holds Python objects, which are never unpickled; save a numeric array"
                )
            if math.prod(shape) * dtype.itemsize > len(data):
                raise ValueError("the data is cut short")
            return plain(np.load(io.BytesIO(data), allow_pickle=False))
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
        raise InputError("a zip archive without NumPy arrays; unpack it, and give the file in it")
    return {
        member.filename.removesuffix(".npy"): Variable(partial(unpacked, member))
        for member in members
    }


def is_sparse(members: Mapping[str, Variable]) -> bool:
    return members.keys() >= {"format", "shape", "data"}


def parse_sparse(data: bytes, members: Mapping[str, Variable]) -> object:
    """The matrix that scipy.sparse.save_npz wrote."""
    import scipy.sparse

    arrays = {name: member.read() for name, member in members.items()}  # This checks their sizes.
    try:
        require_few(tuple(int(length) for length in np.ravel(cast(Any, arrays["shape"]))))
        matrix = scipy.sparse.load_npz(io.BytesIO(data))
        if hasattr(matrix, "check_format"):  # An index out of range would be followed blindly.
            matrix.check_format(full_check=True)
        return matrix.toarray()
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"not a valid sparse matrix: {str(error)[:100]!a}") from None
