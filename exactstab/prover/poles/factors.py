"""Exact factors of a polynomial whose roots are f-poles."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeAlias

from flint import fmpq_poly

from exactstab.model.errors import TooLarge
from exactstab.model.exact.numbers import Number
from exactstab.model.exact.polynomial import Poly, written
from exactstab.prover.tree import Node, branch

Factors: TypeAlias = list[tuple[Poly, int]]


def by_factors(poly: Poly, count: Callable[[Poly], Node]) -> Node:
    """The proof tree for `poly`, where `count` gives that of each factor."""
    factors = split(poly)
    if len(factors) == 1 and factors[0][0].parts == poly.parts:
        return count(poly)
    return product_node(
        [(each.sparse(), times) for each, times in factors], [count(f) for f, _ in factors]
    )


def product_node(factors: Sequence[tuple[dict[int, Number], int]], nodes: Sequence[Node]) -> Node:
    step = {"rule": "factor", "factors": [[written(terms), times] for terms, times in factors]}
    return branch(step, nodes, [times for _, times in factors])


def split(poly: Poly) -> Factors:
    """Factors with their multiplicities, whose product is a constant multiple of `poly`.

    Rational factors are irreducible. What has radicals is made square-free as far as Euclid's
    algorithm is affordable.
    """
    common = fmpq_poly()
    for part in poly.parts.values():
        common = common.gcd(part)
    found = sorted(common.factor()[1], key=lambda item: (item[0].degree(), item[0].coeffs()))
    factors = [(Poly.from_flint(f / f[f.degree()]), times) for f, times in found]
    if common.degree() == poly.degree:
        return factors
    rest = divmod(poly, Poly.from_flint(common))[0]
    with suppress(TooLarge):
        rest = rest.monic()
        return factors + _square_free(rest)
    return [*factors, (rest, 1)]


def split_at(poly: Poly, value: Number) -> Factors:
    """(x - value)^k and the rest; empty if `value` is no root."""
    linear, times = Poly.of([-value, 1]), 0
    while poly.degree > 0 and not poly(value):
        poly, times = divmod(poly, linear)[0], times + 1
    return [(linear, times), *[(poly, 1)] * (poly.degree > 0)] if times else []


def _square_free(monic: Poly) -> Factors:
    """Musser's algorithm."""
    repeated = monic.gcd(monic.derivative())
    distinct, factors = divmod(monic, repeated)[0], Factors()
    while distinct.degree > 0:
        again = distinct.gcd(repeated)
        factors.append((divmod(distinct, again)[0], len(factors) + 1))
        distinct, repeated = again, divmod(repeated, again)[0]
    return [(factor, times) for factor, times in factors if factor.degree > 0]
