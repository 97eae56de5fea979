"""A finite operator over a range of its order, period or weight.

The rectangle parameter × half circle is cut into cells on which U - λV has no zero. Between the
cells that fail, no root crosses the circle, so one count serves each whole span. This takes far
fewer cells than a winding count for every small span would take arcs.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import acb, arb

from exactstab.model.exact.digits import exact_text
from exactstab.model.finding import Square
from exactstab.model.operators import Operator
from exactstab.model.ranges import Span, complement
from exactstab.prover.arithmetic.balls import excludes_zero, less, real_ball, square_ball
from exactstab.prover.circle.arcs import Arc, half_circle
from exactstab.prover.circle.circles import Circle, contour_of
from exactstab.prover.circle.contour import Contour
from exactstab.prover.circle.rational import RationalContour
from exactstab.prover.circle.settings import Settings, Varied
from exactstab.prover.families.spans import Profile, Search, by_cases, halves, lies_in
from exactstab.prover.poles.placing import count_square
from exactstab.runtime.progress import progress


class _Strip:
    """A span of the parameter, with the operator's contours over it and at its middle."""

    def __init__(self, operator: Operator, over: str, span: Span) -> None:
        self.operator, self.over, self.span = operator, over, span
        self.whole: Contour | None = None
        if not ((over != "weight" and span[0] == 0) or (over == "alpha" and span[1] == 2)):
            self.whole = contour_of(Settings(operator, Varied(over, *span)))
        self.middle = contour_of(Settings(at_middle(operator, over, span)))
        self._halves: list[_Strip] = []

    @property
    def halves(self) -> list[_Strip]:
        self._halves = self._halves or [
            _Strip(self.operator, self.over, h) for h in halves(self.span)
        ]
        return self._halves


@dataclass(eq=False)
class _Cell:
    strip: _Strip
    arc: Arc
    pole: acb
    entry: str | list[str] = "open"
    parts: tuple[_Cell, ...] = ()

    def entries(self) -> Iterator[str | list[str]]:
        stack = [self]
        while stack:
            cell = stack.pop()
            yield cell.entry
            stack += reversed(cell.parts)

    def split_span(self) -> tuple[_Cell, ...]:
        self.parts = tuple(_Cell(strip, self.arc, self.pole) for strip in self.strip.halves)
        self.entry = ["p", exact_text(self.parts[0].strip.span[1])]
        return self.parts

    def split_arc(self) -> tuple[_Cell, ...]:
        self.parts = tuple(_Cell(self.strip, arc, self.pole) for arc in self.arc.halves)
        self.entry = ["x", self.parts[0].arc.stop.text()]
        return self.parts

    def value(self, contour: Contour) -> acb:
        top, bottom = contour.pair(self.arc)
        return top - self.pole * bottom

    def image(self, whole: Contour) -> acb:
        """U - λV on the cell. Over the weight its terms nearly cancel: use the mean value form."""
        if self.strip.over != "weight" or not isinstance(whole, RationalContour):
            return self.value(whole)
        (low, high), (top, bottom) = self.strip.span, whole.weight_slopes(self.arc)
        reach = arb(0, real_ball((high - low) / 2).upper())
        return self.value(self.strip.middle) + (top - self.pole * bottom) * reach


def at_middle(operator: Operator, over: str, span: Span) -> Operator:
    middle: dict[str, Fraction] = {over: (span[0] + span[1]) / 2}
    return replace(operator, **middle)  # type: ignore[arg-type]


class Sweep:
    """Shared by the f-poles of one system. Make and use it at the search's precision."""

    def __init__(self, operator: Operator, search: Search) -> None:
        self.operator, self.search = operator, search
        self.quarters = half_circle()
        self.strip = _Strip(operator, search.over, search.within)

    def profile(self, square: Square) -> Profile:
        pole, search = square_ball(square), self.search
        points = [pole, pole.conjugate()] if square.im else [pole]
        roots = [[_Cell(self.strip, arc, point) for arc in self.quarters] for point in points]
        gaps = self._refine([cell for pair in roots for cell in pair])
        pieces = []
        for span in complement(gaps, search.within):
            circle = Circle(at_middle(self.operator, search.over, span), search.bits)
            pieces.append((span, count_square(square, circle, search.effort)))
        trees = ([["x", "0"], *(e for cell in pair for e in cell.entries())] for pair in roots)
        step = {"rule": "sweep", "bits": search.bits} | dict(zip(("upper", "lower"), trees))
        return by_cases(pieces, search.over, step)

    def _refine(self, todo: list[_Cell]) -> list[Span]:
        """Settle the cells, and return the spans of those that stay open."""
        search, budget = self.search, 2 * self.search.effort.max_arcs
        gaps: list[Span] = []
        for _ in range(2 * search.bits):
            failed = []
            while todo and budget > 0 and not search.time_is_up():
                cell, budget = todo.pop(), budget - 1
                if search.is_settled(cell.strip.span):
                    gaps.append(cell.strip.span)
                elif cell.strip.whole is None:
                    failed.append(cell)
                elif excludes_zero(value := cell.image(cell.strip.whole)):
                    cell.entry = "clear"
                elif self._span_dominates(cell, value):
                    failed.append(cell)
                else:
                    todo += cell.split_arc()
            if todo:
                if not budget:
                    search.reason = search.effort.out_of_arcs
                return gaps + [cell.strip.span for cell in todo + failed]
            progress(
                f"narrowing {search.over}: {2 * search.effort.max_arcs - budget:,} cells tried"
            )
            narrow = search.narrow_gaps({cell.strip.span for cell in failed})
            gaps += narrow
            for cell in failed:
                if not lies_in(cell.strip.span, narrow):
                    todo += cell.split_span()
            if not todo:
                return gaps
        search.reason = search.effort.out_of_bits
        return gaps + [cell.strip.span for cell in todo]

    def _span_dominates(self, cell: _Cell, value: acb) -> bool:
        """Whether the span adds more to the enclosure than the arc does."""
        own = cell.value(cell.strip.middle).rad()
        return cell.arc.too_short(self.search.bits) or not less(value.rad(), 2 * own)
