"""MATLAB's functions of matrices. Those that round or compare are left out on purpose: in floating
point floor(0.3/0.1) is 2, and exactly it is 3."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial, reduce

from exactstab.model.errors import InputError
from exactstab.model.exact.numbers import HALF, IMAGINARY_UNIT, ONE, ZERO
from exactstab.model.formulas.ring import PI, Scalar, term
from exactstab.readers.scripts import arrays
from exactstab.readers.scripts.arithmetic import Arithmetic
from exactstab.readers.scripts.arrays import Array, built, row_of

CONSTANTS: dict[str, Scalar] = {
    "pi": term({PI: ONE}),
    "true": ONE,
    "false": ZERO,
    **dict.fromkeys("ijIJ", IMAGINARY_UNIT),
}
_DEGREE = term({PI: ONE}, Fraction(1, 180))


def _entrywise(image: Callable[[Arithmetic, Scalar], Scalar]) -> Callable[..., Array]:
    return lambda exact, array: array.mapped(partial(image, exact))


def _elementary(name: str, unit: Scalar = ONE) -> Callable[..., Array]:
    return _entrywise(lambda exact, value: exact.call(name, value * unit))


def _shape(exact: Arithmetic, *sizes: Array) -> tuple[int, int]:
    lengths = [max(exact.whole(entry), 0) for size in sizes for entry in size.vector]
    if len(lengths) not in (1, 2):
        raise InputError("a matrix has two dimensions")
    return lengths[0], lengths[-1]


def _filled(entry: Callable[[int, int], Scalar]) -> Callable[..., Array]:
    return lambda exact, *sizes: built(*_shape(exact, *sizes), entry)


def _diag(exact: Arithmetic, array: Array, offset: Array | None = None) -> Array:
    shift = 0 if offset is None else exact.whole(offset.scalar)
    if 1 in array.shape:
        entries, size = array.entries, array.size + abs(shift)
        return built(size, size, lambda i, j: entries[min(i, j)] if j - i == shift else ZERO)
    found = [row[i + shift] for i, row in enumerate(array.rows) if 0 <= i + shift < array.width]
    return row_of(found).transposed()


def _blkdiag(exact: Arithmetic, *blocks: Array) -> Array:
    width = sum(block.width for block in blocks)
    arrays.require_size(width, sum(block.height for block in blocks))
    rows: list[tuple[Scalar, ...]] = []
    before = 0
    for block in blocks:
        after = width - before - block.width
        rows += [(ZERO,) * before + row + (ZERO,) * after for row in block.rows]
        before += block.width
    return Array(tuple(rows), width)


def _kron(exact: Arithmetic, left: Array, right: Array) -> Array:
    def entry(i: int, j: int) -> Scalar:
        (row, down), (column, across) = divmod(i, right.height), divmod(j, right.width)
        return exact.multiply(left.rows[row][column], right.rows[down][across])

    return built(left.height * right.height, left.width * right.width, entry)


def _repmat(exact: Arithmetic, array: Array, *sizes: Array) -> Array:
    return _kron(exact, built(*_shape(exact, *sizes), lambda i, j: ONE), array)


def _reshape(exact: Arithmetic, array: Array, *sizes: Array) -> Array:
    (height, width), entries = _shape(exact, *sizes), array.entries
    if height * width != array.size or sum(size.size for size in sizes) != 2:
        raise InputError("reshape needs two sizes that keep the number of entries")
    return built(height, width, lambda i, j: entries[j * height + i])


def _size(exact: Arithmetic, array: Array, dimension: Array | None = None) -> Array:
    shape = row_of(array.shape)
    return shape if dimension is None else arrays.indexed(exact, shape, [dimension])


def convolved(exact: Arithmetic, left: list[Scalar], right: list[Scalar]) -> list[Scalar]:
    sums: list[Scalar] = [ZERO] * (len(left) + len(right) - 1)
    for i, mine in enumerate(left):
        for j, theirs in enumerate(right):
            sums[i + j] = exact.add(sums[i + j], exact.multiply(mine, theirs))
    return sums


def _conv(exact: Arithmetic, left: Array, right: Array) -> Array:
    heights = {each.height > 1 for each in (left, right) if each.size != 1}
    if len(heights) > 1 or not (left.size and right.size):
        raise InputError("conv is followed for two rows or two columns")
    result = row_of(convolved(exact, left.vector, right.vector))
    return result.transposed() if True in heights else result


def _poly(exact: Arithmetic, array: Array) -> Array:
    if min(array.shape) > 1:
        return row_of(arrays.resolvent(exact, array)[0])
    factors: list[list[Scalar]] = [[ONE], *([ONE, -root] for root in array.entries)]
    return row_of(reduce(partial(convolved, exact), factors))


def _det(exact: Arithmetic, array: Array) -> Array:
    constant = arrays.resolvent(exact, array)[0][-1]
    return row_of([-constant if array.height % 2 else constant])


def _place(exact: Arithmetic, A: Array, B: Array, poles: Array) -> Array:
    """With one input just one gain has these poles, and Ackermann's formula gives it."""
    size = A.height
    if A.width != size or B.shape != (size, 1) or len(poles.vector) != size:
        raise InputError("place is followed for one input, and a pole for each state")
    columns = [B]
    for _ in range(size - 1):
        columns.append(arrays.product(exact, A, columns[-1]))
    last_row = row_of(arrays.inverse(exact, arrays.side_by_side(columns)).rows[-1])
    gain = last_row
    for coefficient in _poly(exact, poles).entries[1:]:
        scaled = arrays.product(exact, last_row, row_of([coefficient]))
        gain = arrays.entrywise(exact.add, arrays.product(exact, gain, A), scaled)
    return gain


def _folded(name: str, start: Scalar) -> Callable[..., Array]:
    def fold(exact: Arithmetic, array: Array) -> Array:
        columns = [array.entries] if min(array.shape) <= 1 else list(array.transposed().rows)
        if not array.size:
            raise InputError("the matrix is empty")
        return row_of([reduce(getattr(exact, name), column, start) for column in columns])

    return fold


FUNCTIONS: dict[str, Callable[..., Array]] = {
    **{name: _elementary(name) for name in ("exp", "log", "sin", "cos", "tan")},
    **{f"{name}d": _elementary(name, _DEGREE) for name in ("sin", "cos", "tan")},
    "sqrt": _entrywise(lambda exact, value: exact.power(value, HALF)),
    "log10": _entrywise(
        lambda exact, x: exact.divide(exact.call("log", x), exact.call("log", Fraction(10)))
    ),
    "abs": _entrywise(Arithmetic.absolute),
    "conj": _entrywise(Arithmetic.conjugate),
    "deg2rad": _entrywise(lambda exact, value: exact.multiply(value, _DEGREE)),
    "eye": _filled(lambda i, j: ONE if i == j else ZERO),
    "zeros": _filled(lambda i, j: ZERO),
    "ones": _filled(lambda i, j: ONE),
    "diag": _diag,
    "blkdiag": _blkdiag,
    "kron": _kron,
    "repmat": _repmat,
    "reshape": _reshape,
    "transpose": lambda exact, array: array.transposed(),
    "fliplr": lambda exact, array: Array(tuple(row[::-1] for row in array.rows), array.width),
    "flipud": lambda exact, array: Array(array.rows[::-1], array.width),
    "size": _size,
    "length": lambda exact, array: row_of([max(array.shape) if array.size else 0]),
    "numel": lambda exact, array: row_of([array.size]),
    "sum": _folded("add", ZERO),
    "prod": _folded("multiply", ONE),
    "trace": lambda exact, array: row_of([arrays.trace(exact, array)]),
    "inv": arrays.inverse,
    "det": _det,
    "conv": _conv,
    "poly": _poly,
    "place": _place,
    "acker": _place,
}
"""Each takes the arithmetic, and then MATLAB's arguments."""
