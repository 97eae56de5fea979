"""Arcs of the upper half circle, ranges of an operator's settings, and powers of u on them.

An arc is (x0, x1) in the coordinate x = log tan(θ/2) of z = exp(iθ), 0 ≤ θ ≤ π; None is an end.
"""

from fractions import Fraction
from typing import Any, TypeAlias

from exactstab.checker.kernel.elementary import argument, exp, log, pi, turn
from exactstab.checker.kernel.hints import require
from exactstab.checker.kernel.interval import Box, Interval, Real, real, remembered

Arc: TypeAlias = tuple[Fraction | None, Fraction | None]
Span: TypeAlias = tuple[Fraction, Fraction]
"""The closed range of a setting. It is a single point unless the claim is about a range."""

UNIT: Span = (Fraction(1), Fraction(1))


def spanned(values: Span) -> Interval:
    return real(values[0]).hull(values[1])


def single(values: tuple[Any, Any]) -> Any:
    require(values[0] == values[1], "this rule needs exact parameters")
    return values[0]


@remembered
def angle_of(arc: Arc) -> Interval:
    """θ on the arc."""
    start, stop = (None if x is None else 2 * argument(Box(1, exp(x))) for x in arc)
    return (start or real(0)).hull(stop or pi())


def middle_of(theta: Interval) -> tuple[Interval, Interval]:
    """A point of the interval, and a bound on its distance from the others."""
    middle = ((theta.low + theta.high) / 2).meet(theta).low
    return middle, abs(theta - middle).high


@remembered
def _log_base(x: Fraction, beta: Fraction) -> Box:
    """log(1 / (β - iy)) at y = exp(-x)."""
    if not beta:
        return Box(x, pi() / 2)
    conjugate = Box(beta, exp(-x))
    return Box(log(conjugate.norm()) / -2, argument(conjugate))


def base_power(
    arc: Arc, beta: Fraction, h: Interval, order: Real, exponent: Real, spin: int = 0
) -> Box:
    """|u|^exponent · exp(i · order · arg u) · z^spin on the arc, for u = (2/h) / (β - i exp(-x)).

    |u| rises along the arc and arg u falls. At an end where |u| is 0 or ∞ the power must not be.
    """
    reaches_zero = arc[0] is None
    reaches_infinity = arc[1] is None and not beta
    logs = [_log_base(x, beta) for x in arc if x is not None]
    if arc[1] is None and beta:
        logs.append(Box(-log(beta)))
    exponent = real(exponent)
    log_modulus = logs[0].re.hull(logs[-1].re) + log(real(2) / h)
    size = exp(exponent * log_modulus)
    angle = logs[0].im.hull(pi() / 2 if reaches_zero else logs[-1].im)
    if (reaches_zero or reaches_infinity) and (exponent.lo or exponent.hi):
        require(exponent.sign == (1 if reaches_zero else -1), "a power is unbounded on an arc")
        size = size.hull(0)
    return turn(angle * order + spin * angle_of(arc)) * size
