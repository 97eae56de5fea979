"""Titles, header rows and index columns of a table.

A line of data is never skipped, and whatever is skipped is quoted in a note.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import takewhile

from exactstab.model.errors import InputError, TooLarge, quoted
from exactstab.model.notes import note
from exactstab.readers.tables.literals import Cells
from exactstab.readers.tables.titles import require_harmless
from exactstab.readers.text.expression import parse_number
from exactstab.readers.values.names import standard_name

_MISSING = re.compile(r"[+-]?(nan|inf|infinity|na|n/a|null|none|#.*)", re.IGNORECASE)
_WORD = re.compile(
    r"[\[(]?[^\W\d]|\ufffd|\d+\W?[x*]\W?\d+ ?[A-Za-z]{3}|\d+(st|nd|rd|th)\b"
    r"|\d+[ -](state|input|output)s?\b"
)
_CAPTION = re.compile(
    r"(example|ex|table|fig|figure|eq|equation|section|chapter|problem|exercise|version)\W?",
    re.IGNORECASE,
)
_DERIVATIVE = re.compile(r"^d(?=.)|/dt$|_?dot$|_?next$|['+]$|[(\[][kt](\+1)?[)\]]$")
_INDEX_NAMES = ("", "index", "idx", "id", "row", "state", "unnamed: 0")
_CONSTANT = re.compile(r"[\[(]?(?:(?:exp|log|ln|sin|cos|tan)\(-?(?:[\d.]|pi\b)|(?:pi|π)[*/^]|e\^)")
_parameters: ContextVar[Collection[str]] = ContextVar("parameters", default=())


@contextmanager
def with_names_as_entries(names: Collection[str]) -> Iterator[None]:
    """Inside the block, a cell that holds one of these names is an entry and never a label."""
    token = _parameters.set(names)
    try:
        yield
    finally:
        _parameters.reset(token)


def is_word(cell: str) -> bool:
    """Text that is not a number, a damaged number, or a mark for a missing one."""
    if not _WORD.match(cell) or _MISSING.fullmatch(cell):
        return False
    if _CONSTANT.match(cell) or any(
        name in _parameters.get() for name in re.findall(r"[^\W\d]\w*", cell)
    ):
        return False
    try:
        parse_number(cell)
    except InputError as error:
        return not isinstance(error, TooLarge) and not cell.startswith("sqrt")
    return False


def require_same_order(first: Sequence[str], second: Sequence[str]) -> None:
    """Refuse two lists of labels that name the same things in different orders.

    The entries could be sorted, but not the orders or matrices that are given beside them.
    """
    for spelling in (str, str.lower, _state_of):
        left, right = list(map(spelling, first)), list(map(spelling, second))
        if left == right:
            return
        if sorted(left) == sorted(right):
            raise InputError(
                f"the labels {quoted(' '.join(first))} and {quoted(' '.join(second))} stand in "
                "different orders; put all rows and columns in one order"
            )


def _state_of(label: str) -> str:
    """`x1` for `dx1/dt`, `x1'` or `x_1(k+1)`."""
    return re.sub(r"[\s_]", "", _DERIVATIVE.sub("", label.lower()))


def without_labels(rows: Cells, square: bool, delimiter: str) -> Cells:
    """The entries. Numbers are labels only where they count up from 0 or 1."""
    width = len(rows[-1])
    named = width > 1 and is_word(rows[-1][0])
    top = 0
    while top < len(rows) - 1 and _is_above_data(rows[top], rows[top + 1 :], named, square):
        top += 1
    above, rows = rows[:top], rows[top:]
    header = _header(above[-1], width) if above else []
    has_header = len(header) == width and all(header[1:]) and (bool(header[0]) or named)
    if not has_header and width > 1 and len(rows) > 1 and _is_count(rows[0]):
        rows = _without_counting_row(rows, square, delimiter)

    firsts = [row[0] for row in rows if row]
    if width > 1 and (all(map(is_word, firsts)) or _has_index(firsts, header, width, square)):
        require_same_order(firsts, header[1:])
        rows = [row[1:] for row in rows]
        note(f"skipped the row labels {', '.join(firsts)!r}")
    elif above and len(above[-1]) == width > 1 and not header[0] and all(header[1:]):
        raise InputError(
            "the first column has no heading, so it may be an index, but it does not count up "
            "from 0 or 1; remove it or give it a heading"
        )
    for row in above:
        line = delimiter.join(row).strip(delimiter)
        require_harmless(line, (len(rows), len(rows[-1])))
        note(f"skipped the line {line!r}")
    return rows


def _is_count(cells: list[str]) -> bool:
    return any(cells == [str(start + k) for k in range(len(cells))] for start in (0, 1))


def _is_entry(cell: str) -> bool:
    """A number, or what a spreadsheet shows in place of one."""
    is_date_or_time = re.fullmatch(r"\d+([-/.])\d+\1\d+.*|\d+:\d\d.*", cell)
    return not is_word(cell) and not is_date_or_time and bool(re.search(r"\w", cell))


def _is_above_data(row: list[str], below: Cells, named: bool, square: bool) -> bool:
    """Whether the row is a title or a header. `named` says that the data rows have labels."""
    width, filled = len(below[-1]), [cell for cell in row if cell]
    # pandas numbers the columns, and leaves the corner empty or out.
    numbered = _is_count(row[1:]) if row[:1] == [""] else len(row) == width - 1 and _is_count(row)
    if numbered and (named or _is_count([lower[0] for lower in below if lower])):
        return True
    if not any(map(is_word, filled)):
        return False
    if not any(re.match(r"[+-]?\.?\d", cell) or _MISSING.fullmatch(cell) for cell in filled):
        return True
    if not is_word(filled[0]) or (named and len(row) == width and _is_entry(row[-1])):
        return False

    # Words with numbers: `Example 6` is a title, and `x1 0.5` is a row whose label is out of place.
    entries = list(takewhile(_is_entry, reversed(filled)))
    if len(entries) == 1 and _CAPTION.fullmatch(filled[-2]):
        return True
    is_caption = len(entries) == 1 and (entries[0].isdigit() or len(filled) > 2)
    is_sibling = named and filled[0].rstrip("0123456789") == below[-1][0].rstrip("0123456789")
    fits_as_data = len(row) == width <= len(filled) + 1
    if fits_as_data and not (square and len(below) >= width - named):
        return False
    if entries and (is_sibling or not is_caption):
        line = " ".join(filled)
        require_harmless(line, (len(below), width - named))
        if not re.search(r"\d ?[x*] ?\d+\W?$", line):
            raise InputError(
                f"the line {quoted(line)} may be a row of data, but it does not fit the rows "
                "below it; mend it, or make it a comment with #"
            )
    return True


def _header(row: list[str], width: int) -> list[str]:
    """The last line above the data, with an empty corner if it has left that out."""
    is_title = standard_name(row[0]) in ("A", "B", "C", "D", "K") and len(row) == 1
    is_title |= "matrix" in map(str.lower, row)
    return ["", *row] if len(row) == width - 1 and not is_title else row


def _without_counting_row(rows: Cells, square: bool, delimiter: str) -> Cells:
    """A first row such as `0,1` may be data, or the header that pandas writes by default."""
    line = delimiter.join(rows[0])
    if square and len(rows) == len(rows[0]) + 1:
        _note_guess("row", line)
        return rows[1:]
    if not square and rows[0][0] == "0":
        above_floats = all(re.search("[.e]", cell) for row in rows[1:] for cell in row)
        if above_floats and delimiter != " ":
            raise _may_be_header(line)
        if above_floats or delimiter != " ":
            note(f"read the first row {line!r} as data; if it is pandas' header, remove it")
    return rows


def require_no_counting_header(text: str) -> None:
    """Refuse a first row `0,1` of C, whose free number of rows cannot show a header."""
    lines = [line.strip() for line in text.splitlines() if line.strip() and line[0] != "#"]
    if len(lines) < 2:
        return
    cells = re.split(r"[,;\t]", lines[0].replace('"', ""))
    if cells[0] == "0" and _is_count(cells):
        raise _may_be_header(lines[0])


def _may_be_header(line: str) -> InputError:
    return InputError(
        f"the first row {quoted(line)} may be data or pandas' header; write data as "
        "0.0, 1.0, or save with header=False"
    )


def _has_index(firsts: list[str], header: list[str], width: int, square: bool) -> bool:
    if not _is_count(firsts) or (square and width != len(firsts) + 1):
        return False
    if len(header) == width and header[0].lower() in _INDEX_NAMES:
        return True
    # Under x1, x2, x3 the first column is one of the states, and a row is missing.
    alike = len(header) == width and len({name.rstrip("0123456789") for name in header}) == 1
    if not square or alike or len(firsts) < 2:
        return False
    _note_guess("column", ", ".join(firsts))
    return True


def _note_guess(what: str, text: str) -> None:
    note(
        f"took the first {what}, which counts up, for labels, since that makes A square: {text!r}",
        warn=True,
    )
