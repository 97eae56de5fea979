"""A large matrix of doubles, whose exact entries are made only when someone asks for them."""

from __future__ import annotations

import operator
from array import array
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any, cast

from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.numbers import Number

if TYPE_CHECKING:
    from numpy.typing import NDArray

Row = tuple[Number, ...]


def decimal_texts(values: Sequence[float]) -> list[str]:
    """The shortest decimal of each finite double, spelt as `exact_text` would."""
    return [
        _respelt(text) if "e" in text or text[-2:] == ".0" else text for text in map(repr, values)
    ]


def binary_texts(values: Sequence[float]) -> list[str]:
    """The value of each finite double in full, spelt as `exact_text` would."""
    exact = (Decimal(value or 0) for value in values)
    return [format(value, "e" if value.adjusted() < -5 else "f") for value in exact]


def _respelt(text: str) -> str:
    return "0" if text == "0.0" else exact_text(_decimal(text))


def _decimal(text: str) -> Fraction:
    return Fraction(*Decimal(text).as_integer_ratio())


class DoubleMatrix(tuple[Row, ...]):
    """A square matrix that is equal to the tuple of its exact rows, and hashes and pickles as that.

    The entries are the stored bits of the doubles if `binary`, and else their shortest decimals.
    Either way an entry is within half a unit in the last place of its double.

    Only `text % matrix` and `operator.concat(rows, matrix)` reach past its methods, and find None.
    """

    data: bytes
    binary: bool
    _rows: dict[int, Row]

    def __new__(cls, doubles: Any, binary: bool | None = None) -> DoubleMatrix:
        """From an array and its reading. Rows alone, as from `dataclasses.asdict`, give a tuple."""
        if binary is None:
            return cast(DoubleMatrix, tuple(doubles))
        # The tuple's own slots give only the length. Every method that would read them is replaced.
        slots: Any = [None] * len(doubles)
        self = super().__new__(cls, slots)
        self.data, self.binary, self._rows = doubles.tobytes(), binary, {}
        return self

    def doubles(self) -> NDArray[Any]:
        """A view that cannot be written to."""
        import numpy as np

        return np.frombuffer(self.data).reshape(len(self), len(self))

    def texts(self) -> list[list[str]]:
        """The exact text of each entry."""
        rows = map(self._floats, range(len(self)))
        return list(map(binary_texts if self.binary else decimal_texts, rows))

    def _floats(self, index: int) -> Sequence[float]:
        width = 8 * len(self)
        return array("d", self.data[index * width : (index + 1) * width])

    def _row(self, index: int) -> Row:
        if index not in self._rows:
            read = cache(Fraction if self.binary else lambda value: _decimal(repr(value)))
            self._rows[index] = tuple(map(read, self._floats(index)))
        return self._rows[index]

    def __iter__(self) -> Iterator[Row]:
        return map(self._row, range(len(self)))

    def __getitem__(self, index: Any) -> Any:
        chosen = range(len(self))[index]
        return tuple(map(self._row, chosen)) if isinstance(chosen, range) else self._row(chosen)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, tuple):
            return NotImplemented
        is_alike = isinstance(other, DoubleMatrix) and self.binary == other.binary
        if is_alike and self.data == cast(DoubleMatrix, other).data:
            return True
        return len(self) == len(other) and all(own == row for own, row in zip(self, other))

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __radd__(self, other: object) -> tuple[Any, ...]:
        return other + tuple(self) if isinstance(other, tuple) else NotImplemented

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return tuple, (tuple(self),)


def _on_exact_rows(function: Callable[..., object]) -> Any:
    def method(*operands: object) -> object:
        return function(*(tuple(x) if isinstance(x, DoubleMatrix) else x for x in operands))

    return method


for _name in ("__hash__", "__repr__", "__contains__", "__rmul__", "count", "index"):
    setattr(DoubleMatrix, _name, _on_exact_rows(getattr(tuple, _name)))
# Unlike the tuple's own methods, the operators give the other operand, such as an array, its turn.
for _name in ("__add__", "__mul__", "__lt__", "__le__", "__gt__", "__ge__"):
    setattr(DoubleMatrix, _name, _on_exact_rows(getattr(operator, _name)))
