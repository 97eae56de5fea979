"""An equation as the function F(σ) whose roots count. docs/format/functions.md defines it."""

from __future__ import annotations

from fractions import Fraction
from math import floor
from typing import Any, NamedTuple, TypeAlias

from exactstab.model.errors import InputError
from exactstab.model.exact import numbers
from exactstab.model.exact.numbers import HALF, ONE, ZERO
from exactstab.model.formulas import ring
from exactstab.model.formulas.equation import Equation, Side, derived_base_order, whole_powers
from exactstab.model.formulas.ring import Atom, Q, S, Scalar, power, term
from exactstab.model.formulas.text import formula_text
from exactstab.model.operators import Operator, Scheme, changed
from exactstab.model.operators.finite import FiniteOperator
from exactstab.model.transfer import common_order

Rows: TypeAlias = list[list[Scalar]]

WRITTEN_MEMORY = 32
"""Up to this length a memory is a polynomial. A longer one is an atom, at a cost bounded in J."""

_WITH_FORMULA = ("group", "log", "sin", "cos")
_Q = term({Q: ONE})


class Function(NamedTuple):
    """The product of the determinants of `factors`, each to its power."""

    factors: list[tuple[Rows, int]]
    is_bounded: bool
    """Whether σ = ∞ is an ordinary point of the boundary, at which F may vanish."""
    numerator: Scalar = ZERO
    """If not, there is a root at σ = ∞ where this outgrows F."""
    leading: tuple[tuple[Scalar, ...], ...] = ()
    """A member has this function as its own if each set holds a value other than 0."""


def function_of(equation: Equation, all_lengths: bool = False) -> Function:
    """For a resolved equation. With `all_lengths`, no memory is written out."""
    builder = _Builder(equation, all_lengths)
    return builder.state_function() if equation.tf is None else builder.transfer_function()


def expanded(side: Side) -> Scalar:
    product: Scalar = ONE
    for base, times in whole_powers(side):
        product *= power(base, times)
    return ring.multiplied_out(product)


def _bracketed(value: Scalar) -> Scalar:
    return term({Atom("group", value): ONE}) if len(ring.terms_of(value)) > 1 else value


def form_of(coefficients: list[Any], upper: Scalar, lower: Scalar) -> Scalar:
    """Σ c_k upper^k lower^(M-k)."""
    last = len(coefficients) - 1
    return ring.total(
        power(upper, ONE * k) * power(lower, ONE * (last - k)) * coefficient
        for k, coefficient in enumerate(coefficients)
    )


def memory_polynomial(operator: Operator, order: Fraction) -> Scalar:
    """A truncated operator without its shift and its period, as a polynomial in q."""
    exact = changed(operator, alpha=order)
    assert isinstance(exact, FiniteOperator)
    top, _, _ = exact.forms(order, Fraction)
    return form_of([coefficient / top[0] for coefficient in top], _Q, ONE)


class _Builder:
    def __init__(self, equation: Equation, all_lengths: bool) -> None:
        self.equation, self.operator = equation, equation.operator
        self.all_lengths = all_lengths
        self.denominators = {Q: None}
        """The atoms that the operators divide by, in the order in which they came."""
        self.is_bounded = self.operator.degree is not None or equation.weight != 1

    def sides(self, order: Scalar) -> tuple[Scalar, Scalar]:
        """U and V of the operator of this order. V is a single term."""
        equation, operator = self.equation, self.operator
        shift = _Q if operator.is_forward else ONE
        if not isinstance(operator, FiniteOperator):
            beta = (1 - equation.weight) * power(1 + equation.weight, -ONE)
            gain = power(ONE * 2, order) * power(equation.h, -order)
            bend = power(_bracketed(1 + beta * term({S: ONE})), -order)
            return gain * term({S: order}) * bend, shift
        gain = power(1 + equation.weight, order) * power(equation.h, -order)
        if not operator.is_short_fraction:
            return gain * self._memory(order), shift
        exact = changed(operator, alpha=order if isinstance(order, Fraction) else HALF)
        assert isinstance(exact, FiniteOperator)
        top, bottom, is_weighted = exact.forms(order, Fraction)  # type: ignore[type-var]
        basis = (_bracketed(1 - _Q), _bracketed(1 + equation.weight * _Q))
        upper, lower = basis if is_weighted else (_Q, ONE)
        U, V = (_bracketed(form_of(side, upper, lower)) for side in (top, bottom))
        return gain * U if operator.is_fractional else U, V

    def _memory(self, order: Scalar) -> Scalar:
        is_short = (self.operator.degree or 0) <= WRITTEN_MEMORY and not self.all_lengths
        if isinstance(order, Fraction) and (is_short or order == 1):
            operator = changed(self.operator, memory=1) if order == 1 else self.operator
            return _bracketed(memory_polynomial(operator, order))
        operator = changed(self.operator.unshifted(), alpha=ONE, h=ONE)
        return term({Atom("memory", (operator, order)): ONE})

    def value(self, order: Scalar) -> Scalar:
        """U/V, whose V is noted to be cleared."""
        top, bottom = self.sides(order)
        for monomial in ring.terms_of(bottom):
            self.denominators |= {atom: None for atom, _ in monomial if atom.varies}
        return top * power(bottom, -ONE)

    def delay(self, tau: Scalar) -> Scalar:
        if self.operator.is_continuous:
            return term({ring.DELAY: tau})
        return term({Q: tau * power(self.equation.h, -ONE)})

    def state_function(self) -> Function:
        """Row j is column j of E·W - A - Σ A_k·delay, times V_j."""
        equation = self.equation
        A, B, K, E = map(equation.matrix, "ABKE")
        states, rows = range(len(A)), []
        delays = [(self.delay(tau), matrix) for tau, matrix in equation.delays]
        sides = {order: self.sides(order) for order in set(equation.orders or [ONE])}
        for j in states:
            top, bottom = sides[equation.orders[j] if equation.orders else ONE]
            row = []
            for i in states:
                right = [A[i][j], *(delay * matrix[i][j] for delay, matrix in delays)]
                right += [-B[i][k] * K[k][j] for k in range(len(K))]
                row.append(top * (E[i][j] if E else ONE * (i == j)) - bottom * ring.total(right))
            rows.append(row)
        return Function([(rows, 1)], self.is_bounded)

    def discretised(self, value: Scalar) -> Scalar:
        if self.operator.is_continuous or self.operator.is_plain_z:
            return value
        return ring.mapped(value, self._image)

    def _image(self, atom: Atom, exponent: Scalar) -> Scalar:
        if atom.kind == "decay":
            return self.delay(exponent)
        if atom.kind == "group" and atom.varies:
            return term({Atom("group", self.discretised(atom.argument)): exponent})
        if atom.kind == "part":
            return power(self._as_written(atom.argument), exponent)
        if atom != S:
            return term({atom: exponent})
        if self.operator.has_exact_powers:
            return self.value(exponent)
        base = ONE if self.equation.termwise else self.equation.base_order()
        assert base is not None
        return power(self.value(base), exponent * (1 / base))

    def _as_written(self, order: Scalar) -> Scalar:
        """s^(m+f) is w_1^m · w_f."""
        low, high = ring.linear_bounds(order, self.equation.box) or (ZERO, ZERO)
        whole = floor(low)
        if low < high and not whole < low < high < whole + 1:
            raise InputError(
                f"termwise: the order {formula_text(order)} must stay strictly between two whole "
                "numbers, at which its operator changes"
            )
        first = power(self.value(ONE), ONE * whole) if whole else ONE
        return first * self.value(order - whole) if order != whole else first

    def transfer_function(self) -> Function:
        equation = self.equation
        top, bottom = equation.loop
        numerator = ZERO if equation.is_characteristic else expanded(top)
        written = whole_powers(bottom)
        if equation.feedback:
            written = ((expanded(bottom) + numerator, ONE),)
        if not all(base for base, _ in written):
            raise InputError("the loop is not well posed: 1 + G is zero")
        numerator = self.discretised(numerator)
        factors = [(self.discretised(base), int(times)) for base, times in written]  # type: ignore[arg-type]
        bases = [base for base, _ in whole_powers(top + bottom)]
        leading = _beside_delays(bases)
        if not (self.operator.has_exact_powers or equation.termwise or equation.orders):
            leading += _setting_base_order(bases)
        for atom in self.denominators:
            has_pole = atom == Q and (
                self.operator.is_forward or self.operator.scheme is Scheme.DISCRETE
            )
            factors, coefficients = _cleared(factors, numerator, atom, has_pole)
            leading += coefficients
        return Function(
            [([[base]], times) for base, times in factors],
            self.is_bounded,
            numerator,
            tuple(leading),
        )


def _setting_base_order(bases: list[Scalar]) -> list[tuple[Scalar, ...]]:
    """For each power of s whose loss might change the derived base order, its coefficients."""
    by_order: dict[Any, list[Scalar]] = {}
    for base in bases:
        for monomial, coefficient in ring.by_varying(base).items():
            by_order.setdefault(dict(monomial).get(S, ZERO), []).append(coefficient)
    fixed = [order for order, values in by_order.items() if not all(map(ring.names_of, values))]
    if derived_base_order(common_order(fixed)) == derived_base_order(common_order(by_order)):
        return []
    return [tuple(values) for order, values in by_order.items() if order and order not in fixed]


def _beside_delays(bases: list[Scalar]) -> list[tuple[Scalar, ...]]:
    """For each root of a sum with names and delays, the coefficients of its undelayed terms.

    Without those a member may have a power of a delay, which is not the principal one.
    """
    found = []
    for atom, _ in (each for base in bases for each in ring.all_powers(base)):
        if atom.kind == "group" and atom.varies and ring.names_of(atom.argument):
            classes = ring.by_varying(atom.argument)
            undelayed = [each for each in classes if all(a.kind != "decay" for a, _ in each)]
            if len(undelayed) < len(classes):
                found.append(tuple(classes[each] for each in undelayed))
    return found


def power_at_origin(atom: Atom, exponent: Scalar) -> Scalar:
    """The power at q = 0, where σ and every memory are 1."""
    if atom.kind == "group" and atom.varies:
        return power(ring.mapped(atom.argument, power_at_origin), exponent)
    if atom.varies:
        return ZERO if atom == Q else ONE
    return term({atom: exponent})


def _cleared(
    factors: list[tuple[Scalar, int]], numerator: Scalar, atom: Atom, at_origin: bool
) -> tuple[list[tuple[Scalar, int]], list[tuple[Scalar, ...]]]:
    """Each factor times the least power of the atom that frees it of negative ones.

    What the numerator needs beyond their sum is one more factor. The second result lists, for each
    factor and for such a numerator, the coefficients of the terms that set the power. With
    `at_origin`, several such terms are added up at q = 0, where they must not cancel.
    """

    def lowest(value: Scalar) -> tuple[int, tuple[Scalar, ...]]:
        parts: dict[Any, Scalar] = ring.by_powers(value, atom)
        least = min(parts)
        classes = ring.by_varying(parts[least])
        coefficients = tuple(classes.values())
        # Terms that differ by a name, as s^a and s do, are alike for some members.
        may_merge = len(parts) > 1 and any(ring.names_of(term(dict(each))) for each in classes)
        if (at_origin or (atom == Q and may_merge)) and len(coefficients) > 1:
            coefficients = (ring.mapped(parts[least], power_at_origin),)
        return int(least), coefficients

    cleared, degree, leading = [], 0, []
    for base, times in factors:
        least, coefficients = lowest(base)
        cleared.append((base * term({atom: -ONE * least}), times))
        degree -= least * times
        leading.append(coefficients)
    if numerator and (excess := -lowest(numerator)[0] - degree) > 0:
        cleared.append((term({atom: ONE}), excess))
        leading.append(lowest(numerator)[1])
    return cleared, leading


def conjugate(value: Scalar) -> Scalar:
    """The function whose values on the upper half of the boundary mirror those on the lower."""
    if ring.is_real(value):
        return value

    def mirrored(atom: Atom) -> Atom:
        return Atom(atom.kind, conjugate(atom.inner)) if atom.kind in _WITH_FORMULA else atom

    return ring.collect(
        (frozenset((mirrored(a), conjugate(e)) for a, e in monomial), numbers.conjugate(c))
        for monomial, c in ring.terms_of(value).items()
    )
