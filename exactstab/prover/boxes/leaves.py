"""Reasons why no member of a box is stable, which need no walk round the boundary."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

from exactstab.model.errors import TooLarge
from exactstab.model.formulas import ring
from exactstab.prover.boxes.parts import Part, middle_of, symmetric_lead
from exactstab.prover.boxes.squares import Squares
from exactstab.prover.boxes.tree import Branch, Tree
from exactstab.prover.counts.counting import Counter
from exactstab.prover.function import algebra
from exactstab.prover.function.affine import TooWide
from exactstab.prover.function.cells import Cell, Region
from exactstab.prover.function.directions import remote_arc
from exactstab.prover.function.ends import End
from exactstab.prover.function.infinity import first_at_infinity, has_chain
from exactstab.prover.tree import Node


class Leaves:
    def __init__(self, tree: Tree) -> None:
        self.tree, self.squares = tree, Squares(tree)
        scalars = [(n, part.value) for n, part in enumerate(tree.parts) if part.value is not None]
        leads = ((n, symmetric_lead(value, tree.whole.is_bounded)) for n, value in scalars)
        self._symmetric = [(n, lead) for n, lead in leads if lead]
        self._delayed = [
            (n, value)
            for n, value in scalars
            if any(atom == ring.DELAY for atom, _ in ring.all_powers(value))
        ]
        self._ends = [remote_arc(side) for side in (1, -1)[: 1 + tree.whole.is_bounded]]
        self._vanishing = [n for n, part in enumerate(tree.parts) if self._may_vanish(part)]
        self._factor = next(filter(None, map(self._fixed_factor, range(len(tree.parts)))), None)

    def settle(self, branch: Branch) -> bool:
        """Make the box a leaf that is not open, if that can be done without a cut."""
        if self._close_exactly(branch) or self.tree.examine(branch):
            return True
        return not self.tree.exhausted and self._close_by_root(branch)

    def _close_exactly(self, branch: Branch) -> bool:
        """By a root that stays where it is, on the boundary or on the real axis. Costs little."""
        region = self.tree.region(branch)
        if not self.tree.has_own_function(region):
            return False
        if self._factor is not None:
            outcome, node = self._factor
            branch.close(outcome)
            branch.factor = node
        elif (
            outcome := self._symmetric_on(region)
            or self._vanishing_on(region)
            or self.squares.real_leaf(branch, region)
        ):
            branch.close(outcome)
        return branch.kind != "open"

    def _close_by_root(self, branch: Branch) -> bool:
        """For a box that has been examined and is not clear."""
        region = self.tree.region(branch)
        if not self.tree.has_own_function(region):
            return False
        reaches_infinity = any(item.arc.end == -1 for item in branch.pending)
        outcome = (reaches_infinity and self.chain_on(region)) or self.squares.leaf(branch, region)
        if outcome:
            branch.close(outcome)
        return bool(outcome)

    def _symmetric_on(self, region: Region) -> list[Any]:
        for number, lead in self._symmetric:
            with suppress(TooWide):
                if self.tree.cell(region).of(lead).direction() is not None:
                    return ["symmetric", number]
        return []

    def _may_vanish(self, part: Part) -> bool:
        return bool(self._end_hints(part, Region(middle_of(self.tree.region(self.tree.root).box))))

    def _vanishing_on(self, region: Region) -> list[Any]:
        found = ((n, self._end_hints(self.tree.parts[n], region)) for n in self._vanishing)
        return next((["end", number, *hints] for number, hints in found if hints), [])

    def _end_hints(self, part: Part, region: Region) -> list[Any]:
        if part.value is None:
            return []
        for arc, terms in zip(self._ends, part.hint["terms"]):
            end = End(Cell(self.tree.evaluator, self.tree.evaluator.place(arc), region), terms)
            with suppress(TooWide):
                if all(end.bounds(order)[0] > 0 for order in end.series(part.value)):
                    return [*(None if at.end else at.text() for at in (arc.start, arc.stop)), terms]
        return []

    def chain_on(self, region: Region) -> list[Any]:
        for number, value in self._delayed:
            test = partial(has_chain, value=value)
            terms = self.tree.parts[number].hint["terms"][1]
            if found := first_at_infinity(test, self.tree.evaluator, region, (terms,)):
                return ["chain", number, found[1]["start"], found[1]["terms"]]
        return []

    def _fixed_factor(self, number: int) -> tuple[list[Any], Node] | None:
        """A factor without parameters that is not stable."""
        part, is_bounded = self.tree.parts[number], self.tree.whole.is_bounded
        counter, step = Counter(is_bounded, self.tree.effort), dict[str, Any]()
        if not any(ring.names_of(entry) for row in part.rows for entry in row):
            node = counter.rows(part.rows)
        elif division := _shared_polynomial(part, is_bounded):
            step, node, _ = counter.exact_factor(division)
        else:
            return None
        if not (node.count.outside or node.count.on_boundary):
            return None
        return ["factor", number, step.get("factor"), step.get("order")], node


def _shared_polynomial(part: Part, is_bounded: bool) -> algebra.Division | None:
    if part.value is None:
        return None
    for atom, exponent in ring.all_powers(part.value):
        order = atom.argument[1] if atom.kind == "memory" else exponent
        if atom.kind in ("s", "q", "memory") and ring.names_of(order):
            return None
    try:
        return algebra.shared_polynomial(part.value, is_bounded)
    except TooLarge:
        return None
