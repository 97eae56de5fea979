"""A part that is affine in each of some parameters has its values in the hull of its vertices'.

So a half plane that holds it at all vertices of the box holds it on the whole box.
"""

from collections.abc import Hashable
from fractions import Fraction
from math import isqrt, lcm
from typing import Any, TypeAlias

from exactstab.checker.formulas import ring
from exactstab.checker.formulas.affine import Form, constant
from exactstab.checker.formulas.cells import Evaluator, Region
from exactstab.checker.formulas.ends import End
from exactstab.checker.formulas.ring import ONE, Atom, Ranges, S, Scalar, term
from exactstab.checker.kernel.account import spend, spend_on_integers
from exactstab.checker.kernel.exact import spend_on_products
from exactstab.checker.kernel.hints import integer, keyed, listed, rational, require
from exactstab.checker.kernel.interval import current_precision
from exactstab.checker.operators.arcs import Arc

Multiaffine: TypeAlias = dict[int, Any]
"""The coefficient of each product of variables from -1 to 1. Its key has a bit for each."""


class Hull:
    """The part as Σ g·c, where each c is a rational polynomial in the parameters `names`."""

    def __init__(self, value: Scalar, names: Any, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self.bits = {Atom("name", name): 1 << k for k, name in enumerate(listed(names, 1, 64))}
        require(len(self.bits) == len(names), "a hull names a parameter twice")
        self.parts: dict[Scalar, Multiaffine] = {}
        for monomial, number in ring.terms_of(value).items():
            chosen = [atom for atom, exponent in monomial if atom in self.bits and exponent == 1]
            is_rational = isinstance(number, Fraction)
            others = {atom: exponent for atom, exponent in monomial if atom not in chosen}
            factor = term(others, ONE if is_rational else number)
            product = sum(self.bits[atom] for atom in chosen)
            self.parts.setdefault(factor, {})[product] = number if is_rational else ONE
        self._region: Region | None = None
        self._centred: list[tuple[Multiaffine, int]] = []

    def require_half_plane(self, arc: Arc, region: Region, hint: Any, terms: list[Any]) -> Any:
        """The result is the part's order at an end, and nothing for an inner arc."""
        x, y, scale = listed(keyed(hint, {"hull"})["hull"], 3, 3)
        cell, orders = self.evaluator.cell(arc, region), ()
        if None in arc:
            end = End(cell, arc, terms[arc[1] is None])
            series = [end.series(factor) for factor in self.parts]
            lead = end.rising({order for each in series for order in each})[0]
            forms, orders = [end.over(each, lead) for each in series], (lead,)  # type: ignore[assignment]
        else:
            forms = [cell.of(factor * term({S: -rational(scale)})) for factor in self.parts]
        if region is not self._region:
            self._region = region
            self._centred = [self._on(poly, region.box) for poly in self.parts.values()]
        direction = (integer(x, -(2**64), 2**64), integer(y, -(2**64), 2**64))
        require(is_positive(self._along(forms, *direction)), "the hull of a cell may hold 0")
        return orders

    def _on(self, poly: Multiaffine, box: Ranges) -> tuple[Multiaffine, int]:
        """In variables that run from -1 to 1 across the box, as integers over one denominator."""
        for atom, bit in self.bits.items():
            low, high = box[atom.argument]
            spend_on_products(poly.values(), [low, high, low, high])
            moved: Multiaffine = {}
            for product, number in poly.items():
                if product & bit:
                    moved[product] = number * (high - low) / 2
                    product, number = product ^ bit, number * (high + low) / 2
                moved[product] = moved.get(product, 0) + number
            poly = moved
        denominator = lcm(*(number.denominator for number in poly.values()))
        return {product: int(n * denominator) for product, n in poly.items()}, denominator

    def _along(self, forms: list[Form], x: int, y: int) -> Multiaffine:
        """A lower bound on the part's component along x + iy. Each slope is one more variable."""
        scaled = [f * constant(Fraction(1, den)) for f, (_, den) in zip(forms, self._centred)]
        lengths = [sum(map(abs, poly.values())) for poly, _ in self._centred]
        largest = max(form.size for form in scaled)
        unit = largest - current_precision() - max(lengths).bit_length()
        bits: dict[Hashable, int] = {}
        total: Multiaffine = {0: 0}
        for form, (poly, _), length in zip(scaled, self._centred, lengths):

            def rounded(value: int, shift: int = form.exp - unit) -> int:
                return value << shift if shift >= 0 else value >> -shift

            weights = {0: rounded(form.re * x + form.im * y)}
            for key, (u, v) in form.slopes.items():
                bit = bits.setdefault(key, 1 << len(self.bits) + len(bits))
                weights[bit] = rounded(u * x + v * y)
            spend_on_integers(
                4 * len(weights) * len(poly), current_precision(), length.bit_length()
            )
            for bit, weight in weights.items():
                for product, number in poly.items():
                    total[product | bit] = total.get(product | bit, 0) + weight * number
            # Each rounding above, and this one, is off by under one unit.
            doubt = rounded(form.rest * (isqrt(x * x + y * y) + 1)) + len(weights) + 1
            total[0] -= doubt * length
        return total


def is_positive(whole: Multiaffine) -> bool:
    """Whether it is positive at every vertex. Faces are split until a crude bound shows that."""
    faces = [whole]
    while faces:
        poly = faces.pop()
        spend(2000 * len(poly))
        if 2 * poly.get(0, 0) > sum(map(abs, poly.values())):
            continue
        weights: dict[int, int] = {}
        for product, number in poly.items():
            while product:
                bit = product & -product
                weights[bit] = weights.get(bit, 0) + abs(number)
                product ^= bit
        if not weights:
            return False
        # Where a variable's own term outweighs its others, its worse end is known.
        worse = [bit for bit, weight in weights.items() if 2 * abs(poly.get(bit, 0)) >= weight]
        if worse:
            faces.append(_on_face(poly, sum(worse), sum(b for b in worse if poly.get(b, 0) > 0)))
        else:
            heaviest = max(weights, key=weights.__getitem__)
            faces += [_on_face(poly, heaviest, 0), _on_face(poly, heaviest, heaviest)]
    return True


def _on_face(poly: Multiaffine, fixed: int, negative: int) -> Multiaffine:
    """With the variables in `fixed` at 1, but for those in `negative`, which are at -1."""
    face: Multiaffine = {}
    for product, number in poly.items():
        is_negated = (product & negative).bit_count() % 2
        face[product & ~fixed] = face.get(product & ~fixed, 0) + (-number if is_negated else number)
    return face
