"""The operators w = U/V: exact forms, and boxes that hold their values on an arc.

An arc is (x0, x1) in the coordinate x = log tan(θ/2) of z = exp(iθ), 0 ≤ θ ≤ π; None is an end.
Each parameter is a closed range, which is a single point unless the claim is about a range.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias, cast

from exactstab.checker.kernel.elementary import argument, exp, log, pi, turn
from exactstab.checker.kernel.exact import MAX_BITS, ONE, Number, Poly, X, form, length, root
from exactstab.checker.kernel.hints import integer, require
from exactstab.checker.kernel.interval import (
    Box,
    Interval,
    Real,
    least,
    precision,
    real,
    remembered,
)
from exactstab.checker.kernel.interval import current_precision as bits
from exactstab.checker.operators import series

Arc: TypeAlias = tuple[Fraction | None, Fraction | None]
Range: TypeAlias = tuple[Fraction, Fraction]
UNIT: Range = (Fraction(1), Fraction(1))


def spanned(values: Range) -> Interval:
    return real(values[0]).hull(values[1])


def single(values: tuple[Any, Any]) -> Any:
    require(values[0] == values[1], "this rule needs exact parameters")
    return values[0]


@dataclass(frozen=True)
class Operator:
    """`kind` is "infinite", "memory", "cfe", "muir", "rational" or "discrete"."""

    kind: str
    forward: bool = False
    alpha: Range = UNIT
    h: Range = UNIT
    weight: Range = (Fraction(0), Fraction(0))
    memory: tuple[int, int | None] = (0, 0)
    normalized: bool = False
    order: int = 1
    coefficients: tuple[tuple[Fraction, ...], ...] = (UNIT[:1], (Fraction(0), Fraction(1)))
    """Those of U and V in ascending powers of q, for the kinds rational and discrete."""

    @property
    def beta(self) -> Range:
        low, high = self.weight
        return (1 - high) / (1 + high), (1 - low) / (1 + low)

    @property
    def far_order(self) -> Fraction:
        """U - λV behaves like |z + 1|^far_order at z = -1."""
        unbounded = self.kind == "infinite" and not single(self.beta)
        return -single(self.alpha) if unbounded else Fraction(0)

    @property
    @remembered
    def gain(self) -> Interval:
        return exp(spanned(self.alpha) * log((1 + spanned(self.weight)) / spanned(self.h)))

    def forms(self, alpha: Any) -> list[list[Any]]:
        """U and V, without the gain, as c_0..c_M in Σ c_k Y^k Z^(M-k). α may be an interval.

        (Y, Z) is (1 - q, 1 + aq) for the kind cfe, and otherwise (q, 1).
        """
        if self.kind == "muir":
            sides = [[alpha * 0 + 1], [alpha * 0 + 1]]
            for n in range(1, self.order + 1):
                for side, c in zip(sides, (alpha, -alpha)):
                    side[:] = [
                        a - c / n * b * (n % 2) for a, b in zip([*side, 0], [0, *side[::-1]])
                    ]
            return sides
        if self.kind == "cfe":
            order = 1 if self.alpha == UNIT else self.order
            above, below = _binomials(order + alpha, order), _binomials(order - alpha, order)
            weights = [a * b for a, b in zip(above, reversed(below))]
            return [weights, weights[::-1]]
        if self.kind == "memory":
            require(single(self.memory) <= 2000, "the memory is too long to write out")
            later = [c * (-1) ** j for j, c in enumerate(_binomials(alpha, self.memory[0]))][1:]
            divisor = -sum(later) if self.normalized else 1
            top = [Fraction(1)] + [c / divisor for c in later]
            return [top, [Fraction(j == self.forward) for j in range(len(top))]]
        require(self.kind != "infinite", "this rule needs a finite operator")
        size = max(map(len, self.coefficients))
        return [[*side, *[Fraction(0)] * (size - len(side))] for side in self.coefficients]

    def in_z(self) -> tuple[Poly, Poly, int]:
        """z^M U(1/z), z^M V(1/z) and M, exactly."""
        alpha, weight = single(self.alpha), single(self.weight)
        size = max(self.order, self.memory[0]) * (length(alpha) + length(weight))
        require(size <= MAX_BITS // 2, "the operator is too long to write out")
        pair = (X + ONE * -1, X + ONE * weight) if self.kind == "cfe" else (ONE, X)
        top, bottom = self.forms(alpha)
        scaled = self.kind not in ("rational", "discrete")
        gain = root((1 + weight) / single(self.h), alpha) if scaled else 1
        return form(top, *pair) * gain, form(bottom, *pair), len(top) - 1

    def value_at(self, z: Any) -> Number:
        """w(1) or w(-1), exactly."""
        require(integer(z, -1, 1), "z is not 1 or -1")
        if z == 1 and (self.kind == "infinite" or self.normalized):
            return Fraction(0)
        if self.kind == "infinite":
            require(single(self.beta), "w(-1) is infinite")
            base = 2 / (single(self.h) * self.beta[0])
            size = base if base == 1 else root(base, single(self.alpha))
            return size * (-1 if self.forward else 1)
        top, bottom = (sum(c * z**k for k, c in side.terms.items()) for side in self.in_z()[:2])
        return cast(Number, top * (1 / bottom))


DISCRETE = Operator("discrete")


def _binomials(top: Any, last: int) -> list[Any]:
    values = [top * 0 + 1]
    for j in range(last):
        values.append(values[-1] * (top - j) / (j + 1))
    return values


@remembered
def angle_of(arc: Arc) -> Interval:
    """θ on the arc."""
    start, stop = (None if x is None else 2 * argument(Box(1, exp(x))) for x in arc)
    return (start or real(0)).hull(stop or pi())


@remembered
def _log_base(x: Fraction, beta: Fraction) -> Box:
    """log(1 / (β - iy)) at y = exp(-x)."""
    point = Box(beta, exp(-x))
    return Box(log(point.norm()) / -2, argument(point)) if beta else Box(x, pi() / 2)


def base_power(
    arc: Arc, beta: Fraction, h: Interval, order: Real, exponent: Real, spin: int = 0
) -> Box:
    """|u|^exponent · exp(i · order · arg u) · z^spin on the arc, for u = (2/h) / (β - i exp(-x)).

    |u| rises along the arc and arg u falls. At an end where |u| is 0 or ∞ the power must not be.
    """
    logs = [_log_base(x, beta) for x in arc if x is not None]
    if arc[1] is None and beta:
        logs.append(Box(-log(beta)))
    exponent = real(exponent)
    size = exp(exponent * (logs[0].re.hull(logs[-1].re) + log(real(2) / h)))
    angle = logs[0].im.hull(pi() / 2 if arc[0] is None else logs[-1].im)
    if (arc[0] is None or (arc[1] is None and not beta)) and (exponent.lo or exponent.hi):
        require(exponent.sign == (1 if arc[0] is None else -1), "a power is unbounded on an arc")
        size = size.hull(0)
    return turn(angle * order + spin * angle_of(arc)) * size


@remembered
def enclose(operator: Operator, arc: Arc) -> tuple[Box, Box]:
    """(U, V) on the arc, up to one positive factor. Forward operators carry z in U, with V = 1."""
    alpha, theta = spanned(operator.alpha), angle_of(arc)
    if operator.kind == "infinite":
        beta, h = single(operator.beta), spanned(operator.h)
        if arc[1] is None and not beta:
            return base_power(arc, beta, h, alpha, 0), base_power(arc, beta, h, 0, -alpha)
        return base_power(arc, beta, h, alpha, alpha, int(operator.forward)), Box(1)
    if operator.kind != "memory":
        return _rational(operator, theta, _interval_forms(operator))
    value, at_one = _truncated(operator, arc)
    value = ((value - 1) / (1 - at_one) + 1 if operator.normalized else value) * operator.gain
    return value * turn(theta) if operator.forward else value, Box(1)


def _middle(theta: Interval) -> tuple[Interval, Interval]:
    """A point of the interval, and a bound on its distance from the others."""
    middle = ((theta.low + theta.high) / 2).meet(theta).low
    return middle, abs(theta - middle).high


@remembered
def _interval_forms(operator: Operator) -> list[list[Box]]:
    return [[Box(c) for c in side] for side in operator.forms(spanned(operator.alpha))]


def weight_slopes(operator: Operator, arc: Arc) -> tuple[Box, Box]:
    """The derivatives of a Padé operator's U and V in the weight a, on the arc."""
    forms = [
        [c * (len(side) - 1 - k) for k, c in enumerate(side[:-1])]
        for side in _interval_forms(operator)
    ]
    theta, growth = angle_of(arc), spanned(operator.alpha) / (1 + spanned(operator.weight))
    top, bottom = (side * turn(-theta) for side in _rational(operator, theta, forms))
    return top + enclose(operator, arc)[0] * growth, bottom


@remembered
def fraction(operator: Operator, arc: Arc) -> tuple[Box, Box]:
    """Two boxes whose quotient holds w on the arc, tight enough for high powers.

    For cfe and muir, w is gain + (U - gain·V)/V, where the difference is as small as the order.
    """
    if operator.kind not in ("cfe", "muir"):
        return enclose(operator, arc)
    top, bottom = _interval_forms(operator)
    forms = [[a - b for a, b in zip(top, bottom)], bottom]
    difference, divisor = _rational(operator, angle_of(arc), forms)
    return difference / divisor + operator.gain, Box(1)


def _rational(operator: Operator, theta: Interval, forms: list[list[Box]]) -> tuple[Box, Box]:
    """Taylor's expansion of each form round the middle of the arc."""
    middle, radius = _middle(theta)
    with precision(bits() + 2 * max(operator.order, *map(len, operator.coefficients))):
        one, q = Poly([(0, Box(1))]), Poly([(0, turn(-middle)), (1, Box(1))])
        pair = (q, one)
        if operator.kind == "cfe":
            pair = (one + q * -1, one + q * spanned(operator.weight))
        sides = []
        for side in forms:
            terms, spread = form(side, *pair, one).terms, real(0)
            for k in range(max(terms), 0, -1):
                spread = (spread + abs(terms[k])) * radius
            sides.append(terms[0].widened(spread))
    return sides[0] * (operator.gain if operator.kind in ("cfe", "muir") else 1), sides[1]


@remembered
def _at_one(orders: Range, memory: int | None) -> Interval:
    """S(1). G is monotone in α."""
    if memory is None:
        return real(0)
    low, high = (series.tail_product(order, memory) for order in orders)
    return spanned((1 - orders[1], 1 - orders[0])) * low.hull(high)


def _truncated(operator: Operator, arc: Arc) -> tuple[Box, Interval]:
    """S on the arc, and S(1), for all the orders and lengths of the operator."""
    (shortest, longest), alpha = operator.memory, spanned(operator.alpha)
    first, last = _at_one(operator.alpha, shortest), _at_one(operator.alpha, longest)
    theta = angle_of(arc)
    gap = series.gap_on(theta)
    by_parts = [2 * alpha * abs(first) / (shortest + 1) / gap] if gap.sign else []
    coarse = base_power(arc, Fraction(1), real(1), alpha, alpha).widened(
        least(abs(first), *by_parts)
    )
    if longest is None:
        return coarse, first.hull(last)
    (middle, radius), order = _middle(theta), sum(operator.alpha, Fraction(0)) / 2
    spread = series.steepness(order, longest, gap) * radius
    if longest != shortest:
        spread += least(abs(first - last), *by_parts)
    if order != operator.alpha[0]:
        spread += series.drift(operator.alpha, longest, gap)
    fine = series.value_at(order, longest, middle, spread / 64).widened(spread)
    return Box(coarse.re.meet(fine.re), coarse.im.meet(fine.im)), first.hull(last)


def departure(operator: Operator, arc: Arc, z: int) -> Box:
    """w - w(z) over the angle from z = ±1, on an arc that ends there. w must have a derivative.

    By the mean value theorem, the quotient lies in the box round ±dw/dθ.
    """
    alpha, forward, theta = single(operator.alpha), int(operator.forward), angle_of(arc)
    require(operator.kind in ("infinite", "memory"), "the operator has no null rows")
    w, q, weight = enclose(operator, arc)[0], turn(-theta), single(operator.weight)
    if operator.kind == "infinite":
        inner: Box = w * q * (Box(1) / (q - 1) - Box(weight) / (q * weight + 1)) * alpha
    else:
        memory, (value, at_one) = single(operator.memory), _truncated(operator, arc)
        if z == 1:  # S'(1) = -αGJ, and |S''| is largest at q = 1.
            start = series.tail_product(alpha, memory) * alpha * memory
            inner = Box(-start).widened(
                start * (abs(1 - alpha) / (2 - alpha) * (memory - 1)) * theta
            )
        else:
            inner = (turn(theta * -memory) * at_one - value) * alpha / (-q + 1)
        inner = inner * operator.gain / (1 - at_one if operator.normalized else 1)
        inner = inner if forward else inner * q
    return Box(0, z) * (w * forward - inner)
