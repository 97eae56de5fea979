"""The function whose roots are a system's zeros, as the characteristic equation of another."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import cast

from exactstab.model.errors import InputError
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.formulas.equation import UNITY, Equation, Ratio, Side, whole_powers
from exactstab.model.formulas.ring import (
    DELAY,
    Atom,
    Q,
    S,
    Scalar,
    all_powers,
    exponents_of,
    term,
    total,
    varies,
)
from exactstab.model.formulas.values import ball_of
from exactstab.model.operators import changed

_MOST_MINORS = 1000


def as_quotient(equation: Equation) -> tuple[Equation, Side, Side | None]:
    """For a resolved equation: a frame for `characteristic`, a numerator and a denominator.

    Both sides are free of pure delays and of the factors written in both. A loop N/(D + N) has the
    zeros of N/D, and state feedback moves no zero. State equations have the determinant of their
    pencil as the numerator, and a denominator only if they have one input.
    """
    if equation.is_characteristic:
        raise InputError("characteristic: it has no input, output or zeros; give a tf instead")
    frame, top, bottom = _of_states(equation) if equation.tf is None else _of_function(equation)
    upper = _factors(top)
    lower = _factors(bottom or UNITY)
    shared = upper & lower
    return frame, _side(upper - shared), bottom and _side(lower - shared)


def characteristic(frame: Equation, side: Side) -> Equation:
    """The equation `side` = 0, with the operator of `frame`."""
    return replace(frame, tf=Ratio(UNITY, side), is_characteristic=True)


def _frame(equation: Equation, orders: tuple[Scalar, ...], termwise: bool) -> Equation:
    operator = equation.operator
    operator = changed(operator, alpha=ONE) if operator.takes_order else operator
    return Equation(operator, orders, equation.h, equation.weight, termwise=termwise)


def _of_function(equation: Equation) -> tuple[Equation, Side, Side | None]:
    top, bottom = equation.loop
    if not all(base for base, _ in top):
        raise InputError("tf: it is zero, so it has no isolated zeros")
    operator, orders = equation.operator, equation.orders
    if operator.takes_order and not (operator.has_exact_powers or equation.termwise):
        # The numerator alone might have another base order, and so be another function of z.
        orders = (cast(Fraction, equation.base_order()),)
    return _frame(equation, orders, equation.termwise), top, bottom


def _of_states(equation: Equation) -> tuple[Equation, Side, Side | None]:
    A, B, C, D, E = map(equation.matrix, "ABCDE")
    if not (B and C):
        raise InputError("B and C: this needs a system with inputs and outputs")
    states, inputs = range(len(A)), len(B[0])
    if inputs != len(C):
        raise InputError(
            f"B and C: zeros need as many inputs as outputs, but there are {inputs} and {len(C)}"
        )
    orders = equation.orders or (ONE,) * len(A)
    has_base = not equation.operator.has_exact_powers
    termwise = has_base and len(set(orders)) > 1
    frame = _frame(equation, equation.orders[:1] if has_base and not termwise else (), termwise)

    def entry(i: int, j: int) -> Scalar:
        left = (E[i][j] if E else ONE * (i == j)) * _operator(frame, orders[j])
        delayed = (_delay(frame, tau) * matrix[i][j] for tau, matrix in equation.delays)
        return left - total([A[i][j], *delayed])

    dynamics = [[entry(i, j) for j in states] for i in states]
    upper = [[*row, *(-x for x in B[i])] for i, row in enumerate(dynamics)]
    lower = [[*row, *(D[i] if D else [ZERO] * inputs)] for i, row in enumerate(C)]
    top = _determinant(upper + lower)
    if not top:
        raise InputError("B, C and D: G is rank-deficient everywhere, so it has no isolated zeros")
    used = [atom.inner for atom, _ in all_powers(top) if atom.kind == "part"]
    if frame.operator.degree is not None and any(map(_is_above_one, used)):
        raise InputError(
            "alpha: zeros are not built for a finite operator with an order per state, where "
            "one of the orders that they depend on is above 1"
        )
    if inputs > 1 or termwise:
        return frame, ((top, ONE),), None
    return frame, ((top, ONE),), ((_determinant(dynamics), ONE),)


def _is_above_one(order: Scalar) -> bool:
    return cast(Fraction, order) > 1


def _operator(frame: Equation, order: Scalar) -> Scalar:
    """What the frame turns into the operator of this order."""
    if frame.operator.is_plain_z:
        return term({Q: -ONE})
    if not frame.termwise:
        return term({S: order})
    written = term({Atom("part", order): ONE})
    # Termwise, s^(1+f) is w_1·w_f. With infinite memory, that is the forward w_(1+f) times z.
    return written * _delay(frame, frame.h) if _is_above_one(order) else written


def _delay(frame: Equation, tau: Scalar) -> Scalar:
    if frame.operator.is_plain_z:
        return term({Q: tau * (1 / cast(Fraction, frame.h))})
    return term({DELAY: tau})


def _determinant(rows: list[list[Scalar]]) -> Scalar:
    """Without division: the minors of the first k rows, by their columns, give those of k + 1."""
    minors: dict[frozenset[int], Scalar] = {frozenset(): ONE}
    for row in rows:
        terms: dict[frozenset[int], list[Scalar]] = {}
        for columns, minor in minors.items():
            for j, entry in enumerate(row):
                if entry and j not in columns:
                    sign = (-ONE) ** sum(column > j for column in columns)
                    terms.setdefault(columns | {j}, []).append(minor * (entry * sign))
        minors = {columns: minor for columns, each in terms.items() if (minor := total(each))}
        if len(minors) > _MOST_MINORS:
            raise InputError(
                "A: with delays, constants or an order per state, zeros are not built for so many "
                "coupled states; 12 states and inputs together are within the limit"
            )
    return total(minors.values())


def _factors(side: Side) -> Counter[Scalar]:
    """The factors that may have roots, with their multiplicities."""
    factors: Counter[Scalar] = Counter()
    for base, times in whole_powers(side):
        if varies(rest := _without_delay(base)):
            factors[rest] += int(cast(Fraction, times))
    return factors


def _without_delay(value: Scalar) -> Scalar:
    """Divided by the delay, or the power of z, that all its terms have."""
    for atom in {atom for atom, _ in all_powers(value) if atom.kind in ("decay", "q")}:
        least = min(exponents_of(value, atom), key=lambda each: ball_of(each).real.mid())
        value *= term({atom: -least})
    return value


def _side(factors: Counter[Scalar]) -> Side:
    return tuple((base, Fraction(times)) for base, times in factors.items()) or UNITY
