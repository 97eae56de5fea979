"""The norm condition of Stanisławski and Latawiec (2013, part I, Theorem 2)."""

from dataclasses import dataclass
from functools import reduce
from typing import NoReturn

from flint import acb_mat, arb, ctx

from exactstab.analysis.certify import require_system
from exactstab.analysis.papers.real_axis import first_weight
from exactstab.analysis.readings import deciding_reading
from exactstab.model.errors import InputError, located
from exactstab.model.exact.digits import Bounds, certain
from exactstab.model.exact.numbers import to_ball
from exactstab.model.system import System
from exactstab.pickles import pickled_by_kind
from exactstab.prover.arithmetic.balls import bounds_of, less
from exactstab.prover.circle.settings import Settings
from exactstab.readers.values.scalars import read_choice
from exactstab.report.text.layout import Printable
from exactstab.report.text.reader_notes import with_notes

_SQUARINGS = 40


@pickled_by_kind
@dataclass(frozen=True, repr=False)
class NormCondition(Printable):
    """`holds` is True only if `norm` < `bound` is proved. It is sufficient for stability only."""

    holds: bool
    norm: Bounds
    bound: Bounds
    notes: tuple[str, ...] = ()

    def __bool__(self) -> NoReturn:
        raise TypeError("a failed norm condition does not mean unstable; look at .holds")

    def __str__(self) -> str:
        return with_notes(self._outcome(), self.notes)

    def _outcome(self) -> str:
        numbers = f"norm {certain(self.norm)}, bound {certain(self.bound)}"
        if self.holds:
            return (
                f"The norm condition holds ({numbers}): the system is stable.\nIt is sufficient "
                "only."
            )
        return (
            f"The norm condition is not met ({numbers}).\nIt is sufficient only, so this says "
            "nothing about stability."
        )


def norm_condition(system: System, norm: int | float | str = 2) -> NormCondition:
    """Whether ‖h^α A + (α/N) I‖ is under its bound, in the 1-, 2- or "inf"-norm.

    The bound is α/N for α ≤ 1, and 2 - α/N above. This is sufficient, not necessary.
    """
    require_system(system)
    system = deciding_reading(system)
    with located("norm"):
        kind = read_choice(norm, ("1", "2", "inf"))
    if system.tf is not None or not system.operator.is_forward:
        raise InputError("the norm condition is for a matrix A under the forward scheme")
    operator, size = system.operator, len(system.A)
    with ctx.workprec(128 + _SQUARINGS * (size.bit_length() + 2)):
        gain = Settings(operator).gain
        shift = first_weight(operator) / gain
        matrix = acb_mat([[to_ball(entry) / gain for entry in row] for row in system.closed_loop()])
        for i in range(size):
            matrix[i, i] += shift
        value = (
            _spectral_norm(matrix)
            if kind == "2"
            else _row_norm(matrix.transpose() if kind == "1" else matrix)
        )
        bound = shift if operator.alpha <= 1 else 2 - shift
        return NormCondition(less(value, bound), bounds_of(value), bounds_of(bound), system.notes)


def _row_norm(matrix: acb_mat) -> arb:
    return reduce(arb.max, (sum(map(abs, row), arb(0)) for row in matrix.tolist()))


def _spectral_norm(matrix: acb_mat) -> arb:
    """For G = MᴴM, the largest eigenvalue of G^m lies from tr(G^m)/n to tr(G^m)."""
    gram = matrix.conjugate().transpose() * matrix
    for _ in range(_SQUARINGS):
        gram = gram * gram
    trace, exponent = gram.trace().real, arb((1, -_SQUARINGS - 1))
    least, most = (trace / matrix.nrows()).abs_lower(), trace.abs_upper()
    return (least**exponent).union(most**exponent)
