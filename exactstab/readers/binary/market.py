"""Matrix Market files. SciPy's reader would round their decimals to floats."""

import re
from collections.abc import Iterator

from exactstab.model import limits
from exactstab.model.errors import InputError, TooLarge, located, quoted
from exactstab.model.exact.numbers import IMAGINARY_UNIT, ONE, ZERO, Number
from exactstab.readers.values.scalars import read_choice, read_integer, read_number

_WIDTHS = {"real": 1, "double": 1, "integer": 1, "complex": 2, "pattern": 0}
_MIRRORS = {"symmetric": (1, 1), "skew-symmetric": (-1, -1), "hermitian": (1, -1)}
"""The signs of the real and the imaginary part across the diagonal."""
_DECIMAL = re.compile(r"[+-]?(\d++\.?\d*+|\.\d++)([eEdD][+-]?\d++)?")


def parse_market(text: str) -> list[list[Number]]:
    lines = [(number, line.split()) for number, line in enumerate(text.split("\n"), 1)]
    (_, banner), *rest = (line for line in lines if line[1])
    body = [(number, words) for number, words in rest if not words[0].startswith("%")]
    if len(banner) != 5 or banner[1].lower() != "matrix" or not body:
        raise InputError("expected '%%MatrixMarket matrix FORMAT FIELD SYMMETRY', and then a size")
    with located("the banner"):
        is_sparse = read_choice(banner[2], ("coordinate", "array")) == "coordinate"
        width = _WIDTHS[read_choice(banner[3], tuple(_WIDTHS))]
        symmetry = read_choice(banner[4], ("general", *_MIRRORS))
    (number, size), *entries = body
    with located(f"line {number}"):
        _require_count(size, 2 + is_sparse)
        rows, columns, *stated = (read_integer(word, 0, 10**18) for word in size)
        if max(rows, columns) > limits.STATES:
            raise TooLarge(f"a matrix has more than {limits.STATES:,} rows or columns")
        if symmetry != "general" and rows != columns:
            raise InputError(f"a {symmetry} matrix must be square")
    places = [] if is_sparse else list(_places(rows, columns, symmetry))
    count = stated[0] if is_sparse else len(places)
    if len(entries) != count:
        raise InputError(f"it should have {count:,} entries, but has {len(entries):,}")
    found: dict[tuple[int, int], Number] = {}
    for index, (number, words) in enumerate(entries):
        with located(f"line {number}"):
            _require_count(words, 2 * is_sparse + width)
            if is_sparse:
                i, j = read_integer(words[0], 1, rows) - 1, read_integer(words[1], 1, columns) - 1
            else:
                i, j = places[index]
            if (i, j) in found:
                raise InputError(f"row {i + 1}, column {j + 1} is given twice")
            found |= _entries_at(i, j, words[2 * is_sparse :], symmetry)
    return [[found.get((i, j), ZERO) for j in range(columns)] for i in range(rows)]


def _require_count(words: list[str], count: int) -> None:
    if len(words) != count:
        raise InputError(f"expected {count} numbers, found {len(words)}")


def _places(rows: int, columns: int, symmetry: str) -> Iterator[tuple[int, int]]:
    """A full matrix is listed column by column, and one with a symmetry by its lower triangle."""
    for j in range(columns):
        first = 0 if symmetry == "general" else j + (symmetry == "skew-symmetric")
        yield from ((i, j) for i in range(first, rows))


def _entries_at(i: int, j: int, words: list[str], symmetry: str) -> dict[tuple[int, int], Number]:
    """The entry and its mirror image. An entry of a pattern is 1."""
    for word in words:
        if not _DECIMAL.fullmatch(word):
            raise InputError(f"{quoted(word)} is not a number")
    real = read_number(words[0]) if words else ONE
    imaginary = IMAGINARY_UNIT * read_number(words[1]) if len(words) == 2 else ZERO
    entry = real + imaginary
    if symmetry == "general":
        return {(i, j): entry}
    real_sign, imaginary_sign = _MIRRORS[symmetry]
    mirrored = real * real_sign + imaginary * imaginary_sign
    if i == j and mirrored != entry:
        raise InputError(f"this cannot stand on the diagonal of a {symmetry} matrix")
    return {(i, j): entry, (j, i): mirrored}
