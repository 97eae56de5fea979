"""Nested lists, arrays and literals as exact matrices."""

from collections.abc import Sequence

from exactstab.model import limits
from exactstab.model.errors import InputError, TooLarge
from exactstab.model.matrix import Matrix, transpose
from exactstab.model.numbers import Number, size_in_bits
from exactstab.readers.literals import split_literal
from exactstab.readers.values import read_number


def read_matrix(
    value: object,
    binary: bool = False,
    flat_is_column: bool = False,
    most_rows: int = limits.STATES,
) -> Matrix:
    """A rectangular matrix that is not empty. A lone number is a 1 x 1 matrix."""
    items = split_literal(value) if isinstance(value, str) else _as_sequence(value)
    if items is None:
        return ((read_number(value, binary),),)
    _require_small(items, most_rows)
    rows = [_as_sequence(item) for item in items]
    if all(row is None for row in rows):
        flat = _read_rows([items], binary, most_rows)
        return transpose(flat) if flat_is_column else flat
    for number, row in enumerate(rows, 1):
        if row is None:
            raise InputError(f"row {number} is a single entry, but other rows are lists")
    return _read_rows([row for row in rows if row is not None], binary, most_rows)


def read_vector(value: object, binary: bool = False) -> tuple[Number, ...]:
    """The entries of a single row or column."""
    matrix = read_matrix(value, binary)
    if len(matrix) > 1 and len(matrix[0]) > 1:
        raise InputError(f"must be a list of numbers, not a {shape_text(matrix)} matrix")
    return tuple(entry for row in matrix for entry in row)


def shape_text(matrix: Matrix) -> str:
    return f"{len(matrix)} x {len(matrix[0])}"


def _as_sequence(value: object) -> Sequence[object] | None:
    if isinstance(value, list | tuple):
        return value
    if getattr(value, "ndim", 0):
        import numpy as np

        return list(np.asarray(value))
    return None


def _require_small(items: Sequence[object], most: int) -> None:
    if len(items) > most:
        raise TooLarge(f"a matrix has more than {most:,} rows or columns")


def _read_rows(rows: Sequence[Sequence[object]], binary: bool, most: int) -> Matrix:
    if not any(rows):
        raise InputError("the matrix is empty")
    matrix, bits = [], 0
    for i, row in enumerate(rows, 1):
        _require_small(row, most)
        entries: list[Number] = []
        try:
            for cell in row:
                entries.append(read_number(cell, binary))
                bits += size_in_bits(entries[-1])
                if bits > limits.MATRIX_BITS:
                    raise TooLarge(f"the entries have more than {limits.MATRIX_BITS:,} bits in all")
        except InputError as error:
            place = f"row {i}, column {len(entries) + 1}: " if len(rows) * len(row) > 1 else ""
            raise InputError(f"{place}{error}") from None
        if len(row) != len(rows[0]):
            raise InputError(
                f"rows differ in length: row 1 has {len(rows[0])} entries, row {i} has {len(row)}"
            )
        matrix.append(tuple(entries))
    return tuple(matrix)
