"""The function of each kind of family. docs/format/families.md defines them."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from exactstab.checker.formulas import ring
from exactstab.checker.formulas.building import Builder, Function
from exactstab.checker.formulas.equation import Equation, named
from exactstab.checker.formulas.ring import DELAY, ONE, PI, ZERO, Atom, E, Q, Ranges, Scalar, term
from exactstab.checker.kernel.exact import IMAGINARY
from exactstab.checker.kernel.hints import require
from exactstab.checker.operators.infinite import Infinite

CHANGE = "[change]"
"""The one parameter of a loop's family."""

_GAIN = "[gain]"


def function_on(system: dict[str, Any], spans: Ranges) -> Function:
    equation = Equation(system, spans)
    if isinstance(equation.operator, Infinite) and ring.has_names(equation.weight):
        # At the weight 1 the boundary changes its kind: its far end is then no point of it.
        require(ring.bounds(equation.weight, equation.box)[1] < 1, "the weight may be 1")
    return Builder(equation).function()


class Loop:
    """A closed loop D + N, with `bottom` and `top` cleared of poles together."""

    def __init__(self, system: dict[str, Any], spans: Ranges) -> None:
        self.equation = Equation(system, {**spans, _GAIN: (ZERO, ONE)})
        whole = Builder(self.equation).function()
        ((((value,),), _),) = whole.factors
        require(ring.is_real(value), "the loop is not real")
        parts = ring.by_powers(value, Atom("name", _GAIN))
        self.bottom, self.top, self.is_bounded = parts[ZERO], parts[ONE], whole.is_bounded


def changed_loop(system: dict[str, Any], spans: Ranges, kind: str) -> Function:
    """D + N with one of the two multiplied, so that it is linear in the gain or its reciprocal.

    A member's own function divides this one, so it is stable wherever this has no root.
    """
    loop, change = Loop(system, spans), named(CHANGE, (ZERO, ONE))
    bottom, top, equation = loop.bottom, loop.top, loop.equation
    if kind == "above":
        bottom *= change
    elif kind == "below":
        top *= change
    elif kind == "phase":
        top *= term({E: change * term({PI: ONE}) * IMAGINARY * (-ONE / 180)})
    else:
        top *= term({DELAY: change} if equation.is_continuous else {Q: change * (1 / equation.h)})
    return Function([([[bottom + top]], 1)], loop.is_bounded)


def with_errors(system: dict[str, Any], spans: Ranges, radius: Scalar) -> tuple[Function, Ranges]:
    """Each coefficient of the denominator but ±1 gets an error of its own, and the box of those."""
    equation, box = Equation(system, spans), {}
    require(equation.is_function and not equation.feedback, "the system is no open function")

    def errors() -> Iterator[Scalar]:
        for number in count():
            box[f"[{number}]"] = -radius, radius
            yield named(f"[{number}]", (ZERO, ONE))

    fresh = errors()

    def inside(atom: Atom, exponent: Scalar) -> Scalar:
        is_root = atom.kind == "group" and atom.varies
        return term({Atom("group", disturbed(atom.argument)) if is_root else atom: exponent})

    def disturbed(value: Scalar) -> Scalar:
        classes, terms = ring.classes(value, lambda atom: atom.varies), []
        for monomial, coefficient in classes.items():
            if len(classes) > 1 and coefficient not in (1, -1):
                units = [ONE] if ring.is_real(coefficient) else [ONE, IMAGINARY]
                coefficient += ring.total(next(fresh) * unit for unit in units)
            terms.append(coefficient * ring.mapped(term(dict(monomial)), inside))
        return ring.total(terms)

    equation.bottom = [(disturbed(base), times) for base, times in equation.bottom]
    return Builder(equation).function(), box
