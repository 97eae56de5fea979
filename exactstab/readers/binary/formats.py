"""Which format a data file has. Its library is loaded only when it is needed."""

from exactstab.model.errors import InputError
from exactstab.readers.binary.market import parse_market
from exactstab.readers.binary.unread import UNREAD_SUFFIXES, refusal
from exactstab.readers.text.decoding import decode
from exactstab.readers.workspaces.workspace import Workspace

_ARRAY_SUFFIXES = ("mat", "npy", "npz")
BINARY_SUFFIXES = (*_ARRAY_SUFFIXES, "xlsx", "xlsm", "mtx", *UNREAD_SUFFIXES)
"""A value that ends in one of these is the name of a file."""
_SIGNATURES = (b"\x93NUMPY", b"PK\x03\x04", b"MATLAB 5", b"MATLAB 7")


def is_binary(data: bytes, suffix: str) -> bool:
    """Whether the file is for `parse_binary`, and not for the readers of text."""
    if data.startswith(_SIGNATURES) or suffix[1:] in _ARRAY_SUFFIXES:
        return True
    return _is_market(data) or _refusal(data, suffix) is not None


def parse_binary(data: bytes, suffix: str, place: str) -> object:
    """A workspace, or one array."""
    if reason := _refusal(data, suffix):
        raise InputError(reason)
    if _is_market(data):
        return parse_market(decode(data))

    from exactstab.readers.binary import arrays, matlab, sheets  # NumPy is slow to load

    if data.startswith(b"PK") and (suffix in (".xlsx", ".xlsm") or b"xl/workbook.xml" in data):
        return sheets.parse_workbook(data, place)
    if data.startswith(b"PK") or suffix == ".npz":
        members = arrays.parse_npz(data)
        if arrays.is_sparse(members):
            return arrays.parse_sparse(data, members)
        return Workspace(place, members)
    if data.startswith(b"\x93") or suffix == ".npy":
        return arrays.parse_npy(data)
    return Workspace(place, matlab.parse_mat(data))


def _beginning(data: bytes) -> str | None:
    """None unless it is text."""
    try:
        return decode(data[:1024])
    except InputError:
        return None


def _is_market(data: bytes) -> bool:
    return (_beginning(data) or "").lstrip().lower().startswith("%%matrixmarket")


def _refusal(data: bytes, suffix: str) -> str | None:
    if data.startswith(_SIGNATURES) and suffix in (".xls", ".h5", ".hdf5"):
        return None  # It has the wrong name, and can be read.
    return refusal(data, suffix, is_text=_beginning(data) is not None)
