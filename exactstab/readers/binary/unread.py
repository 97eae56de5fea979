"""Formats that are not read, each with its name and the way out."""

from typing import NamedTuple


class _Format(NamedTuple):
    name: str
    way_out: str
    suffixes: str
    signatures: tuple[bytes, ...] = ()


_AS_SHEET = "save it as .xlsx or .csv"
_AS_ARRAYS = "save the arrays with numpy.savez('system.npz', A=A)"
_RETYPE = "copy the matrix or the transfer function into a text file, and check its digits"
_FORMATS = (
    _Format("an Excel 97-2003 workbook", _AS_SHEET, "xls"),
    _Format("a binary Excel workbook", _AS_SHEET, "xlsb"),
    _Format("an OpenDocument spreadsheet", _AS_SHEET, "ods"),
    _Format("a Numbers spreadsheet", _AS_SHEET, "numbers"),
    _Format("an old or encrypted Office file", _AS_SHEET, "", (b"\xd0\xcf\x11\xe0",)),
    _Format(
        "a Simulink model",
        "linearise it with [A, B, C, D] = linmod('model'), and save those in a .mat file",
        "slx mdl",
    ),
    _Format("a MATLAB live script", "save it as a plain .m file", "mlx"),
    _Format("a MATLAB figure", "save the system itself with save('system.mat', 'sys')", "fig"),
    _Format(
        "a Python pickle",
        f"it could run code and is never unpickled, so {_AS_ARRAYS}",
        "pkl pickle joblib pt pth",
        (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"),
    ),
    _Format("a Jupyter notebook", _AS_ARRAYS, "ipynb"),
    _Format("a Julia data file", "write the matrix with writedlm", "jld jld2"),
    _Format("an HDF5 file", f"{_AS_ARRAYS}, or as .mat", "h5 hdf5 hdf nc", (b"\x89HDF",)),
    _Format("a Parquet table", "save it as .csv", "parquet", (b"PAR1\x15",)),
    _Format("an Arrow table", "save it as .csv", "feather arrow", (b"ARROW1\0",)),
    _Format("an R data file", "write the matrix with write.csv", "rds rdata rda"),
    _Format("an SQLite database", "export the table as .csv", "sqlite", (b"SQLite format 3\0",)),
    _Format("an Octave binary file", "save it with save -v7", "", (b"Octave-1-",)),
    _Format("a PDF document", _RETYPE, "pdf", (b"%PDF-",)),
    _Format("an office document", _RETYPE, "doc docx odt ppt pptx rtf", (b"{\\rtf",)),
    _Format(
        "an image",
        _RETYPE,
        "png jpg jpeg gif bmp tif tiff webp heic svg",
        (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\0", b"MM\0*"),
    ),
    _Format(
        "a compressed archive",
        "unpack it, and give the file in it",
        "gz tgz bz2 xz 7z rar tar zst",
        (b"\x1f\x8b", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!\x1a"),
    ),
)
_TEXT_SUFFIXES = (".mdl", ".pkl", ".pickle", ".ipynb", ".svg")
UNREAD_SUFFIXES = tuple(suffix for each in _FORMATS for suffix in each.suffixes.split())


def refusal(data: bytes, suffix: str, is_text: bool) -> str | None:
    """What to say if the file has one of these formats."""
    by_suffix = [each for each in _FORMATS if suffix[1:] in each.suffixes.split()]
    by_content = [each for each in _FORMATS if data.startswith(each.signatures)]
    if is_text and not by_content and suffix not in _TEXT_SUFFIXES:
        return None  # Many programs give a name such as .xls to a table with tabs.
    found = next(iter(by_suffix + by_content), None)
    return found and f"this is {found.name}, which is not read; {found.way_out}"
