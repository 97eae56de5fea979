"""The verdict for every value of one parameter of any model."""

from __future__ import annotations

from functools import partial

from flint import ctx

from exactstab.model.exact.digits import ten_to
from exactstab.model.formulas.equation import Equation
from exactstab.model.ranges import RangeFinding, Span, complement, union
from exactstab.prover.boxes.leaves import Leaves
from exactstab.prover.boxes.pieces import conclude, count_member
from exactstab.prover.boxes.tests import Probes
from exactstab.prover.boxes.tree import Branch, Tree
from exactstab.prover.families.spans import Search, halves, lies_in
from exactstab.prover.function.building import function_of
from exactstab.prover.function.cells import Region
from exactstab.prover.tree import Numbering
from exactstab.runtime.progress import progress

_HOPELESS_FROM_DEPTH = 8
_AT_AN_END = (
    "for a whole stretch of values nothing is shown about the lowest or the highest frequencies: "
    "the equation may be neutral and fragile there, or improper, or keep a root at s = 0 or z = 1, "
    "or have a branch point on the unstable side"
)


def decide_by_boxes(equation: Equation, search: Search) -> RangeFinding:
    """For a resolved equation with one interval, which may be a little less than `within`."""
    (name,) = equation.box
    # Where a root only touches the boundary, its distance falls like the square of the gap.
    with ctx.workprec(min(64 + 7 * search.digits, search.effort.max_bits)):
        tree = Tree(function_of(equation), equation.box, search.effort)
        _refine(tree, name, search)
    node, pieces = conclude(tree, partial(count_member, equation, search.effort))
    stable, not_stable = (
        union(piece.box[name] for piece in pieces if piece.verdict == verdict)
        for verdict in ("stable", "not_stable")
    )
    gaps = complement(stable + not_stable, search.within)
    is_done = all(high - low < ten_to(-search.digits) for low, high in gaps)
    reason = None if is_done else search.reason or search.effort.out_of_bits
    return RangeFinding(stable, not_stable, list(Numbering(node).steps(node)), reason)


def _refine(tree: Tree, name: str, search: Search) -> None:
    """Halve the boxes that stay open, level by level, until every gap is narrow."""
    leaves, level = Leaves(tree), [tree.root]
    narrow: list[Span] = []
    for _ in range(2 * tree.bits):
        failed = [branch for branch in level if not leaves.settle(branch)]
        progress(f"narrowing {search.over}: {tree.cells_tried:,} cells tried")
        if tree.exhausted:
            search.reason = tree.exhausted
            break
        narrow += search.narrow_gaps(branch.box[name] for branch in failed)
        level = []
        for branch in failed:
            if _is_hopeless(leaves, branch, name):
                search.reason = _AT_AN_END
            elif not lies_in(branch.box[name], narrow):
                level += branch.cut(name, halves(branch.box[name])[0][1])
        if not level:
            break
    for branch in tree.root.walk():  # Specks between failures would make one gap several.
        if lies_in(branch.box[name], narrow):
            branch.close(["open"])


def _is_hopeless(leaves: Leaves, branch: Branch, name: str) -> bool:
    """Whether an end fails even for single values, at both ends of the box and between them."""
    if branch.depth < _HOPELESS_FROM_DEPTH:
        return False
    (low, middle), (_, high) = halves(branch.box[name])
    points = [Region({name: (value, value)}) for value in (low, middle, high)]
    at_ends = ((leaves.tree.tests[n], Probes()(arc)) for n, arc in branch.pending if arc.end)
    fails = any(all(test.hint(arc, at) is None for at in points) for test, arc in at_ends)
    return fails and not any(map(leaves.chain_on, points))
