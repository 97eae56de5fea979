"""The proof as a tree of goals, and its flattening into numbered steps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from exactstab.model.finding import Count, Finding, Site, Square
from exactstab.prover.repeats import merged_sites

Step: TypeAlias = dict[str, Any]


@dataclass(eq=False)
class Node:
    """A goal, the step that closes it (None leaves it open), and the goals that step opens.

    `count` is the total for the goal. `weights` says how often each child counts. The other
    fields serve the report: `sites` stands for the whole subtree where it is set, and
    `unlocated` says that the subtree's roots belong to no f-poles.
    """

    step: Step | None
    count: Count
    children: Sequence[Node] = ()
    weights: Sequence[int] = ()
    mirror_of: Node | None = None
    reason: str | None = None
    sites: Sequence[Site] = ()
    boundary_roots: Sequence[Square] = ()
    roots_at_infinity: int = 0
    unlocated: bool = False

    @property
    def complete(self) -> bool:
        return self.count.complete

    def walk(self) -> Iterator[Node]:
        yield self
        for child in self.children:
            yield from child.walk()

    def all_sites(self) -> list[Site]:
        if self.unlocated:
            return []
        return list(self.sites) or [
            site if times == 1 else replace(site, multiplicity=site.multiplicity * times)
            for child, times in zip(self.children, self.weights)
            for site in child.all_sites()
        ]


def open_goal(reason: str | None = None) -> Node:
    return Node(None, Count(complete=False), reason=reason)


def branch(
    step: Step, children: Sequence[Node], weights: Sequence[int] = (), at_infinity: int = 0
) -> Node:
    """The node whose count is the weighted sum of its children's, plus roots at infinity."""
    weights = weights or [1] * len(children)
    count = Count(
        at_infinity + sum(child.count.outside * times for child, times in zip(children, weights)),
        any(child.count.on_boundary for child in children),
        all(child.complete for child in children),
    )
    return Node(step, count, children, weights, roots_at_infinity=at_infinity)


class Numbering:
    """Numbers goals as the checker does: 0 first, then in the order in which steps open them."""

    def __init__(self, root: Node) -> None:
        self.numbers = {root: 0}

    def steps(self, node: Node) -> Iterator[Step]:
        if node.step is None:
            return
        step = {"rule": node.step["rule"], "goal": self.numbers[node]} | node.step
        if node.mirror_of is not None:
            step["of"] = self.numbers[node.mirror_of]
        yield step
        for child in node.children:
            self.numbers[child] = len(self.numbers)
        for child in node.children:
            yield from self.steps(child)


def finding_of(root: Node, default_reason: str) -> Finding:
    nodes = list(root.walk())
    reason = next((node.reason for node in nodes if node.reason), default_reason)
    return Finding(
        root.count,
        list(Numbering(root).steps(root)),
        merged_sites(root.all_sites()),
        tuple(dict.fromkeys(square for node in nodes for square in node.boundary_roots)),
        None if root.complete else reason,
        any(node.unlocated for node in nodes),
    )
