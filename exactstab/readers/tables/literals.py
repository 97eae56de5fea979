"""Matrix literals split into cells: MATLAB's `[1 2; 3 4]`, Python's `[[1, 2], [3, 4]]`, and what
NumPy prints.
"""

import re
from typing import TypeAlias

from exactstab.model.errors import InputError, quoted
from exactstab.model.notes import note

Cells: TypeAlias = list[list[str]]

_WRAPPER = re.compile(r"(?:[A-Za-z_]+\.)?(?:array|matrix|Matrix)\((\[.*\])([^\[\]]*)", re.DOTALL)
# The arguments that leave the entries as they are written, and the closing bracket.
_ARGUMENTS = re.compile(
    r"""(?:\s*+,\s*+(?: (?:dtype\s*+=\s*+)?['"]?(?:[A-Za-z_]++\.)?
                        (?: (?P<whole>u?int(?:8|16|32|64|_)?) | object | [fd] | f[48]
                          | (?:float|complex)(?:16|32|64|128|256|_)? | c?(?:single|(?:long)?double)
                        )['"]?
                      | (?P<shape>shape=\([\d, ]++\)) | order=['"][CFKA]['"] | ndmin=2
                      | copy=(?:True|False) ))*
        \s*+,?\s*+\)""",
    re.VERBOSE,
)
_NESTED = re.compile(r"\[\s*+(?:(?:\[[^\[\]]*+\]|\.\.\.)\s*+[,;]?\s*+)++\]")
_PIECE = re.compile(r"[(){},]|\s+|[^(){},\s]+")
_IMAGINARY = re.compile(r"[+-][0-9.e+-]+j")


def split_literal(text: str) -> Cells:
    """The rows of a literal, each as the texts of its entries."""
    text = text.strip().removesuffix(";").strip()
    if wrapped := _WRAPPER.fullmatch(text):
        text = wrapped[1]
        _require_plain_arguments(wrapped[2], text)
    if text.endswith(("]'", "].'")):
        return _transposed(split_literal(text[: text.rindex("]") + 1]), conjugated=text[-2] == "]")
    if text[1:].lstrip().startswith("[") and _NESTED.fullmatch(text):
        rows = re.findall(r"\[([^\[\]]*)\]|(\.\.\.)", text[1:-1])
        return [_split_list(row or elided) for row, elided in rows]
    if text.startswith("[") and text.endswith("]"):
        text = text[1:-1]
    if "[" in text or "]" in text:
        raise InputError(
            "the square brackets do not form a matrix of plain numbers; nothing may stand outside "
            "them, so multiply out any factor"
        )
    return [split_row(row) for row in re.split(r"[;\n]", text) if row.strip()]


def _require_plain_arguments(tail: str, entries: str) -> None:
    arguments = _ARGUMENTS.fullmatch(tail)
    if arguments is None:
        raise InputError(
            f"{quoted(tail)} follows the array's entries and may change them; code is never run, "
            "so print or save the finished matrix"
        )
    if arguments["whole"] and re.search(r"\.0*[1-9]|/|[eE]-|sqrt", entries):
        raise InputError(f"the type {arguments['whole']} would round the entries; remove it")
    if arguments["shape"]:
        note(f"skipped {arguments['shape']!r}")


def _transposed(cells: Cells, conjugated: bool) -> Cells:
    if conjugated and any(re.search(r"[ijIJ]\b|sqrt\(\s*-", cell) for row in cells for cell in row):
        raise InputError("' also conjugates a complex matrix; write .' or the matrix itself")
    return [list(column) for column in zip(*cells)] if len(set(map(len, cells))) == 1 else cells


def _split_list(row: str) -> list[str]:
    """A row of a nested list. NumPy pads complex numbers, as in `1. +2.5j`."""
    cells = split_row(row)
    if "," in row and len(cells) <= row.count(",") + 1:
        return cells
    joined: list[str] = []
    for cell in cells:
        if joined and _IMAGINARY.fullmatch(cell) and not joined[-1].endswith("j"):
            joined[-1] += cell
        else:
            joined.append(cell)
    return joined if all(cell.endswith("j") for cell in joined) else cells


def split_row(row: str) -> list[str]:
    """Split at commas and spaces as MATLAB does: `1 -2` is two entries and `1 - 2` is one."""
    pieces = _PIECE.findall(row.strip().removesuffix(",").strip())
    cells, depth = [""], 0
    for index, piece in enumerate(pieces):
        depth += (piece in "({") - (piece in ")}")
        if depth <= 0 and piece == ",":
            cells.append("")
        elif depth <= 0 and piece.isspace():
            before, after = cells[-1], pieces[index + 1]
            lone_sign = after in ("+", "-") and "".join(pieces[index + 2 : index + 3]).isspace()
            if before and before[-1] not in "+-*/^" and after[0] not in ",*/^" and not lone_sign:
                cells.append("")
        else:
            cells[-1] += piece
    return [
        cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] in "'\"" else cell for cell in cells
    ]
