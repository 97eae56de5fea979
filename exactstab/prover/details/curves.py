"""For pictures: a loop's or an equation's values along the boundary. No verdict rests on them."""

from dataclasses import replace
from math import nan

from flint import acb, acb_mat, ctx, fmpq

from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.formulas import ring
from exactstab.model.formulas.equation import Equation
from exactstab.model.formulas.values import ball_of
from exactstab.model.members import freed
from exactstab.prover.circle.arcs import Arc, Point
from exactstab.prover.function.affine import TooWide
from exactstab.prover.function.building import Rows, conjugate, function_of
from exactstab.prover.function.cells import Cell, Evaluator, Place, Region

_BITS = 192
_LONGEST = 1e100
"""A period or delay beyond this, or under its reciprocal, is too much for floating point."""
_NO_VALUE = complex(nan, nan)


class BoundaryValues:
    """A product of powers of determinants, at the points σ = i·exp(x) of the boundary."""

    def __init__(self, factors: list[tuple[Rows, int]], period: float | None) -> None:
        self.factors, self.period = factors, period
        self._entries = {entry for rows, _ in factors for row in rows for entry in row}
        with ctx.workprec(_BITS):
            self._evaluator = Evaluator()
            plan = self._evaluator.plan
            self._plans = [[list(map(plan, row)) for row in rows] for rows, _ in factors]

    @property
    def is_real(self) -> bool:
        return all(map(ring.is_real, self._entries))

    @property
    def longest_delay(self) -> float:
        """In units of time. It bounds how fast one term turns with the frequency."""
        delays = [0.0]
        for entry in self._entries:
            for atom, exponent in ring.all_powers(entry):
                if atom == ring.Q or (atom.kind == "decay" and atom.argument == 1):
                    delays.append(float(abs(ball_of(exponent))) * (self.period or 1.0))
        return min(max(delays), _LONGEST) if max(delays) > 1 / _LONGEST else 0.0

    def mirrored(self) -> "BoundaryValues":
        """Its values are the conjugates of this one's at the negative frequencies."""
        factors = [
            ([list(map(conjugate, row)) for row in rows], times) for rows, times in self.factors
        ]
        return BoundaryValues(factors, self.period)

    def logarithm(self, x: float) -> complex:
        """Of the value, which itself may be beyond floating point. nan at a zero or a pole."""
        with ctx.workprec(_BITS):
            point = Point(fmpq(*x.as_integer_ratio()))
            cell = Cell(self._evaluator, Place.on(Arc(point, point)), Region({}))
            total = acb(1)
            try:
                for plans, (_, times) in zip(self._plans, self.factors):
                    matrix = acb_mat([[cell.form(p).centre.mid() for p in row] for row in plans])
                    total *= matrix.det().mid() ** times
            except TooWide:
                return _NO_VALUE
            found = total.mid().log()
            return complex(found) if total.is_finite() and found.is_finite() else _NO_VALUE


def boundary_values(equation: Equation) -> BoundaryValues:
    """For a resolved equation: the L of a loop 1 + L, or else the characteristic function."""
    operator = equation.operator
    period = None
    if not operator.is_continuous:
        period = float(operator.h) if 1 / _LONGEST < operator.h < _LONGEST else 1.0
    if not equation.feedback:
        return BoundaryValues(function_of(equation).factors, period)
    with_gain, name = freed(replace(equation, parameters=()), "gain", (ZERO, ONE))
    closed = function_of(with_gain).factors[0][0][0][0]
    parts = ring.by_powers(closed, ring.Atom("name", name))
    return BoundaryValues([([[parts.get(ONE, ZERO)]], 1), ([[parts[ZERO]]], -1)], period)
