"""Eigenvalues and polynomial roots in mpmath: floating point still, only with more digits."""

from fractions import Fraction
from typing import Any

import mpmath
from flint import ctx

from exactstab.analysis.crosscheck.methods import Answer, in_closed_region
from exactstab.model.exact.numbers import Number, to_ball
from exactstab.model.system import System, denominator_terms

# mpmath is pure Python, and takes seconds at these sizes.
_MOST_POLES, _MOST_DEGREE = 24, 32


def _number(value: Number) -> Any:
    with ctx.workprec(mpmath.mp.prec + 32):
        ball = to_ball(value)
    return mpmath.mpc(mpmath.mpf(ball.real.mid()), mpmath.mpf(ball.imag.mid()))


def _roots(coefficients: list[Any]) -> list[Any]:
    """By the companion matrix, since `polyroots` fails to converge on repeated roots."""
    size = len(coefficients) - 1
    if size < 2:
        return [-c / coefficients[0] for c in coefficients[1:]]
    rows = [[-c / coefficients[0] for c in coefficients[1:]]]
    rows += [[int(i == j) for j in range(size)] for i in range(size - 1)]
    return list(mpmath.eig(mpmath.matrix(rows), right=False))


def by_mpmath(system: System, digits: int) -> Answer | None:
    operator = system.operators[0]
    terms = {} if system.tf is None else denominator_terms(system)
    if not system.has_one_order or (operator.degree or 0) > _MOST_DEGREE:
        return None
    if max(len(system.A), *terms, 0) > _MOST_POLES:
        return None
    with mpmath.workdps(digits):
        rows = [list(map(_number, row)) for row in system.closed_loop()]
        if terms:
            poles = _roots([_number(terms.get(k, Fraction(0))) for k in range(max(terms), -1, -1)])
        else:
            poles = rows[0] if len(rows) == 1 else mpmath.eig(mpmath.matrix(rows), right=False)
        if operator.has_region:
            alpha, scale = (
                _number(operator.alpha).real,
                _number(operator.h * operator.beta / 2).real,
            )
            stable = all(in_closed_region(pole, alpha, scale, operator, mpmath) for pole in poles)
            return stable, f"closed formula at {digits} digits"
        powers = range(operator.degree or 0, -1, -1)
        top, bottom = ([_number(side[k]) for k in powers] for side in operator.fraction())
        polynomials = [[u - pole * v for u, v in zip(top, bottom)] for pole in poles]
        stable = all(each[0] and all(abs(z) < 1 for z in _roots(each)) for each in polynomials)
        return stable, f"roots at {digits} digits"
