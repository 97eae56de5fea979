"""From a tree of boxes to verdicts: one member is counted for each group of clear boxes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from math import prod
from typing import TypeAlias

from exactstab.model.exact.digits import exact_text
from exactstab.model.finding import Count
from exactstab.model.formulas.equation import Equation
from exactstab.model.formulas.values import Box
from exactstab.model.members import system_of
from exactstab.prover.boxes.tree import Branch, Tree
from exactstab.prover.decide import count_system
from exactstab.prover.effort import Effort
from exactstab.prover.families.spans import halves
from exactstab.prover.tree import Node

Point: TypeAlias = dict[str, Fraction]


@dataclass(eq=False)
class Piece:
    box: Box
    kind: str
    verdict: str = "undecided"
    factor: Node | None = None


def volume(box: Box) -> Fraction:
    return prod((high - low for low, high in box.values()), start=Fraction(1))


def short_point(box: Box) -> Point:
    return {name: halves(span)[0][1] for name, span in box.items()}


def count_member(equation: Equation, effort: Effort, point: Point) -> Node:
    values = {name: (value, value) for name, value in point.items()}
    return count_system(system_of(equation.with_values(values)), effort)


def pieces_of(root: Branch) -> list[Piece]:
    """The leaves in order. Two halves of one kind count as one leaf, as they do for the checker."""
    pieces: list[Piece] = []
    todo: list[tuple[Branch, int | None]] = [(root, None)]
    while todo:
        branch, first = todo.pop()
        if first is not None:
            kinds = [piece.kind for piece in pieces[first : first + 3]]
            if len(kinds) == 2 and kinds[0] == kinds[1] != "factor":
                pieces[first:] = [Piece(branch.box, kinds[0])]
        elif branch.halves:
            todo += [(branch, len(pieces)), *((half, None) for half in reversed(branch.halves))]
        else:
            pieces.append(Piece(branch.box, branch.kind, factor=branch.factor))
    return pieces


def conclude(tree: Tree, count: Callable[[Point], Node]) -> tuple[Node, list[Piece]]:
    """The proof, and the pieces with their verdicts."""
    pieces = pieces_of(tree.root)
    children = [replace(piece.factor) for piece in pieces if piece.factor is not None]
    for piece in pieces:
        if piece.kind in ("not_stable", "factor"):
            piece.verdict = "not_stable"
    groups, links = _groups(pieces)
    seeds = []
    for group in groups:
        largest = max(group, key=lambda number: volume(pieces[number].box))
        point = short_point(pieces[largest].box)
        node = count(point)
        children.append(node)
        seeds.append([largest, {name: exact_text(value) for name, value in point.items()}])
        for number in group:
            pieces[number].verdict = _verdict(node.count)
    step = tree.step() | {"links": links, "seeds": seeds}
    return Node(step, Count(), children, [1] * len(children)), pieces


def _verdict(count: Count) -> str:
    return "not_stable" if count.outside or count.on_boundary else str(count.verdict)


def _groups(pieces: list[Piece]) -> tuple[list[list[int]], list[list[int]]]:
    """The clear pieces in groups that hang together, and the pairs by which they do."""
    group_of = {number: [number] for number, piece in enumerate(pieces) if piece.kind == "clear"}
    links = []
    for first, second in _touching({number: pieces[number].box for number in group_of}):
        small, large = sorted((group_of[first], group_of[second]), key=len)
        if small is not large:
            links.append([first, second])
            large += small
            group_of |= dict.fromkeys(small, large)
    return list({id(group): group for group in group_of.values()}.values()), links


def _touching(boxes: dict[int, Box]) -> Iterator[tuple[int, int]]:
    """Pairs of boxes of which one ends where the other starts."""
    starts: dict[tuple[str, Fraction], list[int]] = {}
    for number, box in boxes.items():
        for name, (low, _) in box.items():
            starts.setdefault((name, low), []).append(number)
    for number, box in boxes.items():
        for other in (n for name, (_, high) in box.items() for n in starts.get((name, high), ())):
            spans = zip(box.values(), boxes[other].values())
            if all(a <= d and c <= b for (a, b), (c, d) in spans):
                yield number, other
