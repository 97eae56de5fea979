"""Long polynomials, enclosed round the middle of an arc, where their terms do not cancel."""

from __future__ import annotations

from typing import Any

from flint import acb, acb_poly

from exactstab.model.exact.numbers import ONE, ZERO, Number, to_ball
from exactstab.model.formulas import ring
from exactstab.model.formulas.ring import Q, S, Scalar, term
from exactstab.prover.function.affine import Form, added
from exactstab.prover.function.cells import Cell

_WIDEST_GAP = 8


class Polynomials:
    """A formula as a sum of products, each times a dense polynomial in q, or else in σ.

    Make and use it at one working precision.
    """

    def __init__(self, value: Scalar) -> None:
        value = ring.multiplied_out(value)
        atom = Q if any(each == Q for each, _ in ring.all_powers(value)) else S
        classes: dict[Scalar, dict[int, Number]] = {}
        for exponent, part in ring.by_powers(value, atom).items():
            constant: Any = ring.terms_of(exponent).get(frozenset(), ZERO)
            whole = constant // 1
            for others, coefficient in ring.terms_of(part).items():
                product = term(dict(others) | {atom: exponent - whole})
                classes.setdefault(product, {})[whole] = coefficient
        self.variable = term({atom: ONE})
        self.parts: list[tuple[Scalar, acb_poly]] = []
        for product, coefficients in classes.items():
            for first, last in _runs(sorted(coefficients)):
                balls = [to_ball(coefficients.get(k, ZERO)) for k in range(first, last + 1)]
                self.parts.append((product * term({atom: ONE * first}), acb_poly(balls)))
        self.degree = max((poly.degree() for _, poly in self.parts), default=0)

    def form(self, cell: Cell) -> Form:
        """On an inner arc. Raises TooWide as the cell does."""
        variable = cell.of(self.variable)
        centre = variable.centre.mid()
        change = Form(variable.centre - centre, variable.slopes, variable.reach, variable.rest)
        products = []
        for product, poly in self.parts:
            value, *lower = map(Form, poly(acb_poly([centre, acb(1)])).coeffs()[::-1])
            for coefficient in lower:
                value = added([value * change, coefficient])
            products.append(cell.of(product) * value)
        return added(products)


def _runs(powers: list[int]) -> list[tuple[int, int]]:
    """The first and last of each run of rising powers without a wide gap."""
    runs: list[tuple[int, int]] = []
    for power in powers:
        is_near = runs and power - runs[-1][1] <= _WIDEST_GAP
        runs.append((runs.pop()[0] if is_near else power, power))
    return runs
