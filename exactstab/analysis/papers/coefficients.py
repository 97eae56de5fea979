"""The coefficients P_j(α) and N, and characteristic polynomials, exactly."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from flint import fmpq_poly

from exactstab.analysis.certify import require_system
from exactstab.model import limits
from exactstab.model.coefficients import difference_weights, normalizer
from exactstab.model.errors import InputError, TooLarge, located
from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.numbers import size_in_bits, to_fmpq, to_fraction
from exactstab.model.exact.polynomial import Poly
from exactstab.model.system import System
from exactstab.pickles import pickled_by_kind
from exactstab.prover.poles.expansion import polynomial_in_z
from exactstab.readers.systems.operators import read_orders
from exactstab.readers.values.scalars import read_integer
from exactstab.report.text.layout import Printable
from exactstab.report.text.symbolic import symbolic_polynomial

if TYPE_CHECKING:
    import sympy

_SYMBOLIC_MEMORY = 200


@pickled_by_kind
@dataclass(frozen=True, repr=False)
class Coefficients(Printable):
    """P[j] is P_j(α) for j = 0..J, and N = -(P_1 + ... + P_J).

    They are Fractions for a given α, and otherwise sympy polynomials in the symbol `alpha`.
    """

    P: tuple[Any, ...]
    N: Any

    def to_dict(self) -> dict[str, Any]:
        return {"P": [_text(value) for value in self.P], "N": _text(self.N)}

    def __str__(self) -> str:
        lines = [f"P_{j} = {_text(value)}" for j, value in enumerate(self.P)]
        return "\n".join([*lines, f"N = {_text(self.N)}"])


def _text(value: Any) -> str:
    return exact_text(value) if isinstance(value, Fraction) else str(value)


def coefficients(alpha: object = None, memory: int = 10) -> Coefficients:
    """P_0(α), ..., P_J(α) and N for J = `memory`; as polynomials in α if `alpha` is None."""
    if alpha is None:
        with located("memory"):
            length = read_integer(memory, 1, _SYMBOLIC_MEMORY)
        variable = fmpq_poly([0, 1])
        polynomials = [*difference_weights(variable, length), normalizer(variable, length)]
        values = [symbolic_polynomial(Poly.from_flint(p), "alpha") for p in polynomials]
        return Coefficients(tuple(values[:-1]), values[-1])
    with located("alpha"):
        order, *others = read_orders(alpha)
        if others:
            raise InputError("give one order")
    with located("memory"):
        length = read_integer(memory, 1, 5 * limits.POLYNOMIAL_DEGREE)
        if length * size_in_bits(order) > limits.NUMBER_BITS:
            raise TooLarge(f"the coefficients would have more than {limits.NUMBER_BITS:,} bits")
    weights = difference_weights(to_fmpq(order), length)
    return Coefficients(
        tuple(map(to_fraction, weights)), -to_fraction(sum(weights[2:], weights[1]))
    )


def characteristic_polynomial(system: System) -> sympy.Poly:
    """det(U(z) - V(z) A) for a finite operator w = U/V, as an exact sympy polynomial in z.

    Its roots are those that `certify` counts. For the forward scheme with h = 1 it is
    det(z^J I - (A + α/N I) z^(J-1) + Σ_{j≥2} P_j/N z^(J-j) I).
    """
    import sympy

    require_system(system)
    if system.operators[0].degree is None:
        raise InputError("infinite memory has no characteristic polynomial; set memory or cfe")
    return sympy.Poly(symbolic_polynomial(polynomial_in_z(system), "z"), sympy.Symbol("z"))
