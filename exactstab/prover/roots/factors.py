"""The characteristic function as a product of determinants, for evaluation off the boundary."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from flint import acb, acb_mat, acb_poly

from exactstab.model.errors import InputError
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.formulas import ring
from exactstab.model.formulas.elimination import determinant
from exactstab.model.formulas.equation import Equation
from exactstab.model.formulas.ring import Atom, Monomial, Q, S, Scalar, power, term
from exactstab.model.formulas.values import ball_of
from exactstab.model.operators import Operator
from exactstab.prover.blocks import irreducible_blocks
from exactstab.prover.function.building import Rows, form_of, function_of, power_at_origin
from exactstab.prover.roots.memories import WRITTEN_OUT
from exactstab.prover.roots.values import Floats, NoValue, Plane, Polynomials

_POLE = Atom("name", "f-pole")
# A polynomial is not worked out if its degree times the cube of the matrix's size is above this.
_MOST_WORK = 2_000_000
_MOST_EXACT_STATES = 12


class Factor:
    """det(rows)^times. Make and use it at one working precision.

    `pole` is the ball for which the atom of an f-pole stands. With `has_mirror` the conjugate
    function is a factor too.
    """

    def __init__(
        self,
        rows: Rows,
        plane: Plane,
        times: int,
        pole: acb | None = None,
        has_mirror: bool = False,
    ) -> None:
        self.rows, self.plane, self.times, self.size = rows, plane, times, len(rows)
        self.pole, self.has_mirror = pole, has_mirror
        entries = [entry for row in rows for entry in row]
        self.is_real = all(map(ring.is_real, entries)) and (pole is None or pole.imag.is_zero())
        self.powers = {each for entry in entries for each in ring.all_powers(entry)}

    @cached_property
    def parts(self) -> dict[Monomial, acb_mat]:
        """The matrix that multiplies each product of varying atoms."""
        return self._split(self.rows)

    def _split(self, rows: Rows) -> dict[Monomial, acb_mat]:
        parts: dict[Monomial, acb_mat] = {}
        for i, row in enumerate(rows):
            for j, entry in enumerate(row):
                for monomial, coefficient in ring.by_varying(entry).items():
                    if monomial not in parts:
                        parts[monomial] = acb_mat(self.size, self.size)
                    parts[monomial][i, j] = self._constant(coefficient)
        return parts

    def _constant(self, value: Scalar) -> acb:
        if self.pole is None:
            return ball_of(value)
        parts = ring.by_powers(value, _POLE)
        return ball_of(parts.get(ZERO, ZERO)) + ball_of(parts.get(ONE, ZERO)) * self.pole

    @cached_property
    def _float_parts(self) -> Any:
        return np.array([[complex(x) for x in part.entries()] for part in self.parts.values()])

    def floats(self, points: Any) -> Any:
        """The matrix at each point, unproved."""
        values = Floats(self.plane, points)
        columns = [values.monomial(monomial) + 0 * points for monomial in self.parts]
        return (np.array(columns).T @ self._float_parts).reshape(-1, self.size, self.size)

    @cached_property
    def has_cut(self) -> bool:
        return any(
            not ring.is_whole(atom.argument if atom.kind == "decay" else exponent)
            for atom, exponent in self.powers
            if atom.varies
        )

    @cached_property
    def is_singular_at_minus_one(self) -> bool:
        """As under Tustin's rule, which puts all large roots close to z = -1."""
        return self.plane.in_z and not self.plane.beta and any(a == S for a, _ in self.powers)

    @cached_property
    def reach(self) -> float:
        """About the longest delay or memory. Chains of roots are 2π over this apart."""
        lengths = [0.0]
        for atom, exponent in self.powers:
            if atom in (ring.DELAY, Q):
                lengths.append(float(abs(ball_of(exponent))))
            elif atom.kind == "memory":
                lengths.append(atom.argument[0].memory)
        return max(lengths)

    @cached_property
    def polynomial(self) -> acb_poly | None:
        """A polynomial in q = 1/z that has all its roots, if there is one of moderate degree."""
        if not self.plane.in_z or self.has_cut or self.reach > WRITTEN_OUT:
            return None
        values = Polynomials(self.plane)
        try:
            cleared = self._split([_without_s(row, self.plane) for row in self.rows])
            parts = [(values.monomial(monomial), part) for monomial, part in cleared.items()]
        except NoValue:
            return None
        if self.size == 1:
            return sum((poly * part[0, 0] for poly, part in parts), acb_poly())
        count = self.size * max(poly.degree() for poly, _ in parts) + 1
        if count > 2 * WRITTEN_OUT or count * self.size**3 > _MOST_WORK:
            return None
        # The determinant is interpolated at the roots of unity.
        samples = [
            acb.dft([*poly.coeffs(), *[acb(0)] * (count - poly.length())]) for poly, _ in parts
        ]
        blank = acb_mat(self.size, self.size)
        determinants = [
            sum((part * value for (_, part), value in zip(parts, column)), blank).det()
            for column in zip(*samples)
        ]
        return acb_poly(acb.dft(determinants, inverse=True))


def _without_s(row: list[Scalar], plane: Plane) -> list[Scalar]:
    """The row with the atom s written in q, and cleared of its denominator."""
    if not any(atom == S for entry in row for atom, _ in ring.all_powers(entry)):
        return row
    split = [ring.by_powers(ring.multiplied_out(entry), S) for entry in row]
    orders = [order for parts in split for order in parts if isinstance(order, Fraction)]
    if min(orders) < 0:
        raise NoValue
    upper = 1 - term({Q: ONE})
    lower = 2 + upper * (plane.beta - 1)
    every = [Fraction(k) for k in range(int(max(orders)) + 1)]
    return [form_of([parts.get(k, ZERO) for k in every], upper, lower) for parts in split]


def _plane_of(equation: Equation) -> Plane:
    beta = (1 - equation.weight) * power(1 + equation.weight, -ONE)
    return Plane(not equation.operator.is_continuous, beta)


def _unbent(value: Scalar, plane: Plane) -> Scalar:
    """An infinite memory is σ^α (1 + βσ)^-α, and those two cuts cancel where they overlap.

    So the second factor is dropped here, and `values` reads the atom s as σ/(1 + βσ).
    """
    bend = Atom("group", 1 + plane.beta * term({S: ONE}))

    def image(atom: Atom, exponent: Scalar) -> Scalar:
        if atom == bend:
            return ONE
        if atom.kind == "group" and atom.varies:
            atom = Atom("group", ring.mapped(atom.argument, image))
        return term({atom: exponent})

    return ring.mapped(value, image) if plane.beta else value


def _blocks_of(equation: Equation) -> list[tuple[Rows, int]]:
    plane, blocks = _plane_of(equation), []
    for rows, times in function_of(equation).factors:
        pattern: Any = rows
        for states in irreducible_blocks(pattern):
            block = [[_unbent(rows[i][j], plane) for j in states] for i in states]
            if any(ring.varies(entry) for row in block for entry in row):
                blocks.append((block, times))
    return blocks


def factors_of(equation: Equation) -> list[Factor]:
    """For a resolved equation without intervals."""
    return [Factor(rows, _plane_of(equation), times) for rows, times in _blocks_of(equation)]


def order_at_infinity(equation: Equation) -> int:
    """In discrete time: a lower bound on the multiplicity of the root z = ∞, by exact algebra."""
    order = 0
    for rows, times in function_of(equation).factors:
        pattern: Any = rows
        for states in irreducible_blocks(pattern):
            block = [[rows[i][j] for j in states] for i in states]
            if len(block) <= _MOST_EXACT_STATES:
                with suppress(InputError):  # Too many terms, or a division by 0.
                    at_origin = [[ring.mapped(x, power_at_origin) for x in row] for row in block]
                    order += times * (not determinant(at_origin))
    return order


@lru_cache(maxsize=64)
def _pole_rows(operator: Operator) -> tuple[Rows, Plane]:
    orders = (operator.alpha,) if operator.takes_order else ()
    A = ((term({_POLE: ONE}),),)
    equation = Equation(operator, orders, operator.h, operator.weight, matrices=(("A", A),))
    return _blocks_of(equation)[0][0], _plane_of(equation)


def pole_factor(operator: Operator, pole: acb, times: int, has_mirror: bool) -> Factor:
    """The equation w = λ, for every λ in the ball."""
    return Factor(*_pole_rows(operator), times, pole, has_mirror)
