"""The function whose roots are a system's zeros, as the characteristic equation of another."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from math import comb
from typing import NamedTuple, cast

from exactstab.model.errors import InputError, TooLarge
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.exact.polynomial import Poly
from exactstab.model.formulas.elimination import common_factor, determinant
from exactstab.model.formulas.equation import UNITY, Equation, Ratio, Side, whole_powers
from exactstab.model.formulas.ring import (
    DELAY,
    Atom,
    Q,
    S,
    Scalar,
    all_powers,
    by_powers,
    exponents_of,
    multiplied_out,
    power,
    term,
    total,
    varies,
)
from exactstab.model.formulas.text import sorted_terms
from exactstab.model.formulas.values import ball_of
from exactstab.model.operators import changed

_MOST_MINORS = 1000


class Quotient(NamedTuple):
    """The sides are free of pure delays and of the factors written in both."""

    frame: Equation
    """What `characteristic` needs to make an equation of a side."""
    top: Side
    bottom: Side | None
    """State equations have one only with one input and one output."""
    minors: tuple[Side, ...] = ()
    """For a pencil that is not square. Every zero is a root of each, and `top` divides each."""


def as_quotient(equation: Equation) -> Quotient:
    """The numerator and the denominator of a resolved equation.

    A loop N/(D + N) has the zeros of N/D. State equations have the determinant of their pencil as
    the numerator, or else a factor that its maximal minors share.
    """
    if equation.is_characteristic:
        raise InputError("characteristic: it has no input, output or zeros; give a tf instead")
    whole = _of_states(equation) if equation.tf is None else _of_function(equation)
    upper = _factors(whole.top)
    lower = _factors(whole.bottom or UNITY)
    shared = upper & lower
    return whole._replace(top=_side(upper - shared), bottom=whole.bottom and _side(lower - shared))


def shared_factors(ratio: Ratio) -> Side:
    """The factors written in both sides, and one that divides the rest of both. It may be empty.

    Constants and pure delays have no roots, and are left out. A larger factor may exist.
    """
    if not all(base for base, _ in ratio.top):
        return ()
    upper, lower = map(_factors, ratio)
    shared = upper & lower
    with suppress(TooLarge):
        rests = [
            multiplied_out(term({Atom("group", base): times for base, times in _side(rest)}))
            for rest in (upper - shared, lower - shared)
            if rest
        ]
        if len(rests) == 2:
            common = common_factor(rests)
            leading = sorted_terms(common)[0][1]
            shared += _factors(((common * power(leading, -ONE), ONE),))
    return _side(shared) if shared else ()


def in_operator(equation: Equation, poly: Poly) -> Equation:
    """The equation poly(w) = 0, where w is the one operator of `equation`."""
    frame = _frame(equation, equation.orders[:1], termwise=False)
    w = _operator(frame, frame.orders[0] if frame.orders else ONE)
    value = total(power(w, Fraction(k)) * c for k, c in poly.sparse().items())
    return characteristic(frame, ((value, ONE),))


def characteristic(frame: Equation, side: Side) -> Equation:
    """The equation `side` = 0, with the operator of `frame`."""
    return replace(frame, tf=Ratio(UNITY, side), is_characteristic=True)


def _frame(equation: Equation, orders: tuple[Scalar, ...], termwise: bool) -> Equation:
    operator = equation.operator
    operator = changed(operator, alpha=ONE) if operator.takes_order else operator
    return Equation(operator, orders, equation.h, equation.weight, termwise=termwise)


def _of_function(equation: Equation) -> Quotient:
    top, bottom = equation.loop
    if not all(base for base, _ in top):
        raise InputError("tf: it is zero, so it has no isolated zeros")
    return Quotient(frame_of(equation), top, bottom)


def frame_of(equation: Equation) -> Equation:
    """The equation without its transfer function, in which a part of that means what it did."""
    operator, orders = equation.operator, equation.orders
    if operator.takes_order and not (operator.has_exact_powers or equation.termwise):
        # The part alone might have another base order, and so be another function of z.
        orders = (cast(Fraction, equation.base_order()),)
    return _frame(equation, orders, equation.termwise)


def _of_states(equation: Equation) -> Quotient:
    if not (equation.matrix("B") and equation.matrix("C")):
        raise InputError("B and C: this needs a system with inputs and outputs")
    size = len(equation.matrix("A"))
    has_base = not equation.operator.has_exact_powers
    termwise = has_base and len(set(equation.orders)) > 1
    frame = _frame(equation, equation.orders[:1] if has_base and not termwise else (), termwise)
    pencil = _pencil(equation, frame)
    found = [_with_high_orders(minor, equation, frame) for minor in _minors(pencil, size) if minor]
    if not found:
        raise InputError("B, C and D: G is rank-deficient everywhere, so it has no isolated zeros")
    if len(pencil) != len(pencil[0]):
        minors = list(dict.fromkeys(map(_without_delay, found)))
        sides = tuple(((minor, ONE),) for minor in minors)
        return Quotient(frame, ((common_factor(minors), ONE),), None, sides)
    if len(pencil) > size + 1 or termwise:
        return Quotient(frame, ((found[0], ONE),), None)
    poles = determinant([row[:size] for row in pencil[:size]])
    return Quotient(frame, ((found[0], ONE),), ((poles, ONE),))


def _pencil(equation: Equation, frame: Equation) -> list[list[Scalar]]:
    """[E·W - A - Σ A_k·delay, -B; C, D], with the state feedback closed."""
    A, B, C, D, E, K = map(equation.matrix, "ABCDEK")
    states, inputs = range(len(A)), range(len(B[0]))
    orders = equation.orders or (ONE,) * len(A)

    def entry(i: int, j: int) -> Scalar:
        left = (E[i][j] if E else ONE * (i == j)) * _operator(frame, orders[j])
        delayed = (_delay(frame, tau) * matrix[i][j] for tau, matrix in equation.delays)
        return left - total([A[i][j], *delayed])

    def closed(row: list[Scalar]) -> list[Scalar]:
        of_inputs = row[len(A) :]
        fed_back = (total(x * gains[j] for x, gains in zip(of_inputs, K)) for j in states)
        return [*(x - y for x, y in zip(row, fed_back)), *of_inputs]

    upper = [[*(entry(i, j) for j in states), *(-x for x in B[i])] for i in states]
    lower = [[*row, *(D[i][k] if D else ZERO for k in inputs)] for i, row in enumerate(C)]
    return [closed(row) for row in upper + lower]


def _minors(pencil: list[list[Scalar]], states: int) -> list[Scalar]:
    """The maximal minors that keep every state: those of G, times the characteristic function."""
    tall = pencil if len(pencil) >= len(pencil[0]) else [list(each) for each in zip(*pencil)]
    channels, rank = tall[states:], len(tall[0]) - states
    if comb(len(channels), rank) > _MOST_MINORS:
        raise TooLarge(f"B and C: G has more than {_MOST_MINORS:,} maximal minors")
    return [determinant([*tall[:states], *chosen]) for chosen in combinations(channels, rank)]


def _operator(frame: Equation, order: Scalar) -> Scalar:
    """What the frame turns into the operator of this order, after `_with_high_orders`."""
    if frame.operator.is_plain_z:
        return term({Q: -ONE})
    return term({Atom("part", order): ONE} if frame.termwise else {S: order})


def _with_high_orders(value: Scalar, equation: Equation, frame: Equation) -> Scalar:
    """Termwise, s^(1+f) is w_1·w_f, but a state of that order has the one operator w_(1+f).

    With infinite memory that is w_1·w_f delayed by the forward shift. A finite one is written out
    as U/V in delays, and the value is cleared of V.
    """
    step = _delay(frame, frame.h)
    for order in dict.fromkeys(equation.orders if frame.termwise else ()):
        atom = Atom("part", order)
        parts = cast(dict[Fraction, Scalar], by_powers(value, atom))
        if cast(Fraction, order) <= 1 or not any(parts):
            continue
        operator = changed(equation.operator, alpha=order)
        top, bottom = term({atom: ONE}) * step, cast(Scalar, ONE)
        if operator.degree is not None:
            top, bottom = (
                total(power(step, ONE * (operator.degree - k)) * c for k, c in p.sparse().items())
                for p in operator.fraction()
            )
        last, delay = max(parts), _least_power(value, DELAY)
        value = total(part * power(top, k) * power(bottom, last - k) for k, part in parts.items())
        if not operator.is_explicit and _least_power(value, DELAY) != delay:
            raise InputError(
                "B, C and D: the numerator vanishes at z = infinity, where its zero cannot be told "
                "from a pure delay, so it has no phase to prove"
            )
    return value


def _delay(frame: Equation, tau: Scalar) -> Scalar:
    if frame.operator.is_plain_z:
        return term({Q: tau * (1 / cast(Fraction, frame.h))})
    return term({DELAY: tau})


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
        value *= term({atom: -_least_power(value, atom)})
    return value


def _least_power(value: Scalar, atom: Atom) -> Scalar:
    return min(exponents_of(value, atom), key=lambda each: ball_of(each).real.mid(), default=ZERO)


def _side(factors: Counter[Scalar]) -> Side:
    return tuple((base, Fraction(times)) for base, times in factors.items()) or UNITY
