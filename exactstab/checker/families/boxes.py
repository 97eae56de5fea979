"""The rule `boxes`: a tree of cuts, on whose leaves the verdict is the same at every point."""

from typing import Any, TypeAlias

from exactstab.checker.families.leaves import REASONS
from exactstab.checker.families.parts import Part, parts_of
from exactstab.checker.families.tests import Tests
from exactstab.checker.formulas import ring
from exactstab.checker.formulas.cells import Region
from exactstab.checker.formulas.ring import Ranges, S
from exactstab.checker.goals import BoxGoal, Count, FunctionGoal, Goal, Piece
from exactstab.checker.kernel.hints import integer, keyed, listed, rational, require
from exactstab.checker.operators.arcs import Arc
from exactstab.checker.rules.functions import divided

Pending: TypeAlias = list[tuple[int, Arc]]
"""The arcs on which a test, given by its number, has not yet passed."""


def read_box(hint: Any, within: Ranges) -> Ranges:
    box = {}
    for name, span in keyed(hint, set(within)).items():
        low, high = map(rational, listed(span, 2, 2))
        require(within[name][0] <= low < high <= within[name][1], "the box leaves the family")
        box[name] = low, high
    return box


def boxes(
    goal: BoxGoal,
    box: Any,
    parts: Any,
    tree: Any,
    states: Any = None,
    links: Any = (),
    seeds: Any = (),
) -> Count:
    """The count is constant where F keeps off 0 on the boundary, so one member tells it."""
    whole_box = read_box(box, goal.within)
    whole, hidden = goal.function(whole_box)
    tests = Tests(whole, parts_of(whole, states, parts), goal.waiver)
    goal.pieces = _Walk(goal, tests, hidden).pieces(whole_box, listed(tree))
    groups = _linked(goal.pieces, links)
    for seed in listed(seeds or []):
        number, values = listed(seed, 2, 2)
        index = integer(number, 0, len(groups) - 1)
        piece = goal.pieces[index]
        point = {name: rational(text) for name, text in keyed(values, set(piece.box)).items()}
        is_inside = all(low <= point[name] <= high for name, (low, high) in piece.box.items())
        require(piece.kind == "clear" and is_inside, "a seed lies outside its clear piece")
        member = goal.member(point)
        goal.open(member)
        for other in groups[index]:
            other.member = member
    return Count()


def _linked(pieces: list[Piece], links: Any) -> list[list[Piece]]:
    """For each piece, those that it reaches through clear pieces that touch."""
    groups = {piece: [piece] for piece in pieces}
    for link in listed(links or []):
        first, second = (pieces[integer(i, 0, len(pieces) - 1)] for i in listed(link, 2, 2))
        require(first.kind == second.kind == "clear", "a link joins a piece that is not clear")
        for name, (low, high) in first.box.items():
            require(low <= second.box[name][1] and second.box[name][0] <= high, "a link has a gap")
        small, large = sorted((groups[first], groups[second]), key=len)
        if small is not large:
            large += small
            groups |= dict.fromkeys(small, large)
    return list(groups.values())


class _Walk:
    """`hidden` are further parameters, which are never cut."""

    def __init__(self, goal: BoxGoal, tests: Tests, hidden: Ranges) -> None:
        self.goal, self.tests, self.hidden = goal, tests, hidden

    def pieces(self, whole: Ranges, tree: list[Any]) -> list[Piece]:
        """The leaves in order. Two halves of one kind count as one leaf."""
        everything: Pending = [(number, (None, None)) for number in range(len(self.tests.all))]
        todo: list[tuple[Ranges, Pending | int]] = [(whole, everything)]
        pieces: list[Piece] = []
        entries = iter(tree)
        while todo:
            box, pending = todo.pop()
            if isinstance(pending, int):
                _join(pieces, pending, box)
                continue
            cells, kind, *hints = listed(next(entries, None), 2, 7)
            region = Region({**box, **self.hidden})
            left = self._left_by(cells, pending, region) if listed(cells) else pending
            if kind == "cut":
                todo += [(box, len(pieces)), *((half, left) for half in _halves(box, *hints))]
            else:
                require(kind != "clear" or not left, "a clear box has an arc that is not passed")
                pieces.append(self._leaf(box, region, kind, hints))
        require(not list(entries), "there are more entries than boxes")
        return pieces

    def _left_by(self, cells: list[Any], pending: Pending, region: Region) -> Pending:
        """Each entry leaves the next arc to the halves of the box, or cuts it, or passes it."""
        todo, left = pending[::-1], []
        for cell in cells:
            number, arc = todo.pop()
            if cell is None:
                left.append((number, arc))
            elif type(cell) is list:
                (cut,), (start, stop) = map(rational, cell), arc
                is_inside = (start is None or start < cut) and (stop is None or cut < stop)
                require(is_inside, "a cut misses its arc")
                todo += [(number, (cut, stop)), (number, (start, cut))]
            else:
                self.tests.all[number](arc, region, cell)
        require(not todo, "an arc has no entry")
        return left

    def _leaf(self, box: Ranges, region: Region, kind: Any, hints: list[Any]) -> Piece:
        if kind != "open":
            self.tests.require_own_function(region)
        if kind in ("open", "clear"):
            require(not hints, "a leaf has too many entries")
            return Piece(box, kind)
        part = self.tests.parts[integer(hints[0], 0, len(self.tests.parts) - 1)]
        if kind == "factor":
            factor = self._fixed_factor(part, *hints[1:])
            self.goal.open(factor)
            return Piece(box, kind, factor)
        REASONS[kind](self.tests, part, region, *hints[1:])
        return Piece(box, "not_stable")

    def _fixed_factor(self, part: Part, factor: Any, order: Any) -> Goal:
        """The part, if no parameter stands in it, or else an exact factor of it."""
        whole = FunctionGoal(self.goal.operators, part.rows, self.tests.whole.is_bounded)
        if factor is not None:
            exact, _, quotient = divided(whole, part.value, factor, order)
            # s divides s^(1 - a) as a formula, but the quotient has a pole where a > 0.
            is_fixed = not any(map(ring.has_names, ring.by_powers(quotient, S)))
            require(is_fixed, "an order of the divided part depends on a parameter")
            return exact
        has_names = any(ring.has_names(entry) for row in part.rows for entry in row)
        require(order is None and not has_names, "the part depends on a parameter")
        return whole


def _halves(box: Ranges, name: Any, text: Any) -> list[Ranges]:
    """The upper one first."""
    (low, high), cut = box[name], rational(text)
    require(low < cut < high, "a cut misses its box")
    return [{**box, name: (cut, high)}, {**box, name: (low, cut)}]


def _join(pieces: list[Piece], first: int, box: Ranges) -> None:
    kinds = [piece.kind for piece in pieces[first : first + 3]]
    if len(kinds) == 2 and kinds[0] == kinds[1] != "factor":
        pieces[first:] = [Piece(box, kinds[0])]
