"""A matrix as it is saved or pasted: CSV, TSV, columns of text, or a MATLAB display."""

import csv
import re
from functools import partial
from itertools import pairwise, zip_longest

from exactstab.model import limits
from exactstab.model.errors import InputError, TooLarge, quoted
from exactstab.model.notes import note
from exactstab.readers.tables.doubts import (
    note_mixed_separators,
    require_no_spaced_thousands,
    require_whole_complex_numbers,
)
from exactstab.readers.tables.labels import without_labels
from exactstab.readers.tables.literals import Cells, split_literal, split_row
from exactstab.readers.tables.notations import is_plain_name, split_other_notation
from exactstab.readers.text.flattened import note_sums
from exactstab.readers.text.typeset import plain_typography

_COMMENT = re.compile(
    r"^[ \t\"]*+(?:#(?![A-Z/]+[!?0]|N/A)|%|//).*+"
    r"|(?<=[ \t,;\]])(?:#(?![A-Z/]{3})|(?<!\bin )%(?!\s*$|[,;])|//).*+",
    re.M,
)
_PROMPT = re.compile(r"^[ \t]*+(?:>>>?[ \t]*+\w*+[ \t]*+$|Out ?\[\d+\]:)", re.MULTILINE)
_NAME = re.compile(
    r"\A\s*+(?:>>\s*+)?[A-Za-z]\w*+\s*+=(?:\s*+\d+[x*\u00d7]\d+ (?:single|double|u?int\d+) matrix)?"
)
# Their comment lines say that the numbers below are not the rows of the matrix.
_OTHER_LAYOUT = re.compile(r"%%MatrixMarket|^# type: (?!matrix$|scalar$).*|^# ndims:", re.MULTILINE)
_OPENING = re.compile(r"\s*+(?:[\w.]++\()?\[")
_SCALE = re.compile(r"\s*+([0-9.]++[eE][+-]?[0-9]++)\s*+\*\s*+")
_COLUMNS = re.compile(r"\s*Columns? (\d{1,9})(?: (?:through|and|to) (\d{1,9}))?:?\s*")
_COMMA_NUMBER = re.compile(r"[+-]?\d+,\d+([eEdD][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_EXTRA_LINES = 50


def split_text(text: str, square: bool = False, most_rows: int = limits.STATES) -> Cells:
    """The cells of a literal or a table. `square` lets the shape tell labels from entries."""
    if (cells := split_other_notation(text, square)) is not None:
        return cells
    cells = _split_plain(text, square, most_rows)
    note_sums(cell for row in cells for cell in row)
    return cells


def _split_plain(text: str, square: bool, most_rows: int) -> Cells:
    text = plain_typography(text).replace("\r\n", "\n").replace("\r", "\n")
    delimiter = None
    if declared := re.match(r"\"?sep=(.)\"?\n", text):  # Excel's first line
        delimiter, text = declared[1], text[declared.end() :]
    text = _bare(text, square)
    if text.count(";") > limits.STATES * (limits.STATES + _EXTRA_LINES):
        raise _too_many(most_rows)
    lines = [line for line in text.split("\n") if line.strip(' \t,;"')]
    if not lines:
        raise InputError("the matrix is empty")
    if _OPENING.match(lines[0]) and "]" in "".join(lines[-2:]):
        _require_short(
            text.replace("\n", " " if "[[" in text else ";").replace("]", ";").split(";"), most_rows
        )
        return _split_literal(text)
    if any(map(_COLUMNS.fullmatch, lines)) or any(map(_SCALE.fullmatch, lines[:3])):
        return _split_display(lines, most_rows)
    if len(lines) == 1 and "\t" not in lines[0] and delimiter is None:
        return _split_line(lines[0].strip(), most_rows)
    _require_short(lines, most_rows)
    delimiter = delimiter or _delimiter(lines[-1], lines[-2:][0])
    cells = without_labels(_split_table(lines, delimiter), square, delimiter)
    if delimiter == " ":
        require_no_spaced_thousands("\n".join(map(" ".join, cells)))
    return cells


def _bare(text: str, square: bool) -> str:
    """Without comments, prompts and the matrix's name."""
    if any(mark in text for mark in ("#", "%", "//")):
        if layout := _OTHER_LAYOUT.search(text):
            raise InputError(
                f"{quoted(layout[0])} marks a layout that is not read; save the full matrix as "
                "CSV, .npy or .mat"
            )
        if len(re.findall(r"(?m)^# name: ", text)) > 1:
            raise InputError("the text holds several variables; choose one as FILE:VARIABLE")
        text = _COMMENT.sub("", text)
    if ">>" in text or "Out" in text:
        text = _PROMPT.sub(partial(_skipped, square), text)
    return _NAME.sub(partial(_skipped, square), text)


def _skipped(square: bool, match: re.Match[str]) -> str:
    """Note a prompt or a name, unless it only says that a matrix follows."""
    words = " ".join(match[0].split())
    if not is_plain_name(words.strip("> ="), square):
        note(f"skipped {words!r}")
    return ""


def _too_many(most_rows: int) -> TooLarge:
    return TooLarge(f"a matrix has more than {most_rows:,} rows or {limits.STATES:,} columns")


def _require_short(rows: list[str], most: int) -> None:
    """A cheap look at the size, before any cell is parsed."""
    rows = [row for row in rows if row.strip(" ,")]
    longest = max(rows, key=len, default="").replace(" + ", "+").replace(" - ", "-")
    if (
        len(rows) > most + _EXTRA_LINES
        or len(re.split(r"[\s,;]+", longest, maxsplit=5 * most)) > 4 * most
    ):
        raise _too_many(most)


def _split_line(line: str, most_rows: int) -> Cells:
    if re.fullmatch(r"[+-]?\d+,\d+(;[+-]?\d+(,\d+)?)*", line):
        raise InputError(
            f"{quoted(line)} may hold decimal commas or separate entries; use decimal points, "
            "or put the entries in square brackets"
        )
    _require_short(line.split(";"), most_rows)
    return _split_literal(line)


def _split_literal(text: str) -> Cells:
    require_no_spaced_thousands(text)
    require_whole_complex_numbers(text)
    note_mixed_separators(text)
    return split_literal(text)


def _split_display(lines: list[str], most_rows: int) -> Cells:
    """MATLAB prints a common factor above the matrix, and a wide matrix in blocks of columns."""
    scale, blocks = "", [Cells()]
    headings: list[re.Match[str]] = []
    for line in lines:
        if factor := _SCALE.fullmatch(line):
            if scale or any(blocks):
                raise InputError(
                    f"the factor {quoted(line.strip())} must stand once, above the matrix"
                )
            scale = factor[1]
        elif heading := _COLUMNS.fullmatch(line):
            headings.append(heading)
            blocks.append([])
        else:
            _require_short([line], limits.STATES)
            blocks[-1].append(split_row(line))
            if len(blocks[-1]) > most_rows:
                raise _too_many(most_rows)
    _require_announced_columns(headings, blocks)
    blocks = [block for block in blocks if block]
    if len(set(map(len, blocks))) != 1:
        raise InputError("the blocks of columns differ in their number of rows")
    rows = [[cell for part in parts for cell in part] for parts in zip(*blocks)]
    return [[f"{scale}*({c})" if scale and re.search(r"\d", c) else c for c in row] for row in rows]


def _require_announced_columns(headings: list[re.Match[str]], blocks: list[Cells]) -> None:
    """Each block must hold the columns that its heading names. The first block has no heading."""
    done = len(blocks[0][0]) if blocks[0] else 0
    for heading, block in zip(headings, blocks[1:]):
        first, last = int(heading[1]), int(heading[2] or heading[1])
        if first != done + 1 or {len(row) for row in block} != {last - done}:
            raise InputError(
                f"{quoted(heading[0].strip())} does not fit the columns that are there"
            )
        done = last


def _split_table(lines: list[str], delimiter: str) -> Cells:
    if delimiter == " ":
        rows = [_split_spaces(line.strip().removesuffix(";")) for line in lines]
    else:
        ends = ";" if delimiter == "," else ""  # Rows pasted from MATLAB code end in a semicolon.
        try:
            found = csv.reader(
                (line.rstrip(" " + ends) + "\n" for line in lines),
                delimiter=delimiter,
                skipinitialspace=True,
            )
            rows = [[cell.strip() for cell in row] for row in found]
        except csv.Error as error:
            raise InputError(f"not a valid table: {error}") from None
        # Spreadsheets write the empty columns round a table too.
        used = [j for j, column in enumerate(zip_longest(*rows, fillvalue="")) if any(column)] or [
            0
        ]
        rows = [row[used[0] : used[-1] + 1] for row in rows]
    for cell in (cell for row in rows for cell in row if cell.startswith("(")):
        if re.fullmatch(r"\([0-9.,eE]+\)", cell):
            raise InputError(
                f"{quoted(cell)} may be a spreadsheet's negative number; write it with a sign, "
                "without brackets"
            )
    if delimiter == ",":
        _require_whole_numbers(rows)
    return _with_decimal_points(rows, delimiter)


def _require_whole_numbers(rows: Cells) -> None:
    """Nobody writes the entry 05, so the comma of 0,05 or 1,000 lies inside a number."""
    for left, right in (pair for row in rows for pair in pairwise(row)):
        if right[:1] == "0" and re.fullmatch(r"[+-]?\d+,0\d+", joined := f"{left},{right}"):
            raise InputError(
                f"{quoted(joined)} may be one number or two entries; use decimal points, and no "
                "thousands separators"
            )


def _delimiter(line: str, above: str) -> str:
    """From the last line, which is data whatever stands above it."""
    bare = re.sub(r'"[^"]*"', "0", line).strip(" ")
    if "\t" in bare.strip() or ("\t" in bare and "\t" in above.strip()):
        return " " if re.search(r"[\d.] +[+-]?[\d.]|,\t", bare) else "\t"
    if ";" in bare.rstrip(";") or (bare.endswith(";") and _COMMA_NUMBER.fullmatch(bare[:-1])):
        return ";"
    spaced = re.search(r"[\d.] +[+-]?[\d.]", bare) and not re.search(r",\s", bare)
    return "," if ("," in bare and not spaced) or (bare == "0" and '"' in line) else " "


def _split_spaces(line: str) -> list[str]:
    """Between spaces, a comma inside a number is a decimal comma."""
    hidden = re.sub(r"(?<=\d),(?=\d)", "\0", line) if re.search(r"\S\s+\S", line) else line
    return [cell.replace("\0", ",") for cell in split_row(hidden)]


def _with_decimal_points(rows: Cells, delimiter: str) -> Cells:
    with_commas = [
        cell for row in rows for cell in row if "," in cell and _COMMA_NUMBER.fullmatch(cell)
    ]
    if not with_commas:
        return rows
    with_point = next((c for row in rows for c in row if re.fullmatch(r"[+-]?\d*\.\d+", c)), None)
    if with_point is not None:
        raise InputError(
            f"{quoted(with_commas[0])} and {quoted(with_point)} mix a comma and a point; use "
            "one decimal mark and no thousands separators"
        )
    if delimiter != ";" and all(map(_GROUPED.fullmatch, with_commas)):
        raise InputError(
            f"{quoted(with_commas[0])} may have a decimal comma or a thousands separator; use a "
            "decimal point, or no separator"
        )
    return [[c.replace(",", ".") if _COMMA_NUMBER.fullmatch(c) else c for c in row] for row in rows]
