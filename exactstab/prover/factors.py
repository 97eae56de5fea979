"""Exact factors of a polynomial whose roots are f-poles."""

from collections.abc import Iterator
from contextlib import suppress

from flint import acb, fmpq_poly

from exactstab.model.errors import TooLarge
from exactstab.model.numbers import ZERO, Number
from exactstab.model.operator import Operator
from exactstab.model.polynomial import Poly
from exactstab.prover.balls import excludes_zero
from exactstab.prover.circle import Circle


def split(poly: Poly, operator: Operator) -> list[tuple[Poly, int]]:
    """Factors with their multiplicities, whose product is a constant multiple of `poly`.

    Rational factors are irreducible. With radicals, w(1) and w(-1) are split off where they are
    roots, and repeated factors as far as Euclid's algorithm is affordable.
    """
    common = fmpq_poly()
    for part in poly.parts.values():
        common = common.gcd(part)
    found = sorted(common.factor()[1], key=lambda item: (item[0].degree(), item[0].coeffs()))
    factors = [(Poly.from_flint(f / f[f.degree()]), times) for f, times in found]
    if common.degree() == poly.degree:
        return factors
    rest = divmod(poly, Poly.from_flint(common))[0]
    for value in _special_points(rest, operator):
        linear, times = Poly.of([-value, 1]), 0
        while rest.degree > 0 and not rest(value):
            rest, times = divmod(rest, linear)[0], times + 1
        if times:
            factors.append((linear, times))
    if rest.degree <= 0:
        return factors
    with suppress(TooLarge):
        return factors + _square_free(rest.monic())
    return [*factors, (rest, 1)]


def _special_points(poly: Poly, operator: Operator) -> Iterator[Number]:
    """w(1) and w(-1), unless they are plainly no roots or too long to write down."""
    circle, ball = Circle(operator, 64), poly.ball()
    for end, arc in zip((1, -1), circle.quarters):
        for _ in range(6):
            arc = arc.halves[end == -1]
        top, bottom = circle.contour.pair(arc)
        if not excludes_zero(acb(ball(top / bottom))):
            with suppress(TooLarge):
                value = operator.value_at(end)
                yield ZERO if value is None else value


def _square_free(monic: Poly) -> list[tuple[Poly, int]]:
    """Musser's algorithm."""
    repeated = monic.gcd(monic.derivative())
    distinct, factors = divmod(monic, repeated)[0], list[tuple[Poly, int]]()
    for times in range(1, monic.degree + 1):
        again = distinct.gcd(repeated)
        factors.append((divmod(distinct, again)[0], times))
        distinct, repeated = again, divmod(repeated, again)[0]
    return [(factor, times) for factor, times in factors if factor.degree > 0]
