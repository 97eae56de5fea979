"""The stable real f-poles of an operator (Busłowicz 2012; Ruszewski 2016), and positive systems.

The contour meets the real axis only at w(1) and w(-1). For a finite memory that is because Im w is
positive for 0 < θ < π: for α > 1 by |sin kθ| ≤ k sin θ, and for α < 1 by that and the Fejér-Jackson
inequality, since j|P_j| falls.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb, ctx, fmpq

from exactstab.analysis.certify import require_system
from exactstab.model import limits
from exactstab.model.coefficients import normalizer
from exactstab.model.errors import InputError, TooLarge
from exactstab.model.exact.digits import Bounds, certain
from exactstab.model.exact.matrix import is_real_matrix
from exactstab.model.exact.numbers import ZERO, Number, number_text, to_ball, to_fmpq, to_fraction
from exactstab.model.operators import Operator
from exactstab.model.realisation import Realisation
from exactstab.model.system import System
from exactstab.pickles import pickled_by_kind
from exactstab.prover.arithmetic.balls import bounds_of, real_ball, sign
from exactstab.prover.circle.series import Series
from exactstab.prover.circle.settings import Settings
from exactstab.prover.effort import Effort
from exactstab.readers import sources
from exactstab.report.text.layout import Printable
from exactstab.report.text.symbolic import symbolic_number


@pickled_by_kind
@dataclass(frozen=True, repr=False)
class End(Printable):
    """An end of an interval. `bounds` holds it to about 30 digits."""

    bounds: Bounds
    _value: Number | None = None

    @property
    def exact(self) -> Any:
        """A Fraction, or a sympy expression if it is irrational; None for a memory above 2,000."""
        value = self._value
        return value if value is None or isinstance(value, Fraction) else symbolic_number(value)

    def __float__(self) -> float:
        return float(self.bounds.low)

    def __str__(self) -> str:
        text = "" if self._value is None else number_text(self._value)
        return text if 0 < len(text) <= 16 else certain(self.bounds, 10)


@pickled_by_kind
@dataclass(frozen=True, repr=False)
class RealSet(Printable):
    """Open intervals (low, high), with None for no end. If `positive`, `low` is included."""

    intervals: tuple[tuple[End | None, End | None], ...]
    positive: bool

    def __str__(self) -> str:
        below = " <= " if self.positive else " < "
        parts = (
            f"{low}{below}" * bool(low) + "a" + f" < {high}" * bool(high)
            for low, high in self.intervals
        )
        return " or ".join(parts) or "no a"


def real_stable_set(
    system: System | None = None, /, *, positive: bool = False, **keys: object
) -> RealSet:
    """The real a for which the scalar system with A = a is stable, under one operator.

    The operator is that of `system`, or is given by keys such as `alpha` and `memory`. With
    `positive`, the system must be positive too.
    """
    if system is not None and keys:
        raise InputError("give a system or the keys of an operator, not both")
    system = system or sources.system(A=0, **keys)
    require_system(system)
    operator = system.operator
    if not (operator.has_region or operator.memory):
        raise InputError(
            "this operator's contour may cross the real axis anywhere; "
            "use stable_range over the gain, with A = 0, B = 1 and K = -1"
        )
    with ctx.workprec(128):
        near, far = _end(operator, 1), _end(operator, -1)
        if positive:
            _require_positive_theory(operator)
            if not _has_positive_memory(operator):
                return RealSet((), True)
            far = _as_end(_least_diagonal(operator), lambda: -first_weight(operator))
    if operator.is_explicit:
        return RealSet(((far, near),), positive)
    return RealSet(((None, near), *[(far, None)] * (far is not None)), positive)


def _as_end(value: Number | None, ball: Callable[[], arb]) -> End:
    if isinstance(value, Fraction):
        return End(Bounds(value, value), value)
    return End(bounds_of(ball() if value is None else to_ball(value).real), value)


def _end(operator: Operator, z: int) -> End | None:
    def ball() -> arb:
        series = Series(operator.alpha, operator.memory or 1)
        value = series.at_one if z == 1 else series.at(arb.pi(), arb(0)).real
        value = 1 + (value - 1) / (1 - series.at_one) if operator.normalized else value
        return value * Settings(operator).gain * (z if operator.is_forward else 1)

    try:
        value = operator.value_at(z)
    except TooLarge:
        if not operator.memory:
            raise
        return _as_end(None, ball)
    return None if value is None else _as_end(value, ball)


def first_weight(operator: Operator) -> arb:
    """α / (N h^α): the forward recurrence is x(k+1) = h^α (A + this) x(k) + older states."""
    norm = (
        1 - Series(operator.alpha, operator.memory or 1).at_one if operator.normalized else arb(1)
    )
    return real_ball(operator.alpha) / norm * Settings(operator).gain


def _least_diagonal(operator: Operator) -> Number | None:
    """Minus `first_weight` exactly, or None if that is too long."""
    if operator.is_plain_z:
        return ZERO
    memory = operator.memory if operator.normalized and operator.memory else 0
    with suppress(TooLarge):
        if memory <= limits.POLYNOMIAL_DEGREE:
            norm = normalizer(to_fmpq(operator.alpha), memory) if memory else fmpq(1)
            return operator.gain() * (-operator.alpha / to_fraction(norm))
    return None


def _require_positive_theory(operator: Operator) -> None:
    if not operator.is_explicit:
        raise InputError("scheme: positivity is decided for the forward and discrete schemes only")


def _has_positive_memory(operator: Operator) -> bool:
    """Older states enter with the weights -P_j, which are negative for α > 1."""
    return operator.alpha <= 1 or operator.memory == 1


def is_positive(system: System) -> bool:
    """Whether states and outputs stay nonnegative for all nonnegative starts and inputs.

    For the forward scheme that means α ≤ 1 and nonnegative A + α/(N h^α) I, B, C and D.
    With K, it is about the closed loop, which has A - BK for A and C - DK for C.
    """
    require_system(system)
    if system.tf is not None:
        raise InputError("tf: positivity depends on the states, so it needs a state-space system")
    _require_positive_theory(system.operators[0])
    matrix = system.closed_loop()
    C = Realisation.of(system).C if system.B and system.C else system.C
    if not all(map(_has_positive_memory, system.operators)):
        return False
    if not all(map(is_real_matrix, (matrix, system.B, C, system.D))):
        return False
    others = [x for i, row in enumerate(matrix) for j, x in enumerate(row) if i != j]
    others += [x for each in (system.B, C, system.D) for row in each for x in row]
    diagonal = ((matrix[i][i], operator) for i, operator in enumerate(system.operators))
    return all(_is_nonnegative(x) for x in others) and all(_is_nonnegative(*d) for d in diagonal)


def _is_nonnegative(value: Number, operator: Operator | None = None) -> bool:
    """Whether the value, plus the operator's `first_weight` if there is one, is at least 0."""
    least = ZERO if operator is None else _least_diagonal(operator)
    if least is not None:
        value, operator = value - least, None
        if isinstance(value, Fraction):
            return value >= 0
    for bits in Effort(max_bits=limits.PRECISION_BITS).precisions():
        with ctx.workprec(bits):
            if side := sign(to_ball(value).real + (first_weight(operator) if operator else 0)):
                return side > 0
    raise TooLarge("an entry is too near the limit of positivity to decide")
