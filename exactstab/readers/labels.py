"""Titles, header rows and index columns of a table. What may be an entry is never dropped."""

import re
import warnings

from exactstab.model.errors import InputError, InputWarning, TooLarge, quoted
from exactstab.readers.expression import parse_number
from exactstab.readers.keys import ARRAY_KEYS, standard_name
from exactstab.readers.literals import Cells

_MISSING = re.compile(r"[+-]?(nan|inf|infinity|na|n/a|null|none|#.*)", re.IGNORECASE)
_WORD = re.compile(r"[\[(]?[^\W\d]|\ufffd|\d+\W?[x*]\W?\d+ ?[a-z]{3}|\d+(st|nd|rd|th)\b")
_FACTOR = re.compile(r"\d[eE][+-]?\d|10\s*(\^|\*\*)|\b(scaled?|factor)\b\D*\d", re.IGNORECASE)
_INDEX_NAMES = ("", "index", "idx", "id", "row", "state", "unnamed: 0")


def _is_word(cell: str) -> bool:
    """Text that is not a number, a damaged number, or a mark for a missing one."""
    if not _WORD.match(cell) or _MISSING.fullmatch(cell):
        return False
    try:
        parse_number(cell)
    except InputError as error:
        return not isinstance(error, TooLarge) and not cell.startswith("sqrt")
    return False


def _is_count(cells: list[str]) -> bool:
    return any(cells == [str(start + k) for k in range(len(cells))] for start in (0, 1))


def _is_heading(row: list[str]) -> bool:
    return any(map(_is_word, row)) and not any(
        re.match(r"[+-]?\.?\d", cell) or _MISSING.fullmatch(cell) for cell in row
    )


def _require_no_setting(row: list[str]) -> None:
    """A line such as `alpha,0.7` or `values x 1e-3` changes the system, so it is no title."""
    line = " ".join(cell for cell in row if cell)
    setting = re.match(r"(\w+)[\s:=]+[+-]?\.?\d", line)
    key = standard_name(setting[1]) if setting else None
    if key == "alpha" or key not in (None, *ARRAY_KEYS) or _FACTOR.search(line):
        raise InputError(
            f"the line {quoted(line)} may be a setting or a factor, and a table holds one plain "
            "matrix; remove it, or make it a comment with #"
        )


def _note_guess(what: str) -> None:
    message = f"took the first {what}, which counts up, for labels, since that makes A square"
    warnings.warn(message, InputWarning, stacklevel=2)


def without_labels(rows: Cells, square: bool) -> Cells:
    """Numbers are labels only where they count up from 0 or 1, and the shape demands it."""
    named = len(rows[-1]) > 1 and _is_word(rows[-1][0])
    width, header = len(rows[-1]), list[str]()
    while len(rows) > 1:
        first, filled = rows[0], [cell for cell in rows[0] if cell]
        surplus = square and len(rows) > width - named
        title = (
            bool(filled)
            and _is_word(filled[0])
            and (surplus or len(filled) < width - 1 or len(first) != width)
        )
        indexed = named or _is_count([row[0] for row in rows[1:]])
        numbered = indexed and not first[0] and _is_count(first[1:])
        # pandas prints the numbers of the columns with nothing above the index.
        printed = indexed and len(first) == width - 1 > 0 and _is_count(first)
        if _is_heading(first) or title or numbered or printed:
            _require_no_setting(first)
        elif surplus and len(first) > 1 and _is_count(first):
            _note_guess("row")
        else:
            break
        header, rows = ["", *first] if len(first) == width - 1 else first, rows[1:]
    firsts = [row[0] for row in rows if row]
    if width > 1 and (all(map(_is_word, firsts)) or _has_index(firsts, header, width, square)):
        return [row[1:] for row in rows]
    return rows


def _has_index(firsts: list[str], header: list[str], width: int, square: bool) -> bool:
    if not _is_count(firsts) or (square and width != len(firsts) + 1):
        return False
    if len(header) == width and header[0].lower() in _INDEX_NAMES:
        return True
    # Under x1, x2, x3 the first column is one of the states, and a row is missing.
    alike = len(header) == width and len({name.rstrip("0123456789") for name in header}) == 1
    if not square or alike or len(firsts) < 2:
        return False
    _note_guess("column")
    return True
