"""The verdict on cells of a rectangle of two parameters, refined along the border."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from time import monotonic
from typing import Any, NamedTuple, TypeAlias

from flint import ctx, fmpq

from exactstab.model.formulas.equation import Equation
from exactstab.prover.boxes.cutting import cut, cut_widest
from exactstab.prover.boxes.leaves import Leaves
from exactstab.prover.boxes.pieces import Piece, conclude, count_member, volume
from exactstab.prover.boxes.tree import Branch, Pending, Tree
from exactstab.prover.circle.arcs import Arc, Point
from exactstab.prover.effort import Effort
from exactstab.prover.function.building import function_of
from exactstab.prover.tree import Numbering
from exactstab.runtime.progress import progress

_BITS = 96
_FIRST_CELLS = 64
_MOST_BATCHES = 64
# Most boxes that are examined lie on the border, where no number of arcs helps. A box that needs
# more leaves the rest of its work to its halves.
_ARCS_A_BOX = 100
_MOST_GAPS = 10_000
_FINEST = Fraction(1, 2**40)
_TOO_FINE = "the cells cannot be made smaller; raise --undecided"


@dataclass
class Batch:
    """Open boxes that one worker refines down to the area `smallest`. It holds no balls.

    Each pending arc is the text of its two ends. `seconds` and `cells` are what it may spend.
    """

    equation: Equation
    effort: Effort
    branches: list[Branch]
    smallest: Fraction
    seconds: float | None
    cells: int = 0
    reason: str | None = None


Spread: TypeAlias = Callable[[list[Batch]], Iterable[Batch]]
"""Applies `refined` to each batch, in order, wherever it likes."""


class ChartFinding(NamedTuple):
    pieces: list[Piece]
    steps: list[dict[str, Any]]
    reason: str | None


def decide_chart(
    equation: Equation, share: Fraction, effort: Effort, spread: Spread
) -> ChartFinding:
    """For a resolved equation with two intervals. Under `share` of the area is left undecided."""
    area = volume(equation.box)
    with ctx.workprec(min(_BITS, effort.max_bits)):
        tree, smallest = _tree_of(equation, effort), area / _FIRST_CELLS
        _refine(tree, [tree.root], smallest, partial(cut_widest, whole=equation.box))
        _pack(tree.root)
        reason = tree.exhausted
        while not reason:
            gaps = [branch for branch in tree.root.walk() if branch.kind == "open"]
            left = sum((volume(branch.box) for branch in gaps), Fraction(0)) / area
            progress(f"refining the chart: {float(left):.1%} undecided")
            if left < share:
                break
            if len(gaps) > _MOST_GAPS:
                reason = f"more than {_MOST_GAPS:,} cells lie on the border; raise --undecided"
                break
            # Along a border the undecided share falls like the root of a cell's area.
            wanted = (share / left) ** 2
            smallest *= Fraction(1, 16) if wanted < 1 / 32 else min(wanted * 3 / 2, Fraction(3, 4))
            smallest = Fraction(float(smallest))
            reason = _spread_over(tree, equation, gaps, smallest, spread) or tree.exhausted
            reason = reason or (_TOO_FINE if smallest < area * _FINEST else None)
    node, pieces = conclude(tree, partial(count_member, equation, effort))
    return ChartFinding(pieces, list(Numbering(node).steps(node)), reason)


def _spread_over(
    tree: Tree, equation: Equation, gaps: list[Branch], smallest: Fraction, spread: Spread
) -> str | None:
    """Refine the gaps in place. The result is the budget that ran out, if one did."""
    large = [branch for branch in gaps if volume(branch.box) > smallest]
    count = min(len(large) // 8 + 1, _MOST_BATCHES)
    groups = [large[k * len(large) // count : (k + 1) * len(large) // count] for k in range(count)]
    deadline, reason = tree.effort.deadline, None
    # Another machine has another clock, so a batch gets its share of what is left.
    seconds = deadline and max(deadline - monotonic(), 0) / count
    effort = replace(tree.effort, deadline=None)
    batches = [Batch(equation, effort, group, smallest, seconds) for group in groups]
    for group, batch in zip(groups, spread(batches)):
        for branch, finer in zip(group, batch.branches):
            vars(branch).update(vars(finer))
        tree.cells_tried += batch.cells
        reason = reason or (batch.reason if batch.reason != effort.out_of_time else None)
    return reason


def refined(batch: Batch) -> Batch:
    deadline = None if batch.seconds is None else monotonic() + batch.seconds
    equation, effort = batch.equation, replace(batch.effort, deadline=deadline)
    with ctx.workprec(min(_BITS, effort.max_bits)):
        tree, arc_of = _tree_of(equation, effort), cache(_arc_of)
        halve = partial(cut, tree, whole=equation.box, linear_share=1)
        halves: list[Branch] = []
        for branch in batch.branches:
            packed: Any = branch.pending
            branch.pending = [Pending(number, arc_of(*ends)) for number, ends in packed]
            halves += halve(branch)
        _refine(tree, halves, batch.smallest, halve)
    for branch in batch.branches:
        _pack(branch)
    return replace(batch, cells=tree.cells_tried, reason=tree.exhausted)


def _tree_of(equation: Equation, effort: Effort) -> Tree:
    tree = Tree(function_of(equation), equation.box, effort)
    tree.arcs_a_box = _ARCS_A_BOX
    return tree


def _refine(
    tree: Tree, level: list[Branch], smallest: Fraction, halve: Callable[[Branch], Iterable[Branch]]
) -> None:
    leaves = Leaves(tree)
    while level:
        failed = [branch for branch in level if not leaves.settle(branch)]
        large = [] if tree.exhausted else [b for b in failed if volume(b.box) > smallest]
        level = [half for branch in large for half in halve(branch)]


def _pack(root: Branch) -> None:
    """Replace the pending arcs by their text where they are still needed, and drop the others."""
    for branch in root.walk():
        kept: Any = [(number, tuple(arc.text())) for number, arc in branch.pending]
        branch.pending = kept if branch.kind == "open" else []


def _arc_of(start: str, stop: str) -> Arc:
    ends = {"-inf": 1, "inf": -1}
    first, last = (Point(fmpq(0), ends[x]) if x in ends else Point(fmpq(x)) for x in (start, stop))
    return Arc(first, last)
