"""Whether the recurrence can be solved for its newest state; if not, z = ∞ is a root."""

from contextlib import suppress
from fractions import Fraction

from flint import acb_mat, ctx

from exactstab.model.errors import TooLarge
from exactstab.model.exact.matrix import add, diagonal, null_space
from exactstab.model.exact.numbers import ONE, ZERO, power, to_ball
from exactstab.model.system import System, denominator_terms
from exactstab.prover.arithmetic.balls import excludes_zero


def has_root_at_infinity(system: System) -> bool:
    """True only if exact algebra shows det(W(∞) - A) = 0."""
    if system.excess and not system.operators[0].is_continuous:
        with suppress(TooLarge):
            if system.operator.value_at_infinity() is None:
                return True
    with suppress(TooLarge):
        values = [operator.value_at_infinity() for operator in system.operators]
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
