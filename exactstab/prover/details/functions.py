"""For the report: an equation's kind, and where it is 0 or near it. No verdict rests on it."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import atan, exp, inf
from typing import Any, TypeAlias, cast

from flint import acb, acb_mat, ctx, fmpq

from exactstab.model.errors import InputError
from exactstab.model.exact.matrix import diagonal
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.finding import Details, Finding
from exactstab.model.formulas import ring
from exactstab.model.formulas.equation import UNITY, Equation, Ratio, whole_powers
from exactstab.model.formulas.numerators import frame_of
from exactstab.model.formulas.ring import Atom, Scalar
from exactstab.prover.circle.arcs import Arc, Point
from exactstab.prover.function.affine import TooWide
from exactstab.prover.function.building import Function, Rows, function_of
from exactstab.prover.function.cells import Cell, Evaluator, Region
from exactstab.prover.function.infinity import kind_of

_Factors: TypeAlias = list[tuple[Rows, int]]

_KINDS = ("advanced", "neutral", "retarded")
_MOST_SAMPLES = 400


def details_of(equation: Equation, finding: Finding) -> Details:
    function = function_of(equation)
    bits = max((int(str(step.get("bits", 64))) for step in finding.steps), default=64)
    with ctx.workprec(min(bits, 512)):
        evaluator = Evaluator()
        if equation.tf is None:
            is_delayed = equation.operator.is_continuous and any(d.tau for d in equation.delays)
            kinds = ["retarded" if is_delayed else None]
        else:
            kinds = [kind_of(rows[0][0], evaluator) for rows, _ in function.factors]
        nearest = None
        if finding.count.complete and not finding.count.on_boundary:
            nearest = _nearest(equation, _modulus(equation, function, evaluator), finding)
    kind = next((kind for kind in _KINDS if kind in kinds), None)
    return Details([], kind=kind, nearest=nearest)


def shares_origin(equation: Equation) -> bool:
    """Whether the numerator and the function are both shown to vanish at s = 0, or z = 1."""
    try:
        function = function_of(equation)
        if not function.numerator or ring.mapped(function.numerator, _at_origin):
            return False
        return not all(ring.mapped(rows[0][0], _at_origin) for rows, _ in function.factors)
    except InputError:  # It is too large to multiply out, or an operator has a pole there.
        return False


def _at_origin(atom: Atom, exponent: Scalar) -> Scalar:
    """The power at σ = 0, where every delay is 1. Of the memories, the normalized ones vanish."""
    if atom.kind == "group" and atom.varies:
        return ring.power(ring.mapped(atom.argument, _at_origin), exponent)
    if atom == ring.S or (atom.kind == "memory" and atom.argument[0].normalized):
        return ring.power(ZERO, exponent)
    return ONE if atom.kind in ("q", "decay") else ring.term({atom: exponent})


def _as_shown(equation: Equation, function: Function) -> tuple[_Factors, _Factors]:
    """The equation of the report, as a quotient. F itself is cleared of the operators' V."""
    if equation.feedback:
        return function.factors, function_of(equation.opened()).factors
    if equation.tf is not None:
        # The function of base/1 has the base as its numerator, discretised and not cleared.
        frame = frame_of(equation)
        return [
            ([[function_of(replace(frame, tf=Ratio(((base, ONE),), UNITY))).numerator]], int(times))
            for base, times in cast(Any, whole_powers(equation.loop.bottom))
        ], []
    # With E = 0 and A = -I, just the V of each state is left, on the diagonal.
    size = len(equation.matrix("A"))
    matrices = ("E", diagonal([ZERO] * size)), ("A", diagonal([-ONE] * size))
    ((rows, _),) = function_of(replace(equation, matrices=matrices, delays=())).factors
    divisors = Counter(row[state] for state, row in enumerate(rows))
    return function.factors, [([[value]], times) for value, times in divisors.items()]


def _modulus(
    equation: Equation, function: Function, evaluator: Evaluator
) -> Callable[[Fraction], float]:
    """Of the equation as it is shown, which for a loop is 1 + L, as a function of x."""
    region = Region({})
    factors, divisors = _as_shown(equation, function)

    def product(factors: _Factors, cell: Cell) -> acb:
        total = acb(1)
        for rows, times in factors:
            total *= (
                acb_mat([[cell.of(entry).centre for entry in row] for row in rows]).det() ** times
            )
        return total

    def modulus(x: Fraction) -> float:
        point = Point(fmpq(x.numerator, x.denominator))
        cell = Cell(evaluator, evaluator.place(Arc(point, point)), region)
        try:
            size = abs(product(factors, cell) / product(divisors, cell))
        except TooWide:
            return inf
        return float(size.mid()) if size.is_finite() else inf

    return modulus


def _nearest(
    equation: Equation, modulus: Callable[[Fraction], float], finding: Finding
) -> tuple[float, float] | None:
    """The proof's arcs are shortest near roots, so the search starts from their ends."""
    steps: list[dict[str, Any]] = finding.steps
    ends = {
        Fraction(arc[0])
        for step in steps
        if step["rule"] == "function"
        for arc in step["upper"][1:]
    }
    grid = sorted(ends | {Fraction(k, 4) for k in range(-48, 49)})
    gaps = sorted(pairwise(grid), key=lambda pair: pair[1] - pair[0])
    grid = sorted(
        {*grid[:: len(grid) // _MOST_SAMPLES + 1], *(x for pair in gaps[:20] for x in pair)}
    )
    size, index = min((modulus(x), index) for index, x in enumerate(grid))
    if size == inf:
        return None
    x, step = grid[index], grid[min(index + 1, len(grid) - 1)] - grid[max(index - 1, 0)]
    if index in (0, len(grid) - 1):  # It is least in the limit.
        x, step = Fraction(100 if index else -100), Fraction(0)
        size = min(size, modulus(x))
    for _ in range(24 if step else 0):
        step /= 2
        size, x = min((size, x), *((modulus(x + move), x + move) for move in (-step, step)))
    frequency = 0.0 if x <= -100 else inf if x >= 100 else exp(x)
    if not equation.operator.is_continuous:
        frequency = 2 * atan(frequency) / float(equation.operator.h)
    return frequency, size
