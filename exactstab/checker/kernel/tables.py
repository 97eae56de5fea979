"""The matrices of a proof's system, checked for size and shape."""

import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from exactstab.checker.kernel.account import keep
from exactstab.checker.kernel.exact import Number, length
from exactstab.checker.kernel.hints import listed, require
from exactstab.checker.kernel.matrices import Matrix

_SHORT_DECIMAL = re.compile(r"(-?[0-9]{1,80})(?:\.([0-9]{1,80}))?")


def _read_entry(entry: Any, read: Callable[[Any], Any]) -> tuple[Any, int]:
    """Its value and its bits. Most entries of a large matrix are decimals that need no parser."""
    match = _SHORT_DECIMAL.fullmatch(entry) if type(entry) is str else None
    if match is None:
        value = read(entry)
        return value, length(value) if isinstance(value, Number) else 0
    whole, places = match.groups("")
    value = Fraction(int(whole + places), 10 ** len(places))
    return value, value.numerator.bit_length() + value.denominator.bit_length()


def read_matrix(
    rows: Any, key: str, read: Callable[[Any], Any], shape: tuple[int, int] | None = None
) -> Matrix:
    matrix = []
    for row in listed(rows, 1, 1000):
        values, lengths = zip(*(_read_entry(entry, read) for entry in listed(row, 1, 1000)))
        matrix.append(list(values))
        keep(len(values), sum(lengths))
    fits = all((len(matrix), len(row)) == shape for row in matrix)
    require(fits or shape is None, f"{key} has the wrong shape")
    return matrix


def read_matrices(system: dict[str, Any], read: Callable[[Any], Any]) -> dict[str, Matrix]:
    require("A" in system, "missing key 'A'")
    states, outputs = len(listed(system["A"], 1)), len(listed(system.get("C", [])))
    inputs = len(listed(listed(system["B"], 1)[0])) if "B" in system else 0
    shapes = {
        "A": (states, states),
        "B": (states, inputs),
        "C": (outputs, states),
        "D": (outputs, inputs),
        "K": (inputs, states),
        "E": (states, states),
    }
    given = [key for key in shapes if key in system]
    return {key: read_matrix(system[key], key, read, shapes[key]) for key in given}
