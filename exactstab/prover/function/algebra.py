"""Exact steps on a function, for the roots on the boundary that balls cannot settle."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from exactstab.model import limits
from exactstab.model.errors import TooLarge
from exactstab.model.exact.matrix import null_space, transpose
from exactstab.model.exact.numbers import ONE, ZERO, Number
from exactstab.model.exact.polynomial import Poly, dense
from exactstab.model.formulas import ring
from exactstab.model.formulas.equation import derived_base_order
from exactstab.model.formulas.ring import Atom, Formula, Q, S, Scalar, term
from exactstab.model.transfer import common_order
from exactstab.prover.function.affine import Form, TooWide
from exactstab.prover.function.building import Rows, memory_polynomial
from exactstab.prover.function.cells import Cell, Evaluator, Region
from exactstab.prover.function.directions import remote_arc
from exactstab.prover.function.ends import End
from exactstab.prover.poles.expansion import by_minors

# As for plain sums, factors are looked for among the polynomials in s^(1/60).
_SIMPLE_DENOMINATOR = 60


def determinant(rows: Rows) -> Scalar:
    def combine(total: Scalar | None, minor: Scalar, entry: Scalar, sign: int) -> Scalar:
        return (total or ZERO) + minor * (entry * sign)

    return by_minors(rows, combine)


def polynomial_in(value: Scalar, variable: Atom) -> dict[int, Scalar] | None:
    """The coefficient of each power, if nothing else depends on σ."""
    parts: dict[Any, Scalar] = ring.by_powers(ring.multiplied_out(value), variable)
    if not all(ring.is_whole(k) and k >= 0 and not ring.varies(c) for k, c in parts.items()):
        return None
    return {int(k): coefficient for k, coefficient in parts.items()}


class Division(NamedTuple):
    """function = factor(v) · quotient, where v is σ^order, or q if there is no order."""

    factor: Poly
    order: Fraction | None
    quotient: Scalar


def _written_out(atom: Atom, exponent: Scalar) -> Scalar:
    if atom.kind != "memory":
        return term({atom: exponent})
    operator, order = atom.argument
    if operator.degree > limits.POLYNOMIAL_DEGREE:
        raise TooLarge("the exact boundary test is past its size limit")
    return ring.power(memory_polynomial(operator, order), exponent)


def shared_polynomial(
    value: Scalar, is_bounded: bool, step: Fraction | None = None
) -> Division | None:
    """The largest exact polynomial that divides all terms alike. May raise TooLarge.

    It is in q if the function is bounded, and otherwise in σ^step.
    """
    value = ring.multiplied_out(ring.mapped(value, _written_out))
    variable, step = (Q, ONE) if is_bounded else (S, step or _step_of(value))
    classes: dict[tuple[ring.Monomial, Fraction], dict[int, Number]] = {}
    for monomial, coefficient in ring.terms_of(value).items():
        exponent: Any = dict(monomial).get(variable, ZERO)
        key = monomial - {(variable, exponent)}, exponent % step
        classes.setdefault(key, {})[exponent // step] = coefficient
    parts = {key: dense(terms) for key, terms in classes.items()}
    common = Poly()
    for part in parts.values():
        common = common.gcd(part)
    if common.degree < 1:
        return None
    quotient = ring.total(
        ring.collect([(others, coefficient)]) * term({variable: offset + k * step})
        for (others, offset), part in parts.items()
        for k, coefficient in divmod(part, common)[0].sparse().items()
    )
    return Division(common, None if is_bounded else step, quotient)


def _step_of(value: Scalar) -> Fraction:
    orders = [order for order in ring.exponents_of(value, S) if isinstance(order, Fraction)]
    gaps = [a - b for a in orders for b in orders if not (a - b) * _SIMPLE_DENOMINATOR % 1]
    step = derived_base_order(common_order(orders))
    return step if max(orders) <= 64 * step else derived_base_order(common_order(gaps))


def null_combination(rows: Rows, evaluator: Evaluator) -> tuple[int, list[Number]] | None:
    """A state, and a vector with a 1 there whose combination of the rows is smaller at an end."""
    for side in (1, -1):
        end = End(Cell(evaluator, evaluator.place(remote_arc(side)), Region({})), 3)
        leads: dict[Scalar, dict[int, tuple[Number, ...]]] = {}
        with suppress(TooWide):
            for state, row in enumerate(rows):
                entries = [end.series(entry) for entry in row]
                order = end.sorted_orders({each for series in entries for each in series})[0]
                lead: list[Any] = [series.get(order, ZERO) for series in entries]
                if not any(isinstance(value, Form | Formula) for value in lead):
                    leads.setdefault(order, {})[state] = tuple(lead)
        for alike in leads.values():
            for found in null_space(transpose(tuple(alike.values()))):
                weights = dict(zip(alike, found))
                state = max(state for state, weight in weights.items() if weight)
                return state, [weights.get(i, ZERO) for i in range(len(rows))]
    return None


def combined(rows: Rows, state: int, vector: list[Number]) -> Rows:
    new = [ring.total(entry * v for v, entry in zip(vector, column)) for column in zip(*rows)]
    return [new if i == state else row for i, row in enumerate(rows)]
