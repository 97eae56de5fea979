"""Is every member of a family stable? One clear box says yes, and one member says no."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from flint import ctx

from exactstab.model.errors import InputError
from exactstab.model.exact.digits import exact_text
from exactstab.model.families import FamilyFinding
from exactstab.model.formulas.equation import Equation
from exactstab.model.formulas.values import Box
from exactstab.prover.boxes.cutting import cut
from exactstab.prover.boxes.pieces import Point, conclude, count_member, volume
from exactstab.prover.boxes.tree import Tree
from exactstab.prover.boxes.witnesses import Climber, shortened, simple_points
from exactstab.prover.effort import Effort
from exactstab.prover.function.building import function_of
from exactstab.prover.tree import Node, Numbering
from exactstab.runtime.progress import progress

_BITS = 128
_SHARE_STEPS = 100
# A member that is hard to count is no good witness, and another will do.
_QUICK_BITS, _QUICK_ARCS = 256, 5000
_TOO_NEAR = (
    "some members come too near the border of stability, or lose a leading term; "
    "narrow the intervals"
)


def decide_family(equation: Equation, effort: Effort) -> FamilyFinding:
    """For a resolved equation."""
    members, box = _Members(equation, effort), equation.box
    middle = {name: (low + high) / 2 for name, (low, high) in box.items()}
    if found := members.first_not_stable([middle]):
        return found
    if not box:
        node = count_member(equation, effort, {})
        if node.count.outside or node.count.on_boundary:
            return _witness({}, node)
        return _stable({}, node) if node.complete else FamilyFinding(reason=effort.out_of_bits)
    search = _Search(equation, effort.part(0.6), members)
    if found := search.run(box):
        return found
    return _largest_share(equation, effort)._replace(reason=search.reason)


def _stable(keys: dict[str, Any], node: Node) -> FamilyFinding:
    return FamilyFinding({"family": "stable"} | keys, list(Numbering(node).steps(node)))


def _witness(point: Point, node: Node) -> FamilyFinding:
    claim = {"family": "not_stable", "member": {n: exact_text(x) for n, x in point.items()}}
    return FamilyFinding(claim, list(Numbering(node).steps(node)), point, node.count)


class _Members:
    def __init__(self, equation: Equation, effort: Effort) -> None:
        bits, arcs = min(effort.max_bits, _QUICK_BITS), min(effort.max_arcs, _QUICK_ARCS)
        self.equation, self.effort = equation, replace(effort, max_bits=bits, max_arcs=arcs)
        self._known: dict[tuple[Fraction, ...], Node | None] = {}

    def _not_stable(self, point: Point) -> Node | None:
        key = tuple(point[name] for name in self.equation.box)
        if key not in self._known:
            self._known[key] = None
            with suppress(InputError):  # Such as a member that divides by 0.
                node = count_member(self.equation, self.effort, point)
                self._known[key] = node if node.count.outside or node.count.on_boundary else None
        return self._known[key]

    def first_not_stable(self, points: Iterable[Point]) -> FamilyFinding | None:
        for point in points:
            for short in shortened(point, self.equation.box) if self._not_stable(point) else ():
                if node := self._not_stable(short):
                    return _witness(short, node)
        return None


class _Search:
    """Cuts the boxes that are not clear, the largest first, and looks in each for a witness."""

    def __init__(self, equation: Equation, effort: Effort, members: _Members | None) -> None:
        self.equation, self.effort, self.members = equation, effort, members
        self.reason = effort.out_of_bits if effort.max_bits < _BITS else _TOO_NEAR

    def run(self, box: Box, keys: dict[str, Any] | None = None) -> FamilyFinding | None:
        with ctx.workprec(min(_BITS, self.effort.max_bits)):
            tree = Tree(function_of(self.equation), box, self.effort)
            todo, failures, cleared = deque([tree.root]), 0, Fraction(0)
            while todo:
                branch = todo.popleft()
                if tree.examine(branch):
                    cleared += volume(branch.box) / volume(box)
                    progress("covering the intervals", float(cleared))
                    continue
                if tree.exhausted or branch.depth > tree.bits * len(box) // 2:
                    self.reason = tree.exhausted or self.reason
                    return None
                failures += 1
                if self.members is not None:
                    points = simple_points(branch.box)
                    if failures.bit_count() == 1:  # Climbing is dear, so it gets rarer.
                        points = Climber(tree, branch.box).candidates(branch)
                    if found := self.members.first_not_stable(points):
                        return found
                    tree.cells_tried += 10 * tree.cost
                todo += cut(tree, branch, box, linear_share=0.05)
        node, pieces = conclude(tree, partial(count_member, self.equation, self.effort))
        return _stable(keys or {}, node) if pieces[0].verdict == "stable" else None


def _largest_share(equation: Equation, effort: Effort) -> FamilyFinding:
    """The largest share of each interval, round its middle, that a short search proves stable."""
    best, passing, failing = FamilyFinding(), 0, _SHARE_STEPS
    brief = replace(effort, max_arcs=max(effort.max_arcs // 25, 2))
    while failing - passing > 1 and not effort.is_late:
        tried = (passing + failing) // 2
        share = Fraction(tried, _SHARE_STEPS)
        progress(f"trying {tried}% of the intervals")
        margins = {name: (b - a) * (1 - share) / 2 for name, (a, b) in equation.box.items()}
        box = {
            name: (a + margins[name], b - margins[name]) for name, (a, b) in equation.box.items()
        }
        found = _Search(equation, brief.part(0.4), None).run(box, {"share": exact_text(share)})
        best, passing, failing = (found, tried, failing) if found else (best, passing, tried)
    return best
