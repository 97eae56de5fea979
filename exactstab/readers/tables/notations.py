"""Matrices as LaTeX, Mathematica and Julia write them, split into cells of our own grammar."""

import re

from exactstab.model.errors import InputError, quoted
from exactstab.model.notes import note
from exactstab.readers.tables.literals import Cells, split_literal, split_row
from exactstab.readers.text.displays import ROUNDED_NOTE
from exactstab.readers.text.latex import has_matrix, named_matrices
from exactstab.readers.values.names import ARRAY_KEYS

_MATHEMATICA = re.compile(
    r"""\s*+(?P<head>(?:(?:Out|In)\[\d++\](?://\w++)?:?=\s*+)?(?:[A-Za-z]\w*+\s*+=\s*+)?)
        (?P<form>MatrixForm\[)?
        \{\s*+(?P<rows>\{[^{}]*+\}(?:\s*+,\s*+\{[^{}]*+\})*+)\s*+\}
        (?(form)\])\s*+(?://\s*+MatrixForm\s*+)?;?\s*+""",
    re.VERBOSE,
)
_PRECISION = re.compile(r"(?<=[\d.])``?[\d.]*+")
_FUNCTION = re.compile(r"(?<![A-Za-z])(Sqrt|Exp|Log|Sin|Cos|Tan)\[")
_CONSTANT = re.compile(r"(?<![\w.])(?:I|E|Pi)\b|\\\[(?:Pi|ImaginaryI|ExponentialE)\]")
_CONSTANTS = {"I": "j", "ImaginaryI": "j", "E": "exp(1)", "ExponentialE": "exp(1)", "Pi": "pi"}

_JULIA_DISPLAY = re.compile(
    r"""\s*+(?P<prompt>julia>[^\n]*+\s*+)?
        (?:(?P<rows>\d{1,9})[\u00d7x](?P<columns>\d{1,9})|(?P<length>\d{1,9})-element)
        \ (?P<type>[\w.]++[{(][^\n]*):[ \t\r]*+\n(?P<body>.*?)(?:julia>\s*+)?""",
    re.VERBOSE | re.DOTALL,
)
_JULIA_TYPE = re.compile(r"\s*+(?:(?:Complex)?F(?:loat)?(?:32|64)|Real|Any)(?=\[)")
_JULIA_NUMBER = re.compile(r"\d//\d|\dim\b|\df-?\d")
_JULIA_RATIONAL = re.compile(r"(?<![\w.^/])(\d++)//(\d++)(?![\w.^(/])")
_JULIA_COLUMNS = re.compile(r"\s*+\[\s*+(?:\[[^\[\],]*+,[^\[\]]*+\][ \t]*+){2,}+\]")


def is_other_notation(text: str) -> bool:
    """Whether the text of a file is such a matrix, though it may look like JSON or a script."""
    is_latex = has_matrix(text) and not re.search("[\"']", text)
    return is_latex or bool(_MATHEMATICA.fullmatch(text) or _JULIA_DISPLAY.fullmatch(text))


def latex_blocks(text: str) -> list[tuple[str, Cells]]:
    """The matrices of a text that has several, each with its name."""
    matrices = named_matrices(text) if has_matrix(text) else []
    if len(matrices) > 1 and not all(name for name, _ in matrices):
        raise InputError("each of several matrices needs its name; multiply out any product")
    return matrices if len(matrices) > 1 else []


def split_other_notation(text: str, square: bool) -> Cells | None:
    """None if the text is in none of these notations."""
    if has_matrix(text):
        (name, cells), *others = named_matrices(text)
        if others:
            raise InputError(
                "there are several matrices; give one, or a file in which each is named"
            )
        _note_name(name, square)
        return cells
    if nested := _MATHEMATICA.fullmatch(text):
        _note_name(nested["head"].strip("= \t\n"), square)
        rows = re.findall(r"\{([^{}]*)\}", re.sub(r"\\\r?\n", "", nested["rows"]))
        return [[_from_mathematica(cell) for cell in row.split(",")] for row in rows]
    if display := _JULIA_DISPLAY.fullmatch(text):
        return _julia_display(display)
    if _JULIA_COLUMNS.match(text):
        raise InputError(
            "lists side by side are columns in Julia and one row in MATLAB; for rows, put a comma "
            "between them"
        )
    typed = _JULIA_TYPE.match(text)
    is_literal = text.lstrip().startswith("[") and not re.search(r"[#%]|(?<!\d)//", text)
    if typed or (is_literal and _JULIA_NUMBER.search(text)):
        return split_literal(_from_julia(text[typed.end() if typed else 0 :]))
    return None


def is_plain_name(name: str, square: bool) -> bool:
    """Whether the name above a matrix needs no note. A `B` that is read as A needs one."""
    return name in ("", "ans", "A", "Af") or (name in ARRAY_KEYS and not square)


def _note_name(name: str, square: bool) -> None:
    if not is_plain_name(name, square):
        note(f"skipped {name!r}")


def _from_mathematica(cell: str) -> str:
    if "<<" in cell or "\u00ab" in cell:
        raise InputError(f"{quoted(cell.strip())} stands for entries that were left out")
    if _PRECISION.search(cell):
        note("Mathematica's marks of precision were passed over: the digits count as exact.")
    cell = _PRECISION.sub("", cell).replace("*^", "e")
    cell = _CONSTANT.sub(lambda name: " " + _CONSTANTS[name[0].strip("\\[]")], cell)
    cell, calls = _FUNCTION.subn(lambda call: f" {call[1].lower()}(", cell)
    return " ".join(cell.replace("]", ")", calls).split())


def _from_julia(text: str) -> str:
    text = _JULIA_RATIONAL.sub(r"(\1/\2)", text)
    if "//" in text:
        raise InputError("'//' is read only between two whole numbers; add brackets and use /")
    text = re.sub(r"(?<![\w.])(\d++\.?\d*+)f(?=-?\d)", r"\1e", text)
    return re.sub(r"(?<![A-Za-z_])im\b", "j", text)


def _julia_display(display: re.Match[str]) -> Cells:
    body = display["body"]
    if elision := re.search("[\u22ee\u22f1\u2026\u2800-\u28ff]", body):
        raise InputError(
            f"{quoted(elision[0])} stands for entries that were left out; print them all with "
            "show(A)"
        )
    if display["prompt"]:
        note(f"skipped {display['prompt'].strip()!r}")
    body = re.sub(r"(?<!\S)\u22c5(?!\S)", "0", body)  # A zero that is not stored.
    rows = [split_row(line) for line in _from_julia(body).splitlines() if line.strip()]
    height, width = int(display["rows"] or display["length"]), int(display["columns"] or 1)
    if len(rows) != height or any(len(row) != width for row in rows):
        raise InputError(f"the title announces {height} x {width} entries, but others follow it")
    if re.search("Float|ComplexF", display["type"]):
        note(ROUNDED_NOTE)
    return rows
