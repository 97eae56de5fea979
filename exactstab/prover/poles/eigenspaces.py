"""Exact eigenvectors, which split their eigenvalue off a matrix (Wielandt's deflation)."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm

from exactstab.model.exact.doubles import DoubleMatrix
from exactstab.model.exact.matrix import Matrix, null_space, transpose
from exactstab.model.exact.numbers import ONE, Number, number_text, size_in_bits
from exactstab.prover.tree import Node, branch


@dataclass(frozen=True)
class Eigenspace:
    """Eigenvectors of A, or of Aᵀ if `transposed`. Each is 1 at its state and 0 at the others'."""

    value: Fraction
    transposed: bool
    states: Sequence[int]
    vectors: Matrix

    def rest_of(self, matrix: Matrix) -> Matrix:
        """A smaller matrix with the other eigenvalues."""
        matrix = transpose(matrix) if self.transposed else matrix
        kept = [i for i in range(len(matrix)) if i not in self.states]
        rows = [[matrix[i][j] for j in kept] for i in kept]
        for state, vector in zip(self.states, self.vectors):
            entries = [(k, matrix[state][j]) for k, j in enumerate(kept) if matrix[state][j]]
            for row, weight in zip(rows, (vector[i] for i in kept)):
                for k, entry in entries if weight else ():
                    row[k] -= entry if weight == 1 else weight * entry
        return tuple(map(tuple, rows))

    def node(self, own: Node, rest: Node) -> Node:
        """The step above the counts for the eigenvalue and for the rest of the matrix."""
        step = {
            "rule": "deflate",
            "value": number_text(self.value),
            "states": list(self.states),
            "vectors": [list(map(number_text, vector)) for vector in self.vectors],
        }
        node = branch(step, [own, rest], [len(self.states), 1])
        return branch({"rule": "transpose"}, [node]) if self.transposed else node


def of_equal_sums(matrix: Matrix) -> Eigenspace | None:
    """The vector of ones, if all rows or all columns of a rational matrix have one sum."""
    for transposed in (False, True):
        if isinstance(matrix, DoubleMatrix) and _sums_differ(matrix, axis=0 if transposed else 1):
            continue
        rows = transpose(matrix) if transposed else matrix
        value = _sum(rows[0])
        if all(_sum(row) == value for row in rows):
            sparsest = min(range(len(rows)), key=lambda i: sum(map(bool, rows[i])))
            return Eigenspace(value, transposed, [sparsest], ((ONE,) * len(rows),))
    return None


def _sums_differ(matrix: DoubleMatrix, axis: int) -> bool:
    """A look at the doubles, which spares most matrices the making of their exact entries."""
    doubles = matrix.doubles()
    sums = (doubles / abs(doubles).max()).sum(axis=axis)
    return bool(sums.max() - sums.min() > 1e-9)


def _sum(row: Sequence[Number]) -> Fraction:
    """Over one denominator, which is several times as fast as adding fractions."""
    ratios = [entry.as_integer_ratio() for entry in row if isinstance(entry, Fraction)]
    common = lcm(*{bottom for _, bottom in ratios})
    return Fraction(sum(top * (common // bottom) for top, bottom in ratios if top), common)


def of_value(matrix: Matrix, value: Fraction) -> Eigenspace | None:
    """The eigenvectors on the side where they are shorter, if `value` is an eigenvalue."""
    shifted = tuple((*row[:i], row[i] - value, *row[i + 1 :]) for i, row in enumerate(matrix))
    spaces = []
    for transposed in (False, True):
        vectors = null_space(transpose(shifted) if transposed else shifted)
        if not vectors:
            return None
        states = [max(i for i, entry in enumerate(vector) if entry) for vector in vectors]
        spaces.append(Eigenspace(value, transposed, states, vectors))
    return min(spaces, key=lambda space: sum(size_in_bits(x) for v in space.vectors for x in v))
