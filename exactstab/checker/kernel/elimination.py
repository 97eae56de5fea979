"""Exact division and elimination, with radicals."""

from fractions import Fraction
from typing import Any, cast

from exactstab.checker.kernel.account import spend
from exactstab.checker.kernel.exact import Number, Radical, plus, spend_on_products
from exactstab.checker.kernel.hints import require
from exactstab.checker.kernel.matrices import (
    Matrix,
)


def inverse(value: Any) -> Number:
    """1 / value, by linear algebra over the products of its radicals. The result is verified."""
    if not isinstance(value, Radical):
        return 1 / Fraction(value)
    lowest = min(value.terms)
    if lowest:  # There is no rational term. This factor makes one.
        powers = tuple((base, 1 - exponent) for base, exponent in lowest)
        complement = Radical({powers: Fraction(1)})
        return cast(Number, complement * inverse(value * complement))
    # The basis grows until multiplying by `value` leads to no new monomial.
    basis, columns = [lowest], []
    for monomial in basis:
        image = value * Radical({monomial: Fraction(1)})
        columns.append(image.terms)
        basis += [other for other in image.terms if other not in basis]
        spend(300 * len(basis) * len(image.terms))
    spend(2000 * len(basis) ** 2)
    equations = []  # value · x = 1, monomial by monomial
    for monomial in basis:
        right_side = 0 if monomial else 1
        equations.append([column.get(monomial, 0) for column in columns] + [right_side])
    solved, _ = echelon(equations)
    terms = {monomial: row[-1] for monomial, row in zip(basis, solved)}
    found: Number = Radical(terms) + 0  # The sum drops terms that are zero.
    require(value * found == 1, "a divisor may be zero")
    return found


def echelon(matrix: Matrix) -> tuple[Matrix, list[int]]:
    """The rows other than zero of the reduced echelon form, and their pivot columns."""
    todo = [list(row) for row in matrix]
    done: Matrix = []
    pivots = []
    for column in range(len(matrix[0]) if matrix else 0):
        found = next((row for row in todo if row[column]), None)
        if found is None:
            continue
        scale = inverse(found[column])
        spend_on_products([scale], found)
        pivot_row = [entry * scale for entry in found]
        for row in todo + done:
            if row[column]:
                factor = row[column] * -1
                spend_on_products([factor], pivot_row)
                row[:] = [plus(entry, factor * other) for entry, other in zip(row, pivot_row)]
        done.append(pivot_row)
        pivots.append(column)
    return done, pivots
