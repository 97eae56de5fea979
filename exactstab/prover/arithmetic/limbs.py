"""Exact products of integer matrices, cut into limbs so short that BLAS makes no rounding error.

Two limbs of 21 bits multiply to at most 2^42, and 2^11 such products add up to at most 2^53. So
every partial sum, in any order, is an integer that a double holds exactly.
"""

from typing import Any, TypeAlias

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[Any]
"""An array of Python integers, which cannot overflow."""

_LIMB_BITS, _MOST_TERMS, _WORD_BITS = 21, 2**11, 62


def shifted_product(left: Integers, right: Integers, shift: int) -> Integers:
    """Exactly (left @ right) >> shift. It is fast if the factors and the result fit in words."""
    try:
        words = left.astype(np.int64), right.astype(np.int64)
    except OverflowError:
        return _long_product(left, right) >> shift
    lengths = [max(int(side.max()), -int(side.min())).bit_length() for side in words]
    longest = max(*lengths, sum(lengths) + len(right).bit_length() - shift)
    if len(right) > _MOST_TERMS or longest > _WORD_BITS:
        return _long_product(left, right) >> shift
    first, second = map(_limbs, words, lengths)
    digits = np.zeros((len(first) + len(second) - 1, len(left), right.shape[1]), np.int64)
    for i, a in enumerate(first):
        for j, b in enumerate(second):
            digits[i + j] += (a @ b).astype(np.int64)
    # Rounding down in stages is rounding down once. A sum may wrap round, but the result fits.
    carried = min(shift // _LIMB_BITS, len(digits) - 1)
    total = digits[0]
    for digit in digits[1 : carried + 1]:
        total = (total >> _LIMB_BITS) + digit
    total = total >> min(shift - carried * _LIMB_BITS, 63)
    for k in range(carried + 1, len(digits)):
        total += digits[k] << k * _LIMB_BITS - shift
    return np.asarray(total, dtype=object)


def _limbs(words: NDArray[np.int64], length: int) -> list[NDArray[np.float64]]:
    """From the lowest up. The last carries the sign."""
    *lower, top = range(0, max(length, 1), _LIMB_BITS)
    parts = [words >> start & (1 << _LIMB_BITS) - 1 for start in lower] + [words >> top]
    return [part.astype(np.float64) for part in parts]


def _long_product(left: Integers, right: Integers) -> Integers:
    return to_array(fmpz_mat(left.tolist()) * fmpz_mat(right.tolist()))


def to_array(matrix: fmpz_mat) -> Integers:
    rows, columns = matrix.nrows(), matrix.ncols()
    return np.fromiter(map(int, matrix.entries()), object, rows * columns).reshape(rows, columns)
