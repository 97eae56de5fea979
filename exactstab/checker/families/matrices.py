"""Every matrix in a matrix of discs is regular, by a positive vector."""

from fractions import Fraction
from operator import mul
from typing import Any

from exactstab.checker.formulas.affine import Form
from exactstab.checker.kernel.hints import integer, keyed, listed, require
from exactstab.checker.kernel.interval import current_precision
from exactstab.checker.kernel.matrices import (
    approximate_inverse,
    combined,
    complex_product,
    identity,
    moduli,
)
from exactstab.checker.rules.functions import Tester, discs_of


class RegularityTester(Tester):
    """A family needs no direction of the determinant, so it gets none that means anything."""

    def turns(self, forms: list[list[Form]], hint: Any) -> Fraction:
        """With E = |XM - I| and a positive v, Ev < v gives ρ(E) < 1. So XM is regular."""
        size, keys = len(forms), keyed(hint, {"width", "vector"})
        width = integer(keys["width"], 8, current_precision()) + 4
        vector = [integer(entry, 1, 2**64) for entry in listed(keys["vector"], size, size)]
        re, im, radii = discs_of(forms, width)
        order, inverse, _ = approximate_inverse((re, im), width)
        one = 1 << 4 * width
        centres = [re[i] for i in order], [im[i] for i in order]
        near_re, near_im = complex_product(inverse, centres)
        at_centre = moduli((combined(near_re, identity(size, one), -1), near_im))
        reach = [sum(map(mul, radii[i], vector)) for i in order]
        for own, errors, sizes in zip(vector, at_centre, moduli(inverse)):
            image = sum(map(mul, errors, vector)) + sum(map(mul, sizes, reach))
            require(image < own * one, "a matrix of a cell may be singular")
        return Fraction(0)
