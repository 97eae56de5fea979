"""What a transfer function's numerator and denominator share, for the report."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from flint import fmpq_poly

from exactstab.model.errors import TooLarge
from exactstab.model.exact.numbers import terms_of, to_fmpq
from exactstab.model.exact.polynomial import Poly
from exactstab.model.finding import Details
from exactstab.model.formulas.equation import side_of
from exactstab.model.formulas.numerators import shared_factors
from exactstab.model.formulas.typed import polynomials_in_z, typed_factor
from exactstab.model.members import equation_of
from exactstab.model.system import System
from exactstab.model.transfer import (
    PowerSum,
    Product,
    TransferFunction,
    common_order,
    from_base,
    in_base,
)

# FLINT's gcd stays quick at this degree, which covers four-decimal orders up to 20.
_MOST_DEGREE = 200_000


def with_cancellations(details: Details, system: System) -> Details:
    """The details, with what numerator and denominator share. A closed loop shares the same."""
    equation = equation_of(system).resolved if system.tf or system.equation else None
    if equation is None or equation.tf is None or equation.is_characteristic:
        return details
    if system.tf is None:
        factors, _ = polynomials_in_z(shared_factors(equation.loop))
    elif (product := _shared_product(system.closed_tf())) != Product():
        factors = side_of(product, system.tf.variable)
    else:
        return details

    from exactstab.prover.details.functions import shares_origin  # Plain systems start faster.

    text = typed_factor(factors) if factors else None
    return replace(details, shared_factor=text, shares_origin=shares_origin(equation))


def _shared_product(transfer: TransferFunction) -> Product:
    """The factors written in both, times the gcd of the rest where that is affordable."""
    if not transfer.numerator.gain:
        return Product()
    shared = transfer.numerator.shared_with(transfer.denominator)
    with suppress(TooLarge):
        sums = [
            side.without(shared).expanded() for side in (transfer.numerator, transfer.denominator)
        ]
        base = common_order(order for terms in sums for order, _ in terms)
        if min(map(len, sums)) > 1 and max(terms[0][0] for terms in sums) <= base * _MOST_DEGREE:
            top, bottom = (_polynomial(terms, base) for terms in sums)
            shared *= Product.of(from_base(top.gcd(bottom).sparse(), base))
    return shared


def _polynomial(terms: PowerSum, base: Fraction) -> Poly:
    return Poly(
        (monomial, fmpq_poly([to_fmpq(part)]).left_shift(k))
        for k, coefficient in in_base(terms, base).items()
        for monomial, part in terms_of(coefficient).items()
    )
