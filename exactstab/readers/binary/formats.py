"""Which binary format a file has. Its library is loaded only when it is needed."""

from exactstab.readers.workspaces.workspace import Workspace

BINARY_SUFFIXES = ("mat", "npy", "npz")
_SIGNATURES = (b"\x93NUMPY", b"PK\x03\x04", b"MATLAB 5", b"MATLAB 7")


def is_binary(data: bytes, suffix: str) -> bool:
    return data.startswith(_SIGNATURES) or suffix[1:] in BINARY_SUFFIXES


def parse_binary(data: bytes, suffix: str, place: str) -> object:
    """A workspace, or one array."""
    from exactstab.readers.binary import arrays  # NumPy is slow to load

    if data.startswith(b"PK") or suffix == ".npz":
        return Workspace(place, arrays.parse_npz(data))
    if data.startswith(b"\x93") or suffix == ".npy":
        return arrays.parse_npy(data)
    return Workspace(place, arrays.parse_mat(data))
