"""Whether the recurrence can be solved for its newest state; if not, z = ∞ is a root."""

from contextlib import suppress
from fractions import Fraction

from flint import acb_mat, ctx

from exactstab.model.errors import TooLarge
from exactstab.model.exact.matrix import add, diagonal, null_space
from exactstab.model.exact.numbers import ONE, ZERO, Number, power, to_ball
from exactstab.model.operator import Operator, Scheme
from exactstab.model.system import System, denominator_terms
from exactstab.prover.arithmetic.balls import excludes_zero


def value_at_infinity(operator: Operator) -> Number | None:
    """w(∞), or None where w has a pole there or z = ∞ means nothing."""
    if operator.scheme in (Scheme.FORWARD, Scheme.DISCRETE, Scheme.CONTINUOUS):
        return None
    if operator.scheme is not Scheme.RATIONAL:
        return operator.gain()
    excess = len(operator.w_num) - len(operator.w_den)
    return None if excess > 0 else ZERO if excess < 0 else operator.w_num[0] / operator.w_den[0]


def has_root_at_infinity(system: System) -> bool:
    """True only if exact algebra shows det(W(∞) - A) = 0."""
    if system.excess and system.scheme is not Scheme.CONTINUOUS:
        with suppress(TooLarge):
            if value_at_infinity(system.operator) is None:
                return True
    with suppress(TooLarge):
        values = [value_at_infinity(operator) for operator in system.operators]
        finite = [value for value in values if value is not None]
        if not finite:
            return False
        if system.tf is not None:
            terms = denominator_terms(system)
            return not sum((c * power(finite[0], Fraction(k)) for k, c in terms.items()), ZERO)
        matrix = add(diagonal(finite), system.closed_loop(), -ONE)
        with ctx.workprec(128):
            regular = excludes_zero(acb_mat([[to_ball(x) for x in row] for row in matrix]).det())
        return not regular and bool(null_space(matrix))
    return False
