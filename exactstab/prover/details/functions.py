"""For the report: an equation's kind, and where it comes nearest to 0. No verdict rests on it."""

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from math import atan, exp, inf
from typing import Any

from flint import acb, acb_mat, ctx, fmpq

from exactstab.model.finding import Details, Finding
from exactstab.model.formulas.equation import Equation
from exactstab.prover.circle.arcs import Arc, Point
from exactstab.prover.function.affine import TooWide
from exactstab.prover.function.building import Function, function_of
from exactstab.prover.function.cells import Cell, Evaluator, Region
from exactstab.prover.function.infinity import kind_of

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


def _modulus(
    equation: Equation, function: Function, evaluator: Evaluator
) -> Callable[[Fraction], float]:
    """|F|, or for a loop |1 + L|, as a function of x."""
    region = Region({})
    divisors = function_of(equation.opened()).factors if equation.feedback else []

    def product(factors: Any, cell: Cell) -> acb:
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
            size = abs(product(function.factors, cell) / product(divisors, cell))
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
