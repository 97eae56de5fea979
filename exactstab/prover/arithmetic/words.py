"""Gaussian integer matrices whose entries fit in machine words, at the speed of BLAS."""

from __future__ import annotations

from base64 import b64encode
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactstab.prover.arithmetic.limbs import shifted_product

ROUNDOFF = 2.0**-53
"""The relative error of one operation on doubles."""


class Words(NamedTuple):
    """The real and the imaginary part, with entries under 2^62 in size."""

    re: NDArray[np.int64]
    im: NDArray[np.int64]

    @staticmethod
    def rounded(values: NDArray[Any]) -> Words:
        return Words(np.rint(values.real).astype(np.int64), np.rint(values.imag).astype(np.int64))

    def floats(self) -> NDArray[Any]:
        """Exact for entries under 2^53."""
        return np.asarray(self.re + 1j * self.im)

    def transposed(self) -> Words:
        return Words(self.re.T, self.im.T)

    def rows(self, order: list[int]) -> Words:
        return Words(self.re[order], self.im[order])

    def twins(self) -> dict[int, int]:
        """For each row that is not real and is the conjugate of an earlier one, that one."""
        waiting: dict[bytes, int] = {}
        found = {}
        for index, (re, im) in enumerate(zip(self.re, self.im)):
            twin = waiting.pop(re.tobytes() + (-im).tobytes(), None)
            if twin is not None:
                found[index] = twin
            elif im.any():
                waiting[re.tobytes() + im.tobytes()] = index
        return found

    def written(self) -> list[list[list[int]]]:
        return [self.re.tolist(), self.im.tolist()]

    def packed_rows(self) -> list[object]:
        """As docs/format/packed.md defines them."""
        twins = self.twins()
        return [
            twins[index] if index in twins else [_packed(re), _packed(im)]
            for index, (re, im) in enumerate(zip(self.re, self.im))
        ]


def _bit_length(words: NDArray[np.int64]) -> int:
    return int(np.abs(words).max()).bit_length()


def _packed(vector: NDArray[np.int64]) -> str:
    width = _bit_length(vector) // 8 + 1 if vector.any() else 0
    fields = vector.astype("<i8").view(np.uint8).reshape(-1, 8)
    return b64encode(fields[:, :width].tobytes()).decode()


def near_product(left: Words, right: Words) -> tuple[NDArray[Any], NDArray[Any]]:
    """left · right in doubles, and for each row a bound on the sum of the moduli of its errors.

    Each of the four real products p is formed exactly, and rounded down to a multiple of 2^shift.
    Making a double of it and adding it to another are two roundings more. So it contributes an
    error under 2^shift + 3·ROUNDOFF·|p|. The 4 below leaves room for the rounding of the bound.
    """
    rows, row_parts = _distinct_rows(left)
    columns, column_parts = _distinct_rows(right.transposed())
    longest = _bit_length(rows) + _bit_length(columns) + len(right.re).bit_length()
    shift = max(longest - 62, 0)
    products = shifted_product(rows, columns.T, shift).astype(float) * 2.0**shift
    total = np.zeros((len(left.re), right.re.shape[1]), complex)
    errors = np.zeros(len(total))
    for own_rows, row_factors in row_parts:
        for own_columns, column_factors in column_parts:
            term = products[np.ix_(own_rows, own_columns)] * row_factors[:, None] * column_factors
            total += term
            errors += 2.0**shift * total.shape[1] + 4 * ROUNDOFF * np.abs(term).sum(axis=1)
    return total, errors


def _distinct_rows(matrix: Words) -> tuple[NDArray[np.int64], list[tuple[Any, Any]]]:
    """Real rows V, and pairs (places, factors) such that matrix = Σ diag(factors) · V[places].

    The factors are 0, 1 and ±i. Conjugate rows share their parts, and a real row has only one.
    """
    twins, size = matrix.twins(), len(matrix.re)
    vectors: list[NDArray[np.int64]] = []
    places, factors = np.zeros((2, size), int), np.zeros(size, complex)
    for index, (re, im) in enumerate(zip(matrix.re, matrix.im)):
        if index in twins:
            places[:, index], factors[index] = places[:, twins[index]], -1j
            continue
        places[0, index] = len(vectors)
        vectors.append(re)
        if im.any():
            places[1, index], factors[index] = len(vectors), 1j
            vectors.append(im)
    parts: list[tuple[Any, Any]] = [(places[0], np.ones(size))]
    return np.array(vectors), parts + [(places[1], factors)] * bool(factors.any())
