"""Titles, header rows and index columns of a table. What may be an entry is never dropped."""

import re

from exactstab.model.errors import InputError, TooLarge
from exactstab.readers.expression import parse_number
from exactstab.readers.literals import Cells

_MISSING = re.compile(r"[+-]?(nan|inf|infinity|na|n/a|null|none|#.*)", re.IGNORECASE)
_INDEX_NAMES = ("", "index", "idx", "id", "row", "state", "unnamed: 0")


def _is_word(cell: str) -> bool:
    """Text that is not a number, a damaged number, or a mark for a missing one."""
    if not re.match(r"[\[(]?[^\W\d]|\ufffd|\d+\W?[x*]\W?\d+ ?[a-z]{3}", cell) or _MISSING.fullmatch(
        cell
    ):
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
        numbered = (
            not first[0] and _is_count(first[1:]) and (named or _is_count([r[0] for r in rows[1:]]))
        )
        # pandas prints the numbers of the columns with nothing above the index.
        printed = (
            len(first) == width - 1 > 0
            and _is_count(first)
            and (named or _is_count([r[0] for r in rows[1:]]))
        )
        if not (
            _is_heading(first) or title or numbered or printed or (surplus and _is_count(first))
        ):
            break
        header, rows = ["", *first] if len(first) == width - 1 else first, rows[1:]
    firsts = [row[0] for row in rows if row]
    indexed = (square and width == len(rows) + 1) or (
        len(header) == width and header[0].lower() in _INDEX_NAMES and not square
    )
    if width > 1 and (all(map(_is_word, firsts)) or (indexed and _is_count(firsts))):
        return [row[1:] for row in rows]
    return rows
