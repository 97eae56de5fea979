"""Exact proofs that an f-pole lies on the contour of an operator with a closed region.

Balls never prove equality, so algebra does. With α = p/r and s = it on the imaginary axis,
w(t)^r is a rational function R(t). The certificate is a polynomial e that vanishes at λ^r for every
root λ of f, and a real polynomial g that divides the numerator of e(R(t)). If g changes sign
on an arc, then w^r at a point of that arc is a root of e too. Balls then show that it is the same
root, and that w is λ itself and not another of its r-th roots.
"""

from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction

from flint import acb, arb, ctx, fmpq

from exactstab.model.errors import TooLarge
from exactstab.model.exact import matrix
from exactstab.model.exact.numbers import (
    IMAGINARY_UNIT,
    ONE,
    ZERO,
    Number,
    size_in_bits,
    to_ball,
)
from exactstab.model.exact.polynomial import Poly
from exactstab.model.finding import Count, Square
from exactstab.model.operators import Operator
from exactstab.prover.arithmetic.balls import (
    excludes_zero,
    less,
    midpoint,
    sign,
    square_ball,
    square_of,
    widened,
)
from exactstab.prover.circle.arcs import Arc, Point
from exactstab.prover.circle.circles import Circle
from exactstab.prover.poles.isolation import approximate_roots, working_bits
from exactstab.prover.tree import Node

# The degree of e(R(t)), and the bits of its coefficients, up to which the algebra is tried.
_MAX_DEGREE = 2_000
_MAX_BITS = 500_000


def at_end(root: Number, operator: Operator, end: int) -> Node | None:
    """The node for the f-pole `root` if it is w(1) or w(-1) of a closed region, as `end` says."""
    with suppress(TooLarge):
        if operator.value_at(end) == root:
            place = Square(Fraction(end), ZERO, ZERO)
            step = {"rule": "endpoint", "z": end}
            return Node(step, Count(on_boundary=True), boundary_roots=[place])
    return None


def at_origin(operator: Operator, orders: tuple[Fraction, Fraction]) -> Node | None:
    """The node for λ = 0 at any finite memory, for all orders in the interval.

    Comparing coefficients (Rouché) settles it: see the rule `origin` in docs/format/boundary.md.
    """
    low, high = orders
    if operator.normalized or low == high == 1:
        on_circle = [Square(ONE, ZERO, ZERO)]
        return Node({"rule": "origin"}, Count(on_boundary=True), boundary_roots=on_circle)
    return Node({"rule": "origin"}, Count(int(low > 1))) if low > 1 or high < 1 else None


def may_touch_circle(poly: Poly) -> bool:
    """False if algebra shows no root on |z| = 1, or cannot afford to look for one."""
    if not poly(ONE) or not poly(-ONE):
        return True
    real, imaginary = poly.real_and_imaginary()
    reciprocal = Poly.of((real - imaginary * IMAGINARY_UNIT).coefficients()[::-1])
    return poly.gcd(reciprocal).degree > 0


@dataclass(frozen=True)
class Certificate:
    """`powers` is e and `crossings` is g, for a polynomial f and an operator."""

    operator: Operator
    powers: Poly
    crossings: Poly
    _roots: dict[int, list[arb]] = field(default_factory=dict)

    def place(self, square: Square, bits: int) -> Node | None:
        """The node for a square whose roots of f all lie on the contour, if that can be shown."""
        degree = max(self.powers.degree, self.crossings.degree)
        with ctx.workprec(working_bits(bits, degree)):
            pole = square_ball(square)
            for t in self._real_roots(bits):
                if node := self._identify(pole, t, bits):
                    return node
        return None

    def _real_roots(self, bits: int) -> list[arb]:
        """Approximate real roots of g, found once for each precision."""
        if bits not in self._roots:
            roots = approximate_roots(self.crossings.ball(), bits + 16)
            close = arb((1, -bits // 2))
            self._roots[bits] = [t.real for t in roots if abs(t.imag) < close * abs(t.real)]
        return self._roots[bits]

    def _identify(self, pole: acb, t: arb, bits: int) -> Node | None:
        side, unit = sign(t), 2 ** (bits * 3 // 4)
        middle = round(midpoint(abs(t).log()) * unit)
        arc = Arc(Point(fmpq(middle - 1, unit)), Point(fmpq(middle + 1, unit)))
        top, bottom = Circle(self.operator, bits).contour.pair(arc)
        value = top / bottom if side > 0 else (top / bottom).conjugate()
        order = self.operator.alpha.denominator
        if not (value.overlaps(pole) and less(abs(pole - value) * order, abs(value))):
            return None
        crossings = self.crossings.ball()
        signs = [sign(crossings(acb(side / point.y)).real) for point in (arc.start, arc.stop)]
        hull = (pole**order).union(value**order)
        hull = widened(hull, 4 * order * hull.rad())
        slope = acb(0)
        for coefficient in reversed(self.powers.derivative().ball().coeffs()):
            slope = slope * hull + coefficient
        if signs[0] * signs[1] != -1 or not excludes_zero(slope):
            return None
        step = {"rule": "boundary", "bits": bits, "half": "upper" if side > 0 else "lower"}
        step |= {"arc": arc.text(), "e": self.powers.written(), "g": self.crossings.written()}
        return Node(step, Count(on_boundary=True), boundary_roots=[self._root(arc, side)])

    def _root(self, arc: Arc, side: int) -> Square:
        """Where the root lies: in the s-plane for the continuous scheme, else in the z-plane."""
        if self.operator.is_continuous:
            return square_of(acb(0, side / arc.start.y.union(arc.stop.y)))
        return square_of(acb(0, side * arc.theta).exp())


def certificate(poly: Poly, operator: Operator) -> Certificate | None:
    """None if no root of `poly` is on the contour, w(±1) aside. May raise TooLarge."""
    p, r = operator.alpha.numerator, operator.alpha.denominator
    poly = poly.monic()
    height = max(map(size_in_bits, poly.coefficients())) * r + size_in_bits(operator.h) * p
    if poly.degree * (p + r) > _MAX_DEGREE or poly.degree * height > _MAX_BITS:
        raise TooLarge("the exact boundary test is past its size limit")
    powers = _distinct(_with_roots_raised(poly, r))
    s = Poly.of([0, IMAGINARY_UNIT])
    one = Poly.of([1])
    top, bottom = one + s, one - s
    if not operator.is_plain_z:
        spin = r * operator.is_forward
        top = top**spin * (s * (2 / operator.h)) ** p
        bottom = bottom**spin * (one + s * operator.beta) ** p
    real, imaginary = powers.homogeneous(top, bottom).real_and_imaginary()
    crossings = _distinct(real.gcd(imaginary))
    if not crossings[0]:
        crossings = divmod(crossings, Poly.of([0, 1]))[0]
    return Certificate(operator, powers, crossings) if crossings.degree > 0 else None


def _distinct(monic: Poly) -> Poly:
    return divmod(monic, monic.gcd(monic.derivative()))[0]


def _with_roots_raised(monic: Poly, exponent: int) -> Poly:
    """The polynomial whose roots are the powers of those of `monic`."""
    if exponent == 1:
        return monic
    x, size = Poly.of([0, 1]), monic.degree
    row, rows = Poly.of([1]), []
    for _ in range(exponent):
        row = divmod(row * x, monic)[1]
    for _ in range(size):
        rows.append(tuple(row[k] for k in range(size)))
        row = divmod(row * x, monic)[1]
    return matrix.characteristic(tuple(rows))


def exact_square(value: Number) -> Square:
    """A square round an exact number: a point where its coordinates are rational."""
    if isinstance(value, Fraction):
        return Square(value, ZERO, ZERO)
    with ctx.workprec(128):
        return square_of(to_ball(value))
