"""The argument principle for a function without parameters."""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise

from flint import arb

from exactstab.model.exact.numbers import ZERO
from exactstab.model.finding import Count, Square
from exactstab.model.formulas import ring
from exactstab.prover.arithmetic.balls import real_ball
from exactstab.prover.circle.arcs import Arc, cover, half_circle
from exactstab.prover.function.building import Rows, conjugate
from exactstab.prover.function.cells import Cell, Evaluator, Region
from exactstab.prover.function.directions import Direction, Tester
from exactstab.prover.function.infinity import has_root_at_minus_one
from exactstab.prover.tree import Node


def halves_of(rows: Rows) -> list[Rows]:
    """The function, and its mirror image unless it is real."""
    if all(ring.is_real(entry) for row in rows for entry in row):
        return [rows]
    return [rows, [[conjugate(entry) for entry in row] for row in rows]]


def wind(
    rows: Rows, is_bounded: bool, evaluator: Evaluator, bits: int, max_arcs: int
) -> Node | None:
    """The node for det(rows). None if it may vanish on the boundary, or an end is not settled."""
    region, quarters = Region({}), half_circle()
    testers = [Tester(half, evaluator, {}) for half in halves_of(rows)]
    terms = {side: testers[0].terms_at(side, region) or 0 for side in (1, -1)}
    if not all(terms.values()):
        return None
    halves = []
    for tester in testers:

        def test(arc: Arc, tester: Tester = tester) -> Direction | None:
            return tester.on(arc, region, terms.get(arc.end, 1))

        def hopeless(arc: Arc, depth: int, tester: Tester = tester) -> bool:
            if arc.end or depth % 8:
                return False
            middle = arc.halves[0].stop
            return tester.on(Arc(middle, middle), region) is None

        half = cover(quarters, test, bits, max_arcs, hopeless)
        if half is None:
            return None
        halves.append(half)
    near, far = halves[0][0][1].order, halves[0][-1][1].order
    assert isinstance(near, Fraction) and isinstance(far, Fraction)
    upper, lower = ([found.half_turns() for _, found in half] for half in (halves[0], halves[-1]))
    turns = _turns(upper, lower, near, far, bits)
    if turns is None:
        return None
    far_cell = Cell(evaluator, evaluator.place(halves[0][-1][0]), region)
    at_minus_one = has_root_at_minus_one(far_cell, rows, is_bounded, far)
    if at_minus_one is None:
        return None
    ends = [1] * (near > 0) + [-1] * at_minus_one
    step = {"rule": "function", "bits": bits, "terms": [terms[1], terms[-1]]}
    for name, half in zip(("upper", "lower"), halves):
        step[name] = [[*arc.text(), found.hint] for arc, found in half]
    places = [Square(Fraction(end), ZERO, ZERO) for end in ends]
    return Node(step, Count(-turns, bool(ends)), boundary_roots=places, unlocated=True)


def _turns(
    upper: list[arb], lower: list[arb], near: Fraction, far: Fraction, bits: int
) -> int | None:
    """As `winding_number`, for balls. None if a jump is too near a half turn."""
    jumps = [b - a for side in (upper, lower) for a, b in pairwise(side)]
    jumps += [upper[0] + lower[0] - real_ball(near), -upper[-1] - lower[-1] - real_ball(far)]
    most, total = 1 - arb((1, 8 - bits)), 0
    for jump in jumps:
        whole = round(float(jump) / 2)
        nearest = [n for n in (whole, whole - 1, whole + 1) if abs(jump - 2 * n) < most]
        if not nearest:
            return None
        total -= nearest[0]
    return total
