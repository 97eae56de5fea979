"""Long polynomials, enclosed round the middle of an arc, where their terms do not cancel."""

from exactstab.checker.formulas import ring
from exactstab.checker.formulas.affine import Form, added
from exactstab.checker.formulas.cells import Cell
from exactstab.checker.formulas.ring import ONE, ZERO, Q, S, Scalar, term

_WIDEST_GAP = 8


class Polynomials:
    """A formula as a sum of products, each times a dense polynomial in q, or else in σ."""

    def __init__(self, value: Scalar) -> None:
        value = ring.multiplied_out(value)
        atom = Q if any(each == Q for each, _ in ring.all_powers(value)) else S
        classes: dict[Scalar, dict[int, Scalar]] = {}
        for exponent, part in ring.by_powers(value, atom).items():
            whole = ring.terms_of(exponent).get(frozenset(), ZERO) // 1
            for others, coefficient in ring.terms_of(part).items():
                product = term(dict(others) | {atom: exponent + -whole})
                classes.setdefault(product, {})[whole] = coefficient
        self.variable = term({atom: ONE})
        self.parts: list[tuple[Scalar, list[Scalar]]] = []
        for product, coefficients in classes.items():
            for first, last in _runs(sorted(coefficients)):
                falling = [coefficients.get(k, ZERO) for k in range(last, first - 1, -1)]
                self.parts.append((product * term({atom: ONE * first}), falling))

    def form(self, cell: Cell) -> Form:
        variable = cell.of(self.variable)
        centre, change = Form.of(variable.centre), variable.change()
        products = []
        for product, falling in self.parts:
            value, *lower = _shifted([cell.of(coefficient) for coefficient in falling], centre)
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


def _shifted(falling: list[Form], centre: Form) -> list[Form]:
    """The coefficients of p(centre + δ), by Horner's scheme over and over."""
    for length in range(len(falling), 1, -1):
        for k in range(1, length):
            falling[k] = added([falling[k], falling[k - 1] * centre])
    return falling
