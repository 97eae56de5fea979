"""The truncated series S(q) = P_0(α) + ... + P_J(α) q^J, for 0 < α < 2 and any J ≥ 1."""

from fractions import Fraction
from math import comb, prod

from exactstab.checker.kernel.account import spend, spend_on_integers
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

SUMMED_UP_TO = 128


@remembered
def _bernoulli(count: int) -> dict[int, Fraction]:
    """B_n for the first `count` even n ≥ 2."""
    spend(count**2 * (3000 + 30 * count))
    numbers: dict[int, Fraction] = {}
    for n in range(2, 2 * count + 1, 2):
        earlier = sum(comb(n + 1, k) * number for k, number in numbers.items())
        numbers[n] = (Fraction(n - 1, 2) - earlier) / (n + 1)
    return numbers


def _stirling(x: Fraction, terms: int) -> Interval:
    """log Γ(x) - log √(2π). For x > 0 the error is at most the first term left out."""
    total = (x - Fraction(1, 2)) * log(x) - x
    power = real(1 / x)
    for k, number in _bernoulli(terms).items():
        term = power * (number / (k * (k - 1)))
        left_out = k == 2 * terms
        total += term.hull(-term) if left_out else term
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
        # Up to J, the factors multiply to Γ(J + 1 - α)/Γ(J + 1) times a constant.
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
    bits = current_precision()
    p, r = alpha.as_integer_ratio()
    spend_on_integers(6 * memory, bits, bits + memory * r.bit_length() // 2)
    q_re, q_re_high = q.re.at(-bits)
    q_im, q_im_high = q.im.at(-bits)
    slip = (q_re_high - q_re) + (q_im_high - q_im)
    require(slip * memory < 1 << (bits - 8), "q is not a point")
    x, y = 1 << bits, 0  # q^j = x + iy
    top, bottom = 1, 1  # P_j = top / bottom
    re, im = 1 << bits, 0  # the sum up to j
    for j in range(memory):
        x, y = (x * q_re - y * q_im) >> bits, (x * q_im + y * q_re) >> bits
        top *= j * r - p
        bottom *= (j + 1) * r
        re += x * top // bottom
        im += y * top // bottom
    error = 4 * memory * memory * (slip + 3)
    return Box(Interval(re - error, re + error, -bits), Interval(im - error, im + error, -bits))


def value_at(alpha: Fraction, memory: int, theta: Interval, tolerance: Interval) -> Box:
    """S(exp(-iθ)) at a point 0 < θ < 2π. A long series is summed by parts, or else by Taylor."""
    product, bits = tail_product(alpha, memory), current_precision()
    tolerance = tolerance.hull(product * Interval(1, 1, -bits)).high
    reach = (theta * memory).at(0)[1]  # Jθ, rounded up
    if memory <= SUMMED_UP_TO:
        return _summed(alpha, memory, turn(-theta))
    if reach > 8:
        most_terms = min(memory, 4 * bits, reach)
        found = _by_parts(alpha, memory, theta, tolerance, most_terms)
        if found is not None:
            return found
    require(reach <= 20 * bits + 1000, "the series cannot be enclosed at this precision")
    with precision(bits + 64 * (reach // 20 + 1)):  # The terms grow to e^reach, and then cancel.
        return _by_taylor(alpha, memory, theta, tolerance / (4 * product), reach) * product


def _by_parts(
    alpha: Fraction, memory: int, theta: Interval, tolerance: Interval, most_terms: int
) -> Box | None:
    """(1-q)^α less the tail Σ_k P_(J+1+k)(α+k) q^(J+1+k)/(1-q)^(k+1), if that meets the tolerance.

    The error is at most twice the first term left out.
    """
    gap, first = _gap(theta), memory + 1
    angle = (pi() - theta) * alpha / 2
    modulus = exp(log(abs(gap)) * alpha)
    total = turn(angle) * modulus  # (1-q)^α
    coefficient = tail_product(alpha, memory) * (alpha * (alpha - 1) / first)  # P_(J+1)
    term = turn(-theta * first) / gap * coefficient
    ratio = (gap - 1) / gap  # -q/(1-q)
    for k in range(1, most_terms):
        error = 2 * abs(term)
        if error < tolerance:
            return total.widened(error)
        total -= term
        term = term * ratio * ((alpha + k) / (first + k))
    return None


def _by_taylor(alpha: Fraction, memory: int, theta: Interval, small: Interval, reach: int) -> Box:
    """S/G = 1 - α - αJ(q-1) + Σ_{k≥2} α(1-α)/(α-k) C(J,k) (q-1)^k, up to a term under `small`."""
    step, order = -_gap(theta), real(alpha)
    factor = order * (1 - order)
    binomial = step * memory  # C(J,k) (q-1)^k
    total = binomial * -order + (1 - order)
    for k in range(2, memory + 1):
        binomial = binomial * step * Fraction(memory - k + 1, k)
        term = binomial * (factor / (alpha - k))
        if k >= 2 * reach and abs(term) < small:  # Each later term is at most half as large.
            return total.widened(2 * abs(term))
        total += term
    return total


def gap_on(theta: Interval) -> Interval:
    """|1 - q| for 0 ≤ θ ≤ 2π."""
    return abs(2 * turn(theta / 2).im)


def steepness(alpha: Fraction, memory: int, gap: Interval) -> Interval:
    """A bound on |S'(q)| where |q| = 1 and |1 - q| lies in `gap`."""
    product = tail_product(alpha, memory)
    near = product * memory  # |S'| ≤ αGJ, plus α|1-q|^(α-1) if α > 1
    if alpha > 1:
        near += exp(log(gap.high) * (alpha - 1))
    if not gap.sign:
        return alpha * near
    # Away from q = 1, use (1-q) S' = α (S(1) q^J - S).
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
    factor_at_middle = abs(middle * (middle - 1))
    factor_change = half * max(abs(2 * low - 1), abs(2 * high - 1))  # of α(α-1)

    def change(at_low: Interval, at_middle: Interval, at_high: Interval) -> Interval:
        """The product rule for α(α-1) Σ g_j, given Σ g_j at the three orders."""
        sum_change = (at_low - at_middle).hull(at_middle - at_high)
        return factor_change * at_low + factor_at_middle * sum_change

    products = [(alpha, tail_product(alpha, memory)) for alpha in (low, middle, high)]
    head = change(*((1 - product) / alpha for alpha, product in products))
    tail = change(*(product / alpha for alpha, product in products))
    return head + half, tail  # P_1 = -α moves by `half`.


def drift(orders: tuple[Fraction, Fraction], memory: int, gap: Interval) -> Interval:
    """A bound on how far S moves from the middle order, at any point with |1 - q| ≤ G = max gap.

    There the derivative of (1-q)^α in α is at most G^α (|log G| + 2 + 1/(2α)).
    """
    low, high = orders
    head, tail = _drifts(orders, memory)
    log_gap = log(gap.high)
    power = exp(real(low).hull(high) * log_gap)
    slope = power * (abs(log_gap) + (2 + 1 / (2 * low)))
    return least(head, tail + slope * ((high - low) / 2))
