"""An equation as the function F(σ) whose roots count. docs/format/formulas.md defines it."""

from dataclasses import replace
from fractions import Fraction
from functools import reduce
from math import floor
from typing import Any, NamedTuple

from exactstab.checker.formulas import ring
from exactstab.checker.formulas.equation import Equation, derived_base_order
from exactstab.checker.formulas.parsing import Side
from exactstab.checker.formulas.ring import DELAY, ONE, ZERO, Atom, Q, S, Scalar, power, term
from exactstab.checker.kernel.exact import multiplied
from exactstab.checker.kernel.hints import require
from exactstab.checker.kernel.matrices import Matrix
from exactstab.checker.operators.arcs import UNIT
from exactstab.checker.operators.infinite import Infinite
from exactstab.checker.operators.rational import DISCRETE
from exactstab.checker.operators.truncated import Truncated

_WRITTEN_MEMORY = 32
_Q = term({Q: ONE})


class Function(NamedTuple):
    """The product of the determinants of `factors`, each to its power."""

    factors: list[tuple[Matrix, int]]
    is_bounded: bool
    """Whether σ = ∞ is an ordinary point of the boundary, at which F may vanish."""
    numerator: Scalar = ZERO
    """If not, there is a root at σ = ∞ where this outgrows F. It must be analytic in any case."""
    leading: tuple[list[Scalar], ...] = ()
    """A member has this function as its own if each list holds a value other than 0."""


def expanded(side: Side) -> Scalar:
    powers = (power(base, ONE * times) for base, times in side)
    return ring.multiplied_out(reduce(multiplied, powers, ONE))


def _bracketed(value: Scalar) -> Scalar:
    return term({Atom("group", value): ONE}) if len(ring.terms_of(value)) > 1 else value


def _form(coefficients: list[Any], upper: Scalar, lower: Scalar) -> Scalar:
    """Σ c_k upper^k lower^(M-k)."""
    last = len(coefficients) - 1
    return ring.total(
        power(upper, ONE * k) * power(lower, ONE * (last - k)) * coefficient
        for k, coefficient in enumerate(coefficients)
    )


def memory_polynomial(operator: Truncated, order: Fraction) -> Scalar:
    return _form(operator.forms(order)[0], _Q, ONE)


class Builder:
    """With `all_lengths`, no memory is written out."""

    def __init__(self, equation: Equation, all_lengths: bool = False) -> None:
        self.equation, self.operator, self.all_lengths = equation, equation.operator, all_lengths
        self.denominators = {Q: None}
        self.is_bounded = not isinstance(self.operator, Infinite) or equation.weight != 1

    def function(self) -> Function:
        return self._of_transfer() if self.equation.is_function else self._of_states()

    def _sides(self, order: Scalar) -> tuple[Scalar, Scalar]:
        """U and V of the operator of this order. V is a single term."""
        h, weight, operator = self.equation.h, self.equation.weight, self.operator
        shift = _Q if operator.forward else ONE
        if isinstance(operator, Infinite):  # ((2/h) σ / (1 + βσ))^α
            beta = (1 - weight) * power(1 + weight, -ONE)
            bend = power(_bracketed(1 + beta * term({S: ONE})), -order)
            return power(ONE * 2, order) * power(h, -order) * term({S: order}) * bend, shift
        gain = power(1 + weight, order) * power(h, -order) if operator.has_gain else ONE
        if isinstance(operator, Truncated):
            return gain * self._memory(operator, order), shift
        forms = replace(operator, alpha=ring.bounds(order, self.equation.box)).forms(order)
        upper, lower = map(_bracketed, operator.basis(_Q, ONE, weight))
        top, bottom = (_bracketed(_form(side, upper, lower)) for side in forms)
        return gain * top, bottom

    def _memory(self, operator: Truncated, order: Scalar) -> Scalar:
        if order == 1:
            return _bracketed(1 - _Q)
        is_short = operator.memory[0] <= _WRITTEN_MEMORY and not self.all_lengths
        if is_short and isinstance(order, Fraction):
            return _bracketed(memory_polynomial(operator, order))
        unshifted = replace(operator, forward=False, alpha=UNIT, h=UNIT)
        return term({Atom("memory", (unshifted, order)): ONE})

    def _operator(self, order: Scalar) -> Scalar:
        """U/V, whose V is noted to be cleared."""
        top, bottom = self._sides(order)
        self.denominators |= {atom: None for atom, _ in ring.powers_of(bottom) if atom.varies}
        return top * power(bottom, -ONE)

    def _delay(self, tau: Scalar) -> Scalar:
        if self.equation.is_continuous:
            return term({DELAY: tau})
        return term({Q: tau * power(self.equation.h, -ONE)})

    def _of_states(self) -> Function:
        """Row j is column j of E·W - A + BK - Σ A_k·delay, times V_j."""
        equation, rows = self.equation, []
        A, B, K, E = (equation.matrices.get(key, []) for key in "ABKE")
        delays = [(self._delay(tau), matrix) for tau, matrix in equation.delays]
        sides = {order: self._sides(order) for order in set(equation.orders)}
        for j, order in enumerate(equation.orders):
            top, bottom = sides[order]
            row = []
            for i in range(len(A)):
                right = [A[i][j], *(delay * matrix[i][j] for delay, matrix in delays)]
                right += [B[i][k] * K[k][j] * -1 for k in range(len(K))]
                left = top * (E[i][j] if E else ONE * (i == j))
                row.append(left + bottom * ring.total(right) * -1)
            rows.append(row)
        return Function([(rows, 1)], self.is_bounded)

    def _discretised(self, value: Scalar) -> Scalar:
        is_as_written = self.equation.is_continuous or self.operator == DISCRETE
        return value if is_as_written else ring.mapped(value, self._image)

    def _image(self, atom: Atom, exponent: Scalar) -> Scalar:
        if atom.kind == "decay":
            return self._delay(exponent)
        if atom.kind == "group" and atom.varies:
            return term({Atom("group", self._discretised(atom.argument)): exponent})
        if atom.kind == "part":
            return power(self._as_written(atom.argument), exponent)
        if atom != S:
            return term({atom: exponent})
        if self.equation.has_exact_powers:
            return self._operator(exponent)
        base = ONE if self.equation.splits_powers else self.equation.base_order()
        require(ring.is_whole(exponent * (1 / base)), "alpha does not divide an order of tf")
        return power(self._operator(base), exponent / base)

    def _as_written(self, order: Scalar) -> Scalar:
        """s^(m+f) is w_1^m · w_f."""
        low, high = ring.bounds(order, self.equation.box)
        whole = floor(low)
        require(whole < low <= high < whole + 1, "a termwise order may be a whole number")
        return power(self._operator(ONE), ONE * whole) * self._operator(order - whole)

    def _of_transfer(self) -> Function:
        equation = self.equation
        numerator = ZERO if equation.top is None else expanded(equation.top)
        written = equation.bottom
        if equation.feedback:
            written = [(expanded(equation.bottom) + numerator, 1)]
        numerator = self._discretised(numerator)
        factors = [(self._discretised(base), times) for base, times in written]
        bases = [base for base, _ in (equation.top or []) + equation.bottom]
        leading = _beside_delays(bases)
        is_exact = equation.has_exact_powers or equation.splits_powers
        if not (is_exact or equation.orders):
            leading += _setting_base_order(bases)
        for atom in self.denominators:
            has_pole = atom == Q and (self.operator.forward or self.operator == DISCRETE)
            factors = _cleared(factors, numerator, atom, has_pole, leading)
        matrices = [([[base]], times) for base, times in factors]
        return Function(matrices, self.is_bounded, numerator, tuple(leading))


def _setting_base_order(bases: list[Scalar]) -> list[list[Scalar]]:
    """For each power of s whose loss might change the derived base order, its coefficients."""
    by_order: dict[Scalar, list[Scalar]] = {}
    for base in bases:
        for monomial, coefficient in ring.classes(base, lambda atom: atom.varies).items():
            by_order.setdefault(dict(monomial).get(S, ZERO), []).append(coefficient)
    fixed = [order for order, values in by_order.items() if not all(map(ring.has_names, values))]
    if derived_base_order(fixed) == derived_base_order(list(by_order)):
        return []
    return [values for order, values in by_order.items() if order and order not in fixed]


def _beside_delays(bases: list[Scalar]) -> list[list[Scalar]]:
    """For each root of a sum with names and delays, the coefficients of its undelayed terms.

    Without those a member may have a power of a delay, which is not the principal one.
    """
    found = []
    for atom, _ in (each for base in bases for each in ring.all_powers(base)):
        if atom.kind == "group" and atom.varies and ring.has_names(atom.argument):
            by_delay = ring.classes(atom.argument, lambda other: other.kind == "decay")
            if any(by_delay):
                undelayed = by_delay.get(frozenset(), ZERO)
                found.append(list(ring.classes(undelayed, lambda other: other.varies).values()))
    return found


def _at_origin(atom: Atom, exponent: Scalar) -> Scalar:
    """The power at q = 0, where σ and every memory are 1."""
    if atom.kind == "group" and atom.varies:
        return power(ring.mapped(atom.argument, _at_origin), exponent)
    if atom.varies:
        return ZERO if atom == Q else ONE
    return term({atom: exponent})


def _cleared(
    factors: Side, numerator: Scalar, atom: Atom, at_origin: bool, leading: list[list[Scalar]]
) -> Side:
    """Each factor times the least power of the atom that frees it of negative ones.

    What the numerator needs beyond their sum is one more factor. The coefficients of the terms
    that set each power are added to `leading`. With `at_origin`, several such terms are added up at
    q = 0: if they cancel there, that power is too high, and would make a false root.
    """

    def lowest(value: Scalar) -> tuple[int, list[Scalar]]:
        parts = ring.by_powers(value, atom)
        least = min(parts)
        classes = ring.classes(parts[least], lambda other: other.varies)
        coefficients = list(classes.values())
        # Terms that differ by a name, as s^a and s do, are alike for some members.
        may_merge = len(parts) > 1 and any(ring.has_names(term(dict(each))) for each in classes)
        if (at_origin or (atom == Q and may_merge)) and len(coefficients) > 1:
            coefficients = [ring.mapped(parts[least], _at_origin)]
        return int(least), coefficients

    cleared, degree = [], 0
    for base, times in factors:
        least, coefficients = lowest(base)
        cleared.append((base * term({atom: -ONE * least}), times))
        degree -= least * times
        leading.append(coefficients)
    if numerator and (excess := -lowest(numerator)[0] - degree) > 0:
        cleared.append((term({atom: ONE}), excess))
        leading.append(lowest(numerator)[1])
    return cleared
