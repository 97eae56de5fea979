"""Exact matrices, as tuples of rows."""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import TypeAlias

from flint import fmpq_mat

from exactstab.model import limits
from exactstab.model.errors import TooLarge
from exactstab.model.exact.doubles import DoubleMatrix
from exactstab.model.exact.numbers import (
    ONE,
    ZERO,
    Monomial,
    Number,
    collect,
    inverse,
    is_real,
    multiply_monomials,
    number_text,
    terms_of,
    to_fmpq,
    to_fraction,
)
from exactstab.model.exact.polynomial import Poly

Matrix: TypeAlias = tuple[tuple[Number, ...], ...]
_Parts: TypeAlias = dict[Monomial, fmpq_mat]


def diagonal(entries: Sequence[Number]) -> Matrix:
    size = len(entries)
    return tuple((ZERO,) * i + (x,) + (ZERO,) * (size - i - 1) for i, x in enumerate(entries))


def transpose(matrix: Matrix) -> Matrix:
    if isinstance(matrix, DoubleMatrix):
        return DoubleMatrix(matrix.doubles().T, matrix.binary)
    return tuple(zip(*matrix))


def add(left: Matrix, right: Matrix, factor: Number = ONE) -> Matrix:
    """left + factor · right."""
    return tuple(tuple(a + factor * b for a, b in zip(*rows)) for rows in zip(left, right))


def product(left: Matrix, right: Matrix) -> Matrix:
    parts = _multiply(_split(left), _split(right))
    return tuple(
        tuple(
            collect((m, to_fraction(part[i, j])) for m, part in parts.items())
            for j in range(len(right[0]))
        )
        for i in range(len(left))
    )


def submatrix(matrix: Matrix, states: Sequence[int]) -> Matrix:
    if isinstance(matrix, DoubleMatrix):
        return DoubleMatrix(matrix.doubles().take(states, 0).take(states, 1), matrix.binary)
    return tuple(tuple(matrix[i][j] for j in states) for i in states)


def matrix_text(matrix: Matrix) -> list[list[str]]:
    """The exact text of each entry. Readers share equal entries, and each is written only once."""
    if isinstance(matrix, DoubleMatrix):
        return matrix.texts()
    texts = {id(entry): entry for row in matrix for entry in row}
    written = {key: number_text(entry) for key, entry in texts.items()}
    return [[written[id(entry)] for entry in row] for row in matrix]


def is_real_matrix(matrix: Matrix) -> bool:
    return isinstance(matrix, DoubleMatrix) or all(
        is_real(entry) for row in matrix for entry in row
    )


def is_rational_matrix(matrix: Matrix) -> bool:
    return isinstance(matrix, DoubleMatrix) or all(
        isinstance(entry, Fraction) for row in matrix for entry in row
    )


def echelon(matrix: Matrix) -> tuple[Matrix, list[int]]:
    """The rows other than zero of the reduced row echelon form, and their pivot columns."""
    if is_rational_matrix(matrix):
        reduced, rank = _split(matrix)[()].rref()
        rows = [[to_fraction(entry) for entry in row] for row in reduced.tolist()[:rank]]
        return tuple(map(tuple, rows)), [row.index(ONE) for row in rows]
    todo, pivots = [list(row) for row in matrix], list[int]()
    done: list[list[Number]] = []
    for column in range(len(matrix[0])):
        found = next((row for row in todo if row[column]), None)
        if found is not None:
            todo.remove(found)
            scale = inverse(found[column])
            pivot = [entry * scale for entry in found]
            for row in todo + done:
                row[:] = [a - row[column] * b for a, b in zip(row, pivot)]
            done.append(pivot)
            pivots.append(column)
    return tuple(map(tuple, done)), pivots


def null_space(matrix: Matrix) -> Matrix:
    """Rows that span {x: matrix · x = 0}. Each ends in a 1, at a place where the others are 0."""
    reduced, pivots = echelon(matrix)
    columns = range(len(matrix[0]))
    rows = dict(zip(pivots, reduced))
    return tuple(
        tuple(-rows[j][free] if j in rows else Fraction(j == free) for j in columns)
        for free in columns
        if free not in rows
    )


def solve(left: Matrix, right: Matrix) -> Matrix | None:
    """left⁻¹ · right, or None if the square matrix `left` is singular."""
    size = len(left)
    reduced, pivots = echelon(tuple(a + b for a, b in zip(left, right)))
    return tuple(row[size:] for row in reduced) if pivots == list(range(size)) else None


def characteristic(matrix: Matrix) -> Poly:
    """det(x I - matrix)."""
    parts, size = _split(matrix), len(matrix)
    scale, most = 1, limits.CHARACTERISTIC_BITS // size
    for value in {c for row in matrix for entry in row for c in terms_of(entry).values()}:
        scale = lcm(scale, value.denominator)
        if max(scale.bit_length(), value.numerator.bit_length()) > most:
            raise TooLarge("the exact characteristic polynomial would be too long")
    if not any(parts):
        return Poly.from_flint(parts[()].charpoly())
    # Newton's identities give the coefficients from the traces of the powers.
    traces: list[Number] = []
    coefficients: list[Number] = [ONE]
    current = parts
    for k in range(1, size + 1):
        traces.append(
            collect((m, to_fraction(p[i, i])) for m, p in current.items() for i in range(size))
        )
        total = sum((c * t for c, t in zip(reversed(coefficients), traces)), ZERO)
        coefficients.append(total * Fraction(-1, k))
        current = _multiply(current, parts)
    return Poly.of(coefficients[::-1])


def _split(matrix: Matrix) -> _Parts:
    """One rational matrix per radical, with the rational part always present."""
    flat = [entry for row in matrix for entry in row]
    shape = len(matrix), len(matrix[0])
    rationals = [to_fmpq(entry) for entry in flat if isinstance(entry, Fraction)]
    if len(rationals) == len(flat):
        return {(): fmpq_mat(*shape, rationals)}
    terms = [terms_of(entry) for entry in flat]
    monomials = sorted({m for term in terms for m in term} | {()})
    _require_few(len(monomials))
    return {m: fmpq_mat(*shape, [to_fmpq(t.get(m, ZERO)) for t in terms]) for m in monomials}


def _multiply(left: _Parts, right: _Parts) -> _Parts:
    total: _Parts = {}
    for first, a in left.items():
        for second, b in right.items():
            monomial, carry = multiply_monomials(first, second)
            term = a * b * carry
            total[monomial] = total[monomial] + term if monomial in total else term
        _require_few(len(total))
    return total


def _require_few(radicals: int) -> None:
    if radicals > limits.RADICAL_TERMS:
        raise TooLarge(f"a matrix has more than {limits.RADICAL_TERMS} different radicals")
