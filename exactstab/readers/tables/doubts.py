"""Entries of a matrix in text that were read as MATLAB would, and may be meant otherwise."""

import re

from exactstab.model.errors import InputError, quoted
from exactstab.model.notes import note

_SPACED_COMPLEX = r"[+-]?[\d.]++(?:e[+-]\d++)? ++[+-][\d.]++(?:e[+-]\d++)? *+[ij]"
_COMPLEX_LIST = re.compile(rf"\[?(?:[\s,]*+({_SPACED_COMPLEX})){{2,}}+\s*+\]?")
_TIGHT_COMMA = re.compile(r"(?<![\d.])\d++,\d++(?![.\d])")
_SPACE_BETWEEN = re.compile(r"[\d.] ++[+-]?[\d.]")
_SPACED_THOUSANDS = re.compile(r"(?<![\w.,])[1-9]\d{0,2} 0\d\d(?!\w)")
_LONE_ZERO = re.compile(r'(?:\s*+[A-Za-z#%].*+)*+[\s,;]*+"?0"?[ \t,;]*+[\r\n][\s,;]*+[^\s,;]')


def note_mixed_separators(text: str) -> None:
    """In a literal such as `[1 0,5]` the comma separates entries."""
    for row in re.split(r"[;\n\]]", text):
        if (comma := _TIGHT_COMMA.search(row)) and _SPACE_BETWEEN.search(row):
            note(f"read {quoted(comma[0])} as two entries; a decimal needs a point", warn=True)
            return


def note_lone_header(column: object) -> None:
    """pandas saves a Series without its index as the row `0`, and then the values.

    The column is text, or else the rows of a sheet.
    """
    in_text = isinstance(column, str) and _LONE_ZERO.match(column)
    first = column[0] if isinstance(column, list) and len(column) > 1 else None
    if in_text or (isinstance(first, list) and list(map(type, first)) == [int] and not first[0]):
        note("read the first row '0' as data; if it is pandas' header, remove it", warn=True)


def require_no_spaced_thousands(text: str) -> None:
    """Nobody writes the entry 050, so the space of `1 050` lies inside a number."""
    if spaced := _SPACED_THOUSANDS.search(text):
        raise InputError(
            f"{quoted(spaced[0])} may be one number or two entries; use no thousands separators"
        )


def require_whole_complex_numbers(text: str) -> None:
    """NumPy pads a list of complex numbers with spaces, at which MATLAB would split them."""
    if padded := _COMPLEX_LIST.fullmatch(text.strip()):
        raise InputError(
            f"{quoted(padded[1])} may be one complex number or two entries; remove the space, or "
            "put a comma there"
        )
