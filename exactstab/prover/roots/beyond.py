"""How many roots grow faster than a given rate. It shows that no nearer stable root was missed."""

from fractions import Fraction

from flint import acb_poly, arb

from exactstab.model.errors import InputError
from exactstab.model.exact.numbers import ONE
from exactstab.model.formulas import ring
from exactstab.model.formulas.ring import DELAY, Atom, E, S, Scalar, power, term
from exactstab.prover.arithmetic.balls import less, real_ball
from exactstab.prover.counts.counting import Counter
from exactstab.prover.effort import Effort
from exactstab.prover.roots.factors import Factor

_MOST_SQUARINGS = 48
_EFFORT = Effort(max_bits=64, max_arcs=3_000)


def can_count(factor: Factor) -> bool:
    if factor.plane.in_z:
        return factor.polynomial is not None
    return not factor.has_cut and factor.pole is None


def count_beyond(factor: Factor, level: Fraction) -> int | None:
    """The roots with Re v > level, if it is shown that none has Re v = level."""
    if factor.polynomial is not None:
        count = _inside(factor.polynomial, real_ball(-level).exp())
    else:
        count = _right_of(factor, level)
    return None if count is None else count * factor.times * (1 + factor.has_mirror)


def _inside(poly: acb_poly, radius: arb) -> int | None:
    """The roots with |q| < radius.

    If one coefficient outweighs all others, its index counts the roots in the unit disc (Rouché).
    Graeffe's squaring of the roots brings that about.
    """
    coefficients = [c * radius**k for k, c in enumerate(poly.coeffs())]
    for _ in range(_MOST_SQUARINGS):
        sizes = [c.abs_upper() for c in coefficients]
        largest = max(range(len(sizes)), key=sizes.__getitem__)
        others = sum(sizes[:largest] + sizes[largest + 1 :], arb(0))
        if less(others, abs(coefficients[largest])):
            return largest
        if coefficients[largest].contains(0):
            return None
        even, odd = acb_poly(coefficients[::2]), acb_poly(coefficients[1::2])
        coefficients = (even * even - odd * odd * acb_poly([0, 1])).coeffs()
    return None


def _right_of(factor: Factor, level: Fraction) -> int | None:
    """The count of `certify` for F(s + level)."""

    def image(atom: Atom, exponent: Scalar) -> Scalar:
        if atom == S:
            return power(term({S: ONE}) + level, exponent)
        if atom == DELAY:
            return term({DELAY: exponent, E: exponent * -level})
        if atom.kind == "group" and atom.varies:
            return power(ring.mapped(atom.argument, image), exponent)
        return term({atom: exponent})

    try:
        rows = [[ring.mapped(entry, image) for entry in row] for row in factor.rows]
        count = Counter(False, _EFFORT).rows(rows).count
    except InputError:
        return None
    return None if count.on_boundary else count.roots_outside
