"""The response of a transfer function with delays, constants or termwise powers.

Each side becomes a power series in q = 1/z, and D(q) y = N(q) u is solved from rest.
"""

from fractions import Fraction
from math import floor
from typing import NamedTuple

import numpy as np
from flint import ctx

from exactstab.analysis.responses.recurrence import UNSOLVABLE, Arithmetic, Array, lag_of
from exactstab.model.errors import InputError
from exactstab.model.exact.numbers import ONE, to_fraction
from exactstab.model.formulas.equation import Equation, Side, whole_powers
from exactstab.model.formulas.ring import Atom, Scalar, is_whole, power, term, terms_of
from exactstab.model.operators import changed


class _Series(NamedTuple):
    """q^shift times a power series with these first coefficients."""

    shift: int
    values: Array


def filtered(equation: Equation, inputs: Array, numbers: Arithmetic) -> Array:
    """The output for these inputs, for an equation without names."""
    expansion = _Expansion(equation, len(inputs), numbers)
    top, bottom = map(expansion.side, equation.loop)
    if equation.feedback:
        bottom = expansion.sum([top, bottom])
    lag = min(top.shift - bottom.shift, len(inputs))
    if lag < 0:
        raise InputError("tf: must be proper")
    delayed = np.concatenate([inputs[:lag] * 0, inputs])[: len(inputs)]
    return _quotient(np.convolve(top.values, delayed)[: len(inputs)], bottom.values)


def _quotient(top: Array, bottom: Array) -> Array:
    """As many terms of top/bottom as `top` has."""
    if not abs(bottom[0]) > 0:
        raise InputError(UNSOLVABLE)
    result = top.astype(np.result_type(top, bottom))
    for t in range(len(result)):
        reach = min(t, len(bottom) - 1)
        past = (bottom[1 : reach + 1] * result[t - reach : t][::-1]).sum()
        result[t] = (result[t] - past) / bottom[0]
    return result


class _Expansion:
    def __init__(self, equation: Equation, length: int, numbers: Arithmetic) -> None:
        self.equation, self.length, self.numbers = equation, length, numbers
        self.one = numbers.array(((ONE,),))[0]

    def side(self, side: Side) -> _Series:
        factors = whole_powers(side)
        return self.product([self.raised(self.formula(base), times) for base, times in factors])

    def formula(self, value: Scalar) -> _Series:
        terms = []
        for monomial, coefficient in terms_of(value).items():
            constant = term({atom: e for atom, e in monomial if not atom.varies}, coefficient)
            powers = [self.power(atom, e) for atom, e in monomial if atom.varies]
            terms.append(self.product([_Series(0, self.numbers.array(((constant,),))[0]), *powers]))
        return self.sum(terms) if terms else _Series(0, self.one * 0)

    def power(self, atom: Atom, exponent: Scalar) -> _Series:
        equation = self.equation
        if atom.kind == "decay":
            return _Series(lag_of(exponent, equation.h), self.one)
        if atom.kind == "group":
            return self.raised(self.formula(atom.argument), exponent)
        if atom.kind == "part":
            return self.raised(self.split(atom.argument), exponent)
        assert isinstance(exponent, Fraction)
        if atom.kind == "q":
            return _Series(_whole(exponent), self.one)
        if equation.termwise or equation.operator.has_exact_powers:
            return self.split(exponent)
        base = equation.base_order() or ONE
        return self.raised(self.operator(base), exponent / base)

    def split(self, order: Fraction) -> _Series:
        """s^order, as a whole power of s times the operator of the remaining order."""
        whole = self.raised(self.operator(ONE), Fraction(floor(order)))
        return self.product([whole, self.operator(order % 1)]) if order % 1 else whole

    def operator(self, order: Fraction) -> _Series:
        operator = changed(self.equation.operator, alpha=order)
        with ctx.workprec(max(ctx.prec, 96)):
            top, bottom = map(np.array, self.numbers.series(operator, self.length))
        advance = next(j for j, weight in enumerate(bottom) if weight != 0)
        bottom = bottom[advance:]
        if len(bottom) > 1:
            top = np.concatenate([top, np.repeat(top[:1] * 0, self.length)])
        return _Series(-advance, _quotient(top[: self.length], bottom))

    def raised(self, series: _Series, exponent: Scalar) -> _Series:
        if is_whole(exponent):
            return self.product([series] * _whole(exponent))
        assert isinstance(exponent, Fraction)
        values = self._root(series.values, exponent)
        return _Series(_whole(series.shift * exponent), values)

    def _root(self, base: Array, exponent: Fraction) -> Array:
        """The principal power y = base^p, from base · y' = p · base' · y (J. C. P. Miller)."""
        if not (np.isrealobj(base) and base[0] > 0):
            raise InputError(
                "tf: a fractional power of a sum is simulated only if the sum is real, and "
                "positive at z = infinity"
            )
        p = self.numbers.number(exponent)
        result = np.repeat(base[:1], self.length)
        if self.numbers.name == "exact":
            result[0] = self.numbers.number(power(to_fraction(base[0]), exponent))
        else:
            result[0] = base[0] ** p
        steps = np.arange(1, len(base)).astype(base.dtype)
        for t in range(1, self.length):
            reach = min(t, len(base) - 1)
            weights = (steps[:reach] * (p + 1) - t) * base[1 : reach + 1]
            result[t] = (weights * result[t - reach : t][::-1]).sum() / (base[0] * t)
        return result

    def product(self, factors: list[_Series]) -> _Series:
        values = self.one
        for factor in factors:
            values = np.convolve(values, factor.values)[: self.length]
        return _Series(sum(factor.shift for factor in factors), values)

    def sum(self, terms: list[_Series]) -> _Series:
        shift = min(each.shift for each in terms)
        length = min(max(each.shift - shift + len(each.values) for each in terms), self.length)
        total = np.repeat(self.one * 0, length).astype(np.result_type(*(t.values for t in terms)))
        for each in terms:
            place = total[each.shift - shift :][: len(each.values)]
            place += each.values[: len(place)]
        return _Series(shift, total)


def _whole(exponent: Scalar) -> int:
    if not isinstance(exponent, Fraction) or not is_whole(exponent):
        raise InputError("tf: a fractional power of z is no whole number of steps")
    return int(exponent)
