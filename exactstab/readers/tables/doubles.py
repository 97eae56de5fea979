"""The short way in for a large square array of doubles or of integers that doubles hold."""

from typing import Any

from exactstab.model import limits
from exactstab.model.exact.doubles import DoubleMatrix
from exactstab.readers.values.precision import is_computed, notice_float

_LEAST_ROWS = 32
_MANTISSA_BITS = 57  # of 17 decimal digits
# Integers under this size are doubles, and are their own shortest decimals.
_INTEGER_LIMIT = 10**15


def read_doubles(value: Any, binary: bool, most_rows: int) -> DoubleMatrix | None:
    """What the general reader would make. None leaves it, and any error, to that one."""
    if not _holds_only_doubles(value) or not _LEAST_ROWS <= len(value) <= most_rows:
        return None

    import numpy as np

    doubles = np.asarray(value)
    if doubles.shape != (len(value), len(value)) or not np.isfinite(doubles).all():
        return None
    most_bits = (np.abs(np.frexp(doubles)[1]) + _MANTISSA_BITS + 4).sum(dtype=np.int64)
    if most_bits > limits.MATRIX_BITS:
        return None
    if binary or doubles.dtype.kind != "f":
        return DoubleMatrix(doubles.astype(float), binary=True)
    notice_float(next(filter(is_computed, np.unique(doubles)), 0.0))
    if doubles.dtype != float:
        # A single's decimal has at most 9 digits, so it is the shortest decimal of its double too.
        decimals = [float(np.format_float_scientific(x, unique=True)) for x in doubles.flat]
        doubles = np.reshape(decimals, doubles.shape)
    return DoubleMatrix(doubles, binary)


def _holds_only_doubles(value: Any) -> bool:
    if type(value) is list:
        return len(value) >= _LEAST_ROWS and all(
            type(row) is list and len(row) == len(value) and set(map(type, row)) == {float}
            for row in value
        )
    is_array = type(value).__module__ == "numpy" and type(value).__name__ in ("ndarray", "matrix")
    if not is_array or value.ndim != 2 or not value.size:
        return False
    if value.dtype.kind in "iu":
        return max(-int(value.min()), int(value.max())) < _INTEGER_LIMIT
    return value.dtype in ("float64", "float32")
