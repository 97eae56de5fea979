"""Cut a parameter's range into spans on which a test succeeds, leaving only narrow gaps."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from exactstab.model.exact.digits import magnitude, ten_to
from exactstab.model.finding import Count
from exactstab.model.ranges import RangeFinding, Span, complement, union, written
from exactstab.prover.effort import Effort
from exactstab.prover.tree import Node, Numbering, Step, branch
from exactstab.runtime.progress import progress


@dataclass
class Search:
    """One question about a range. `settled` gathers where the system is known to be not stable."""

    over: str
    within: Span
    digits: int
    effort: Effort
    settled: list[Span] = field(default_factory=list)
    reason: str | None = None

    @cached_property
    def bits(self) -> int:
        """Enough to tell neighbouring values apart, with room for a slow crossing."""
        wanted = 160 if self.over == "memory" else 64 + 4 * self.digits
        return min(wanted, self.effort.max_bits)

    @cached_property
    def tolerance(self) -> Fraction:
        """An eighth of what was asked for, since the gaps of several f-poles may adjoin."""
        return ten_to(-self.digits) / 8

    def time_is_up(self) -> bool:
        """Whether the deadline has passed, which then becomes the search's reason."""
        is_up = self.effort.is_late
        if is_up:
            self.reason = self.effort.out_of_time
        return is_up

    def is_settled(self, span: Span) -> bool:
        return lies_in(span, self.settled)

    def narrow_gaps(self, failed: Iterable[Span]) -> list[Span]:
        """The gaps round failed spans that need no more work.

        Next to a crossing, tests fail and succeed in turn. Such specks are taken into the gap, so
        that one crossing gives one gap.
        """
        runs = union(failed)
        reaches = [max(self.tolerance, high - low) for low, high in runs]
        groups = union((low - reach, high + reach) for (low, high), reach in zip(runs, reaches))
        members = ([run for run in runs if lies_in(run, [group])] for group in groups)
        gaps = ((inside[0][0], inside[-1][1]) for inside in members)
        return [(low, high) for low, high in gaps if high - low < 3 * self.tolerance]


def lies_in(span: Span, intervals: Iterable[Span]) -> bool:
    return any(low <= span[0] and span[1] <= high for low, high in intervals)


@dataclass(frozen=True)
class Profile:
    """A goal's proof over a range, and the count that it proves on each of its spans."""

    node: Node
    counts: list[tuple[Span, Count]]

    @property
    def stable(self) -> list[Span]:
        return union(span for span, count in self.counts if count == Count())

    @property
    def not_stable(self) -> list[Span]:
        return union(span for span, count in self.counts if count.outside or count.on_boundary)

    def undecided(self, whole: Span) -> list[Span]:
        return complement(self.stable + self.not_stable, whole)

    def finding(self, search: Search) -> RangeFinding:
        allowed = 1 if search.over == "memory" else ten_to(-search.digits)
        too_wide = any(high - low >= allowed for low, high in self.undecided(search.within))
        reason = (search.reason or search.effort.out_of_bits) if too_wide else None
        steps = list(Numbering(self.node).steps(self.node))
        return RangeFinding(self.stable, self.not_stable, steps, reason)


def by_cases(pieces: Iterable[tuple[Span, Node]], over: str, step: Step | None = None) -> Profile:
    ordered = sorted(pieces, key=lambda piece: piece[0])
    spans = {"spans": [written(span, over) for span, _ in ordered]}
    node = branch((step or {"rule": "cases"}) | spans, [node for _, node in ordered])
    return Profile(node, [(span, node.count) for span, node in ordered])


def halves(span: Span) -> tuple[Span, Span]:
    """Cut at a short decimal near the middle, so that the ends in the answer are short too."""
    low, high = span
    unit = ten_to(magnitude((high - low) / 4))
    middle = round((low + high) / 2 / unit) * unit
    return (low, middle), (middle, high)


def refine(search: Search, test: Callable[[Span], Node | None]) -> Profile:
    """Halve the spans on which `test` fails, level by level, until every gap is narrow."""
    pieces: list[tuple[Span, Node]] = []
    todo, budget = [search.within], search.effort.max_arcs // 5
    for _ in range(2 * search.bits):
        failed = []
        for span in todo:
            if search.time_is_up():
                return by_cases(pieces, search.over)
            if not search.is_settled(span):
                node = test(span)
                if node is None:
                    failed.append(span)
                else:
                    pieces.append((span, node))
        progress(f"narrowing {search.over}: {len(pieces):,} spans proved")
        narrow = search.narrow_gaps(failed)
        pieces = [piece for piece in pieces if not lies_in(piece[0], narrow)]
        todo = [half for span in failed if not lies_in(span, narrow) for half in halves(span)]
        budget -= len(todo)
        if not todo or budget < 0:
            break
    if todo:
        search.reason = search.effort.out_of_arcs if budget < 0 else search.effort.out_of_bits
    return by_cases(pieces, search.over)
