"""Text, nested lists, and the arrays of NumPy, SciPy, sympy, mpmath and FLINT as exact matrices."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from math import prod
from typing import Any

from exactstab.model import limits
from exactstab.model.errors import InputError, NotPlain, TooLarge, located
from exactstab.model.exact.matrix import Matrix, transpose
from exactstab.model.exact.numbers import Number, size_in_bits
from exactstab.model.formulas.ring import Formula
from exactstab.model.notes import note
from exactstab.readers.tables.cells import split_text
from exactstab.readers.tables.doubles import read_doubles
from exactstab.readers.tables.doubts import note_lone_header
from exactstab.readers.tables.labels import require_same_order
from exactstab.readers.values.scalars import read_number

MOST_COEFFICIENTS = limits.TRANSFER_ORDER + 1


@dataclass(frozen=True)
class Sourced:
    """A matrix from the file `place`, which errors in it should name."""

    place: str
    content: object


def read_matrix(
    value: object,
    binary: bool = False,
    flat_is_column: bool = False,
    most_rows: int = limits.STATES,
    square: bool = False,
    read: Callable[[object], Any] | None = None,
) -> Matrix:
    """A rectangular matrix that is not empty. A lone number is a 1 x 1 matrix.

    `square` is a hint that helps to tell a table's labels from its entries. `read`
    replaces the reader of exact numbers.
    """
    if isinstance(value, Sourced):
        with located(value.place):
            return read_matrix(value.content, binary, flat_is_column, most_rows, square, read)
    if read is None and (doubles := read_doubles(value, binary, most_rows)):
        return doubles
    _account_for_labels(value)
    read = read or partial(read_number, binary=binary)
    items = split_text(value, square, most_rows) if isinstance(value, str) else as_sequence(value)
    if items is None:
        return ((read(value),),)
    _require_small(items, most_rows)
    rows = [as_sequence(item) for item in items]
    if all(row is None for row in rows):
        flat = _read_rows([items], read, most_rows)
        return transpose(flat) if flat_is_column else flat
    for number, row in enumerate(rows, 1):
        if row is None:
            raise InputError(f"row {number} is a single entry, but other rows are lists")
    return _read_rows([row for row in rows if row is not None], read, most_rows)


def _account_for_labels(value: Any) -> None:
    """A pandas table is read by position, so its labels are treated as those of a text table."""
    if not any(kind.__module__.startswith("pandas") for kind in type(value).__mro__):
        return
    axes = [[str(label) for label in axis] for axis in getattr(value, "axes", ())]
    if len(axes) == 2:
        require_same_order(*axes)
    for labels in axes:
        if labels != [str(position) for position in range(len(labels))]:
            note(f"skipped the labels {', '.join(labels)!r}")


def read_vector(value: object, binary: bool = False) -> tuple[Number, ...]:
    """The entries of a single row or column."""
    matrix = read_matrix(value, binary, most_rows=MOST_COEFFICIENTS)
    account_for_header(value)
    if len(matrix) > 1 and len(matrix[0]) > 1:
        raise InputError(f"must be a list of numbers, not a {shape_text(matrix)} matrix")
    return tuple(entry for row in matrix for entry in row)


def account_for_header(vector: object) -> None:
    """A vector may have any length, so its shape does not show a header, as that of B does."""
    if isinstance(vector, Sourced):
        account_for_header(vector.content)
    else:
        note_lone_header(vector)


def vector_length(value: object) -> int:
    """The length of a list, or of an array of one row or column, however long. Else 0."""
    if isinstance(value, Sourced):
        return vector_length(value.content)
    shape = (len(value),) if isinstance(value, list | tuple) else getattr(value, "shape", ())
    return int(prod(shape)) if shape and prod(shape) == max(shape) else 0


def shape_text(matrix: Matrix) -> str:
    return f"{len(matrix)} x {len(matrix[0])}"


def as_sequence(value: Any) -> Sequence[object] | None:
    if isinstance(value, list | tuple):
        return value
    shape: Any
    if hasattr(value, "nrows"):
        shape = (value.nrows(), value.ncols())
    else:
        shape = (
            (value.rows, value.cols) if hasattr(value, "cols") else getattr(value, "shape", None)
        )
    if not shape:
        return None
    if len(shape) > 2 or prod(shape) > limits.STATES**2:
        raise TooLarge(
            f"an array of shape {tuple(shape)} is not a matrix of at most {limits.STATES:,} "
            "rows and columns"
        )
    if not hasattr(value, "ndim"):
        if not hasattr(value, "tolist"):
            raise InputError(
                f"a {type(value).__name__} is not a matrix; give a model as system(model, ...)"
            )
        return list(value.tolist())

    import numpy as np

    array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
    if np.ma.is_masked(value):
        array = np.where(value.mask, np.array(None), array.astype(str))
    return list(array.tolist() if array.dtype == float else array)


def _require_small(items: Sequence[object], most: int) -> None:
    if len(items) > most:
        raise TooLarge(f"a matrix has more than {most:,} rows or columns")


def _read_rows(
    rows: Sequence[Sequence[object]], convert: Callable[[object], Any], most: int
) -> Matrix:
    if not any(rows):
        raise InputError("the matrix is empty")
    for row in rows:
        _require_small(row, most)

    @cache  # Entries with a few decimals repeat many times in a large matrix.
    def read(cell: object) -> tuple[Number, int]:
        number = convert(cell)
        return number, 0 if isinstance(number, Formula) else size_in_bits(number)

    matrix, bits = [], 0
    for i, row in enumerate(rows, 1):
        entries: list[Number] = []
        try:
            for cell in row:
                number, size = read(cell) if type(cell) in (str, float) else read.__wrapped__(cell)
                if not size:  # A tolerance is a parameter of its own, so formulas are not kept.
                    read.cache_clear()
                entries.append(number)
                bits += size
                if bits > limits.MATRIX_BITS:
                    raise TooLarge(f"the entries have more than {limits.MATRIX_BITS:,} bits in all")
        except InputError as error:
            place = f"row {i}, column {len(entries) + 1}: " if len(rows) * len(row) > 1 else ""
            kind = NotPlain if isinstance(error, NotPlain) else InputError
            raise kind(f"{place}{error}") from None
        if len(row) != len(rows[0]):
            raise InputError(
                f"rows differ in length: row 1 has {len(rows[0])} entries, row {i} has {len(row)}"
            )
        matrix.append(tuple(entries))
    return tuple(matrix)
