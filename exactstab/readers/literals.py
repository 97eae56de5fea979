"""Matrix literals, MATLAB's `[1 2; 3 4]` and Python's `[[1, 2], [3, 4]]`, split into cells."""

import re

from exactstab.model.errors import InputError
from exactstab.readers.expression import plain_typography

_NESTED = re.compile(r"\[\s*(\[[^\[\]]*\]\s*[,;]?\s*)+\]")
_PIECE = re.compile(r"[(){},]|\s+|[^(){},\s]+")


def split_literal(text: str) -> list[list[str]]:
    """The rows of a literal, each as the texts of its entries."""
    text = plain_typography(text).strip().removesuffix(";").strip()
    if _NESTED.fullmatch(text):
        return [split_row(row) for row in re.findall(r"\[([^\[\]]*)\]", text[1:-1])]
    if text.startswith("[") and text.endswith("]"):
        text = text[1:-1]
    if "[" in text or "]" in text:
        raise InputError("the square brackets do not form a matrix")
    return [split_row(row) for row in re.split(r"[;\n]", text) if row.strip()]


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
    return [cell.strip("'\"") for cell in cells]
