"""The steady-state error of a finite memory (Stanisławski and Latawiec 2013, part I, Theorem 1)."""

from fractions import Fraction
from typing import Any

from exactstab.analysis.certify import require_system
from exactstab.analysis.readings import deciding_reading
from exactstab.model.errors import InputError, located
from exactstab.model.exact.matrix import Matrix, add, characteristic, diagonal, product, transpose
from exactstab.model.exact.numbers import ONE, ZERO, Number
from exactstab.model.realisation import Realisation
from exactstab.model.system import System
from exactstab.readers.tables.matrices import read_vector
from exactstab.report.text.symbolic import symbolic_number


def steady_state_error(system: System, u: object = None) -> list[Any]:
    """For each output, its steady state less that of the same system with infinite memory.

    That is C (F - A)⁻¹ F A⁻¹ B u with F = W(1), and it is 0 for NFFD. The constant input `u` is
    all ones by default. Entries are Fractions, or sympy expressions where h^α is irrational. The
    outputs reach these steady states only if both systems are stable.
    """
    require_system(system)
    system = deciding_reading(system)
    A, B, C, _ = Realisation.of(system)
    with located("u"):
        inputs = (ONE,) * len(B[0]) if u is None else read_vector(u)
        if len(inputs) != len(B[0]):
            raise InputError(f"must have {len(B[0])} entries, as B has columns")
    if not system.operators[0].is_approximation:
        raise InputError("the error is that of an approximation; set memory, cfe or muir")
    with located("memory"):
        at_one = [value for each in system.operators if (value := each.value_at(1)) is not None]
    if len(at_one) != len(A):
        raise InputError("the operator has a pole at z = 1")
    forcing = product(B, transpose((inputs,)))
    ideal = _outputs(A, forcing, C, "A: is singular, so infinite memory has no steady state")
    shifted = add(A, diagonal(at_one), -ONE)
    actual = _outputs(
        shifted, forcing, C, "A: z = 1 is a root at this memory, so there is no steady state"
    )
    return [_quotient(a * d - c * b, b * d) for (a, b), (c, d) in zip(actual, ideal)]


def _outputs(
    matrix: Matrix, forcing: Matrix, C: Matrix, singular: str
) -> list[tuple[Number, Number]]:
    """1 - c·matrix⁻¹·forcing for each row c, as a quotient, so that no radical is inverted."""
    bottom = characteristic(matrix)[0]
    if bottom == ZERO:
        raise InputError(singular)
    return [(characteristic(add(matrix, product(forcing, (row,)), -ONE))[0], bottom) for row in C]


def _quotient(top: Number, bottom: Number) -> Any:
    if not top or (isinstance(top, Fraction) and isinstance(bottom, Fraction)):
        return top / bottom if top else ZERO
    return symbolic_number(top) / symbolic_number(bottom)
