"""MATLAB's matrices of exact scalars: blocks, indexing and algebra."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain

from exactstab.model import limits
from exactstab.model.errors import InputError, TooLarge
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.formulas.ring import Scalar
from exactstab.readers.scripts.arithmetic import Arithmetic


@dataclass(frozen=True)
class Array:
    """A number is 1 x 1. `width` is kept for the sake of matrices without rows."""

    rows: tuple[tuple[Scalar, ...], ...]
    width: int

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def size(self) -> int:
        return self.height * self.width

    @property
    def entries(self) -> list[Scalar]:
        """Column by column."""
        return list(chain.from_iterable(zip(*self.rows, strict=True)))

    @property
    def scalar(self) -> Scalar:
        if self.size != 1:
            raise InputError(f"one number is needed, not a {self} matrix")
        return self.rows[0][0]

    @property
    def vector(self) -> list[Scalar]:
        if min(self.shape) > 1:
            raise InputError(f"a vector is needed, not a {self} matrix")
        return self.entries

    def transposed(self) -> Array:
        return Array(tuple(zip(*self.rows, strict=True)) or ((),) * self.width, self.height)

    def mapped(self, image: Callable[[Scalar], Scalar]) -> Array:
        return Array(tuple(tuple(map(image, row)) for row in self.rows), self.width)

    def __str__(self) -> str:
        return f"{self.height} x {self.width}"


EMPTY = Array((), 0)


def require_size(*lengths: int) -> None:
    if max(lengths) > limits.STATES:
        raise TooLarge(f"a matrix would have more than {limits.STATES:,} rows or columns")


def row_of(entries: Sequence[Scalar | int]) -> Array:
    require_size(len(entries))
    return Array((tuple(Fraction(e) if isinstance(e, int) else e for e in entries),), len(entries))


def built(height: int, width: int, entry: Callable[[int, int], Scalar]) -> Array:
    require_size(height, width)
    return Array(tuple(tuple(entry(i, j) for j in range(width)) for i in range(height)), width)


def identity(size: int, diagonal: Scalar = ONE) -> Array:
    return built(size, size, lambda i, j: diagonal if i == j else ZERO)


def stacked(blocks: Sequence[Array]) -> Array:
    filled = [block for block in blocks if block.size] or [b for b in blocks if any(b.shape)]
    if len({block.width for block in filled}) > 1:
        raise InputError("the rows or blocks of a matrix differ in length")
    require_size(sum(block.height for block in filled))
    rows = tuple(row for block in filled for row in block.rows)
    return Array(rows, filled[0].width) if filled else EMPTY


def side_by_side(blocks: Sequence[Array]) -> Array:
    return stacked([block.transposed() for block in blocks]).transposed()


def entrywise(operation: Callable[[Scalar, Scalar], Scalar], left: Array, right: Array) -> Array:
    """A dimension of length 1 is repeated to fit the other matrix."""
    pairs = list(zip(left.shape, right.shape, strict=True))
    if any(mine != theirs and 1 not in (mine, theirs) for mine, theirs in pairs):
        raise InputError(f"the sizes {left} and {right} do not fit")
    height, width = (theirs if mine == 1 else mine for mine, theirs in pairs)

    def entry(i: int, j: int) -> Scalar:
        return operation(*(side.rows[i % side.height][j % side.width] for side in (left, right)))

    return built(height, width, entry)


def product(exact: Arithmetic, left: Array, right: Array) -> Array:
    if 1 in (left.size, right.size):
        return entrywise(exact.multiply, left, right)
    if left.width != right.height:
        raise InputError(f"a {left} matrix cannot be multiplied by a {right} one")
    exact.spend((left.size + right.size + left.height * right.width) // 10)
    sparse = [[(j, entry) for j, entry in enumerate(row) if entry] for row in right.rows]
    rows = []
    for row in left.rows:
        sums: list[Scalar] = [ZERO] * right.width
        for factor, others in zip(row, sparse, strict=True):
            for j, other in others if factor else ():
                sums[j] = exact.add(sums[j], exact.multiply(factor, other))
        rows.append(tuple(sums))
    return Array(tuple(rows), right.width)


def resolvent(exact: Arithmetic, matrix: Array) -> tuple[list[Scalar], list[Array]]:
    """det(sI - A) and adj(sI - A) in falling powers of s, by Faddeev and LeVerrier.

    It divides by whole numbers only, so no formula has to be told from zero.
    """
    size = _square(matrix)
    coefficients: list[Scalar] = [ONE]
    adjugate, term = [], identity(size)
    for k in range(1, size + 1):
        adjugate.append(term)
        term = product(exact, matrix, term)
        coefficients.append(exact.multiply(trace(exact, term), Fraction(-1, k)))
        term = entrywise(exact.add, term, identity(size, coefficients[-1]))
    return coefficients, adjugate


def trace(exact: Arithmetic, matrix: Array) -> Scalar:
    total: Scalar = ZERO
    for i in range(_square(matrix)):
        total = exact.add(total, matrix.rows[i][i])
    return total


def inverse(exact: Arithmetic, matrix: Array) -> Array:
    coefficients, adjugate = resolvent(exact, matrix)
    if not coefficients[-1]:
        raise InputError("division by zero" if matrix.size == 1 else "the matrix is singular")
    return product(exact, adjugate[-1], row_of([exact.divide(-ONE, coefficients[-1])]))


def power(exact: Arithmetic, base: Array, exponent: Scalar) -> Array:
    if base.size == 1:
        return row_of([exact.power(base.scalar, exponent)])
    times, result = exact.whole(exponent), identity(_square(base))
    base = inverse(exact, base) if times < 0 else base
    for bit in f"{abs(times):b}":
        exact.spend(1)
        result = product(exact, result, result)
        result = product(exact, result, base) if bit == "1" else result
    return result


def _square(matrix: Array) -> int:
    if matrix.height != matrix.width or not matrix.size:
        raise InputError(f"a square matrix is needed, not a {matrix} one")
    return matrix.height


def _places(exact: Arithmetic, index: Array | None, length: int, may_grow: bool) -> list[int]:
    """From 0. The index None stands for a colon."""
    if index is None:
        return list(range(length))
    exact.spend(index.size)
    places = [exact.whole(entry) - 1 for entry in index.entries]
    if any(place < 0 or (place >= length and not may_grow) for place in places):
        raise InputError(f"an index is outside 1 to {length}")
    return places


def indexed(exact: Arithmetic, array: Array, indices: Sequence[Array | None]) -> Array:
    if len(indices) == 2:
        down, across = (_places(exact, indices[k], array.shape[k], False) for k in (0, 1))
        return built(len(down), len(across), lambda i, j: array.rows[down[i]][across[j]])
    if len(indices) != 1:
        raise InputError("a matrix takes one index or two")
    index = indices[0]
    places = _places(exact, index, array.size, False)
    picked = [array.rows[place % array.height][place // array.height] for place in places]
    height, width = (len(picked), 1) if index is None else index.shape
    if index is not None and 1 in index.shape and 1 in array.shape and array.size != 1:
        height, width = (1, len(picked)) if array.height == 1 else (len(picked), 1)
    return built(height, width, lambda i, j: picked[j * height + i])


def with_entries(
    exact: Arithmetic, array: Array, indices: Sequence[Array | None], new: Array
) -> Array:
    """The matrix after `array(indices) = new`. It grows with zeros."""
    if not new.size or len(indices) not in (1, 2):
        raise InputError("deleting entries, and a third index, are not followed")
    if len(indices) == 2:
        lengths = array.shape if any(array.shape) else new.shape
        if not any(array.shape) and 1 in new.shape and indices.count(None) == 1:
            is_one = all(index is None or index.size == 1 for index in indices)
            lengths = (new.size, new.size) if is_one else lengths
        down, across = (_places(exact, indices[k], lengths[k], True) for k in (0, 1))
        require_size(len(down), len(across))
        cells = [(i, j) for j in across for i in down]
        wanted = [length for length in (len(down), len(across)) if length != 1]
        fits = wanted == [length for length in new.shape if length != 1]
    else:
        places = _places(exact, indices[0], array.size, 1 in array.shape or not any(array.shape))
        if array.width == 1 and array.height > 1:
            cells = [(place, 0) for place in places]
        else:
            cells = [divmod(place, array.height or 1)[::-1] for place in places]
        fits = new.size == len(cells)
    if not fits and new.size != 1:
        raise InputError(f"a {new} matrix does not fit the entries that it is assigned to")
    height = max([array.height, *(i + 1 for i, _ in cells)])
    width = max([array.width, *(j + 1 for _, j in cells)])
    require_size(height, width)
    exact.spend(len(cells) // 10)
    rows = [row + (ZERO,) * (width - array.width) for row in array.rows]
    rows += [(ZERO,) * width] * (height - array.height)
    changed = {i: list(rows[i]) for i in {i for i, _ in cells}}
    entries = new.entries
    for k, (i, j) in enumerate(cells):
        changed[i][j] = entries[k % new.size]
    return Array(tuple(tuple(changed.get(i, row)) for i, row in enumerate(rows)), width)
