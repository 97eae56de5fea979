"""The functions of the families round one system, of which margins are asked."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count

from exactstab.model.errors import InputError
from exactstab.model.exact.numbers import IMAGINARY_UNIT, ONE, ZERO
from exactstab.model.formulas import ring
from exactstab.model.formulas.equation import Equation, Ratio, whole_powers
from exactstab.model.formulas.ring import DELAY, PI, Atom, Q, Scalar, named, term
from exactstab.model.formulas.values import Box
from exactstab.model.members import freed
from exactstab.model.ranges import Span
from exactstab.prover.function.building import Function, function_of

CHANGE = "[change]"
"""The one parameter of a loop's family. No name that a user can give has brackets."""


class Loop:
    """A closed loop D + N, both without poles, for a resolved equation."""

    def __init__(self, equation: Equation) -> None:
        with_gain, name = freed(replace(equation, parameters=()), "gain", (ZERO, ONE))
        whole = function_of(with_gain)
        ((((value,),), _),) = whole.factors
        parts = ring.by_powers(value, Atom("name", name))
        if not ring.is_real(value):
            raise InputError("gain, phase and delay margins need a loop with real coefficients")
        if ONE not in parts:
            raise InputError("the loop's transfer function is 0, so it has no margins")
        self.bottom, self.top = parts[ZERO], parts[ONE]
        self.equation, self.is_bounded = equation, whole.is_bounded

    def changed(self, kind: str) -> Function:
        """By a gain `below` 1 or the reciprocal of one `above`, a `phase` or a `delay`."""
        bottom, top, change = self.bottom, self.top, named(CHANGE)
        if kind == "above":
            bottom *= change
        elif kind == "below":
            top *= change
        elif kind == "phase":
            top *= ring.call("exp", change * term({PI: ONE}) * IMAGINARY_UNIT * Fraction(-1, 180))
        elif self.equation.operator.is_continuous:
            top *= term({DELAY: change})
        else:
            top *= term({Q: change * ring.power(self.equation.h, -ONE)})
        return Function([([[bottom + top]], 1)], self.is_bounded)


def with_errors(equation: Equation, radius: Fraction) -> tuple[Function, Box]:
    """Each coefficient of the denominator but ±1 gets an error of its own, and the box of those."""
    box: dict[str, Span] = {}

    def errors() -> Iterator[Scalar]:
        for number in count():
            box[f"[{number}]"] = -radius, radius
            yield named(f"[{number}]")

    fresh = errors()

    def inside(atom: Atom, exponent: Scalar) -> Scalar:
        is_root = atom.kind == "group" and atom.varies
        return term({Atom("group", disturbed(atom.argument)) if is_root else atom: exponent})

    def disturbed(value: Scalar) -> Scalar:
        classes, terms = ring.by_varying(value), []
        for monomial, coefficient in classes.items():
            if len(classes) > 1 and coefficient not in (1, -1):
                units: list[Scalar] = [ONE] if ring.is_real(coefficient) else [ONE, IMAGINARY_UNIT]
                coefficient += ring.total(next(fresh) * unit for unit in units)
            terms.append(coefficient * ring.mapped(term(dict(monomial)), inside))
        return ring.total(terms)

    top, bottom = equation.loop
    bottom = tuple((disturbed(base), times) for base, times in whole_powers(bottom))
    return function_of(replace(equation, tf=Ratio(top, bottom), controller=None)), box
