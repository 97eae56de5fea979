"""The truncated series S(q) = P_0(α) + ... + P_J(α) q^J, for 0 < α < 2 and any J ≥ 1."""

from fractions import Fraction
from functools import cache
from math import comb, prod

from exactstab.checker.kernel.elementary import exp, log, pi, turn
from exactstab.checker.kernel.hints import require
from exactstab.checker.kernel.interval import (
    Box,
    Interval,
    current_precision,
    least,
    precision,
    real,
    remembered,
)


@cache
def _bernoulli(n: int) -> Fraction:
    """B_n for an even n ≥ 2."""
    earlier = sum(comb(n + 1, k) * _bernoulli(k) for k in range(2, n, 2))
    return (Fraction(n - 1, 2) - earlier) / (n + 1)


def _stirling(x: Fraction, terms: int) -> Interval:
    """log Γ(x) - log √(2π). For x > 0 the error is at most the first term left out."""
    total, power = (x - Fraction(1, 2)) * log(x) - x, real(1 / x)
    for k in range(2, 2 * terms + 1, 2):
        term = power * (_bernoulli(k) / (k * (k - 1)))
        total += term if k < 2 * terms else term.hull(-term)
        power /= x * x
    return total


@remembered
def tail_product(alpha: Fraction, memory: int) -> Interval:
    """G = (1 - α/2)(1 - α/3)...(1 - α/J), so that S(1) = (1 - α) G."""
    require(0 < alpha < 2, "a finite memory needs orders strictly between 0 and 2")
    bits = current_precision()
    start, terms = min(memory, 4 * bits), bits // 12 + 2
    with precision(bits + 64):
        head = prod((real(1 - alpha / j) for j in range(2, start + 1)), start=real(1))
        if start == memory:
            return head
        ends = [Fraction(memory + 1), Fraction(start + 1)]
        last, first = (_stirling(x - alpha, terms) - _stirling(x, terms) for x in ends)
        return head * exp(last - first)


def _gap(theta: Interval) -> Box:
    """1 - q for q = exp(-iθ), without cancellation."""
    half = turn(theta / 2)
    return Box(half.im, half.re) * (2 * half.im)


def _summed(alpha: Fraction, memory: int, q: Box) -> Box:
    """S at a point of the unit circle that lies in `q`, term by term in fixed point.

    With q off by e units, q^j is off by under 1.01 j (e + 2) units, and each |P_j| is under 2.
    """
    bits, (p, r) = current_precision(), alpha.as_integer_ratio()
    (a, a_high), (b, b_high) = q.re.at(-bits), q.im.at(-bits)
    slip = a_high - a + b_high - b
    require(slip * memory < 1 << (bits - 8), "q is not a point")
    x, y, re, im, top, bottom = 1 << bits, 0, 1 << bits, 0, 1, 1
    for j in range(memory):
        x, y = (x * a - y * b) >> bits, (x * b + y * a) >> bits
        top, bottom = top * (j * r - p), bottom * (j + 1) * r
        re, im = re + x * top // bottom, im + y * top // bottom
    error = 4 * memory * memory * (slip + 3)
    return Box(Interval(re - error, re + error, -bits), Interval(im - error, im + error, -bits))


def value_at(alpha: Fraction, memory: int, theta: Interval, tolerance: Interval) -> Box:
    """S(exp(-iθ)) at a point 0 < θ < 2π. A long series is summed by parts, or else by Taylor."""
    product, bits = tail_product(alpha, memory), current_precision()
    tolerance = tolerance.hull(product * Interval(1, 1, -bits)).high
    reach = (theta * memory).at(0)[1]
    if memory <= 128:
        return _summed(alpha, memory, turn(-theta))
    if reach > 8:
        gap, first = _gap(theta), memory + 1
        total = turn((pi() - theta) * alpha / 2) * exp(log(abs(gap)) * alpha)
        term = turn(-theta * first) / gap * (product * (alpha * (alpha - 1) / first))
        ratio = (gap - 1) / gap
        for k in range(1, min(memory, 4 * bits, reach)):
            if 2 * abs(term) < tolerance:
                return total.widened(2 * abs(term))
            total, term = total - term, term * ratio * ((alpha + k) / (first + k))
    require(reach <= 20 * bits + 1000, "the series cannot be enclosed at this precision")
    with precision(bits + 64 * (reach // 20 + 1)):
        step, order = -_gap(theta), real(alpha)
        binomial, factor, small = step * memory, order * (1 - order), tolerance / (4 * product)
        total = binomial * -order + (1 - order)
        for k in range(2, memory + 1):
            binomial = binomial * step * Fraction(memory - k + 1, k)
            term = binomial * (factor / (alpha - k))
            if k >= 2 * reach and abs(term) < small:  # Each later term is at most half as large.
                return total.widened(2 * abs(term)) * product
            total += term
        return total * product


def gap_on(theta: Interval) -> Interval:
    """|1 - q| for 0 ≤ θ ≤ 2π."""
    return abs(2 * turn(theta / 2).im)


def steepness(alpha: Fraction, memory: int, gap: Interval) -> Interval:
    """A bound on |S'(q)| where |q| = 1 and |1 - q| lies in `gap`."""
    product = tail_product(alpha, memory)
    near = product * memory + (exp(log(gap.high) * (alpha - 1)) if alpha > 1 else 0)
    if not gap.sign:
        return alpha * near
    far = exp(log(gap) * (alpha - 1)) + 2 * abs(1 - alpha) * product / gap
    return alpha * least(near, far)


@remembered
def _drifts(orders: tuple[Fraction, Fraction], memory: int) -> tuple[Interval, Interval]:
    """Bounds on Σ |P_j(α) - P_j(middle)| over j ≤ J and over j > J, for α in the range.

    For j ≥ 2, P_j = α(α-1) g_j with g_j positive and falling in α. The g_j sum to (1 - G)/α up to
    J, and to G/α beyond.
    """
    low, high = orders
    half, middle = (high - low) / 2, (high + low) / 2
    slope, bounds = half * max(abs(2 * low - 1), abs(2 * high - 1)), []
    for head in (True, False):
        products = ((tail_product(a, memory), a) for a in (low, middle, high))
        first, centre, last = ((1 - g if head else g) / a for g, a in products)
        bounds.append(
            slope * first + abs(middle * (middle - 1)) * (first - centre).hull(centre - last)
        )
    return bounds[0] + half, bounds[1]


def drift(orders: tuple[Fraction, Fraction], memory: int, gap: Interval) -> Interval:
    """A bound on how far S moves from the middle order, at any point with |1 - q| ≤ G = max gap.

    There the derivative of (1-q)^α in α is at most G^α (|log G| + 2 + 1/(2α)).
    """
    (low, high), (head, tail), size = orders, _drifts(orders, memory), log(gap.high)
    slope = exp(real(low).hull(high) * size) * (abs(size) + (2 + 1 / (2 * low)))
    return least(head, tail + slope * ((high - low) / 2))
