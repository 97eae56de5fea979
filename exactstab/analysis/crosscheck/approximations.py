"""The usual ways round a delay: leave it out, or put a Padé approximation in its place."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import comb, perm

from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.formulas.equation import UNITY, Equation, Ratio, Side, whole_powers
from exactstab.model.formulas.ring import (
    DELAY,
    Atom,
    S,
    Scalar,
    all_powers,
    by_powers,
    mapped,
    multiplied_out,
    power,
    term,
    total,
)

PADE_ORDERS = (1, 2, 3, 5, 8)


def approximations(equation: Equation) -> Iterator[tuple[str, Equation]]:
    """Each with its name, for an equation without names. A sampled delay needs no Padé."""
    if not equation.delays and not any(map(_has_delay, equation.formulas())):
        return
    yield "no delay", _without_delays(equation)
    if not equation.operator.is_continuous:
        return
    for order in PADE_ORDERS:
        approximate = _pade_states if equation.tf is None else _pade_transfer
        if found := approximate(equation, order):
            yield f"Pade {order}", found


def _has_delay(value: Scalar) -> bool:
    return any(atom == DELAY for atom, _ in all_powers(value))


def _without_delays(equation: Equation) -> Equation:
    def image(atom: Atom, exponent: Scalar) -> Scalar:
        if atom.kind == "group" and atom.varies:
            return power(mapped(atom.argument, image), exponent)
        return ONE if atom == DELAY else term({atom: exponent})

    if equation.tf is None:
        return replace(equation, delays=tuple(d._replace(tau=ZERO) for d in equation.delays))
    sides = (tuple((mapped(base, image), e) for base, e in side) for side in equation.loop)
    return replace(equation, tf=Ratio(*sides), controller=None)


def _weights(order: int) -> list[Fraction]:
    """The coefficients of P, where exp(-x) is about P(-x)/P(x)."""
    return [Fraction(comb(order, k), perm(2 * order, k)) for k in range(order + 1)]


def _pade_transfer(equation: Equation, order: int) -> Equation | None:
    """None if a delay stands under a fractional power."""

    def polynomial(tau: Scalar) -> Scalar:
        x = tau * term({S: ONE})
        return total(power(x, Fraction(k)) * c for k, c in enumerate(_weights(order)))

    def cleared(side: Side) -> Ratio:
        top: Side = ()
        bottom: Side = ()
        for base, times in whole_powers(side):
            parts = by_powers(multiplied_out(base), DELAY)
            delays = [tau for tau in parts if tau]
            for tau in parts:
                for other in delays:
                    parts[tau] *= polynomial(-other if other == tau else other)
            top += ((total(parts.values()), times),)
            bottom += tuple((polynomial(tau), times) for tau in delays)
        return Ratio(top, bottom)

    upper, lower = map(cleared, equation.loop)
    top = UNITY if equation.is_characteristic else upper.top + lower.bottom
    result = replace(equation, tf=Ratio(top, lower.top + upper.bottom), controller=None, orders=())
    return None if any(map(_has_delay, result.formulas())) else result


def _pade_states(equation: Equation, order: int) -> Equation:
    """Each state that is read with a delay feeds a filter of `order` new states of order 1."""
    size, weights = len(equation.matrix("A")), _weights(order)
    monic, direct = [c / weights[-1] for c in weights[:-1]], Fraction((-1) ** order)
    A = {(i, j): x for i, row in enumerate(equation.matrix("A")) for j, x in enumerate(row)}
    count = size
    for tau, matrix in equation.delays:
        for j, column in enumerate(zip(*matrix)):
            for i, entry in enumerate(column):
                A[i, j] += entry * direct if tau else entry
            if not tau or not any(column):
                continue
            rate, last = power(tau, -ONE), count + order - 1
            A[last, j] = rate
            for k, c in enumerate(monic):
                A[last, count + k] = rate * -c
                if k:
                    A[count + k - 1, count + k] = rate
                for i, entry in enumerate(column):
                    A[i, count + k] = entry * (c * ((-1) ** k - direct))
            count += order
    states, added = range(count), (ZERO,) * (count - size)
    matrices = {"A": tuple(tuple(A.get((i, j), ZERO) for j in states) for i in states)}
    if E := equation.matrix("E"):
        units = tuple(tuple(Fraction(i == j) for j in states) for i in states[size:])
        matrices["E"] = tuple(row + added for row in E) + units
    if K := equation.matrix("K"):
        matrices["B"] = equation.matrix("B") + ((ZERO,) * len(K),) * len(added)
        matrices["K"] = tuple(row + added for row in K)
    orders = equation.orders + (ONE,) * len(added)
    return replace(equation, matrices=tuple(matrices.items()), orders=orders, delays=())
