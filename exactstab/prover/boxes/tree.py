"""The tree of boxes. An arc that has passed on a box is never tested again inside it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from flint import ctx

from exactstab.model.exact.digits import exact_text
from exactstab.model.formulas import ring
from exactstab.model.formulas.values import Box
from exactstab.prover.boxes.parts import Part, middle_of, parts_of
from exactstab.prover.boxes.tests import KeepsOffZero, NumeratorIsHarmless, Test, Waiver
from exactstab.prover.circle.arcs import Arc, Point, half_circle
from exactstab.prover.counts.winding import halves_of
from exactstab.prover.effort import Effort
from exactstab.prover.function.affine import TooWide
from exactstab.prover.function.building import Function
from exactstab.prover.function.cells import Cell, Evaluator, Region
from exactstab.prover.function.directions import Tester, remote_arc
from exactstab.prover.function.ends import End
from exactstab.prover.function.rays import lines_of
from exactstab.prover.tree import Node, Step

# So many arcs may be tried on one box. Past that, a smaller box is likelier to help.
_MOST_ARCS_A_BOX = 4000
# A delay's curve may cross a wide box without end. It is not worth finding every crossing.
_MANY_FAILURES, _MOST_ARCS_A_FAILING_BOX = 8, 200
_CELLS_PER_ARC, _TERMS_PER_CELL = 4, 16


class Pending(NamedTuple):
    """A test, by its number, and an arc on which it has not passed."""

    test: int
    arc: Arc


@dataclass(eq=False)
class Branch:
    """A box. `pending` is what it inherits until it is examined, and what it leaves after."""

    box: Box
    pending: list[Pending]
    depth: int = 0
    cells: list[Any] = field(default_factory=list)
    outcome: list[Any] = field(default_factory=lambda: ["open"])
    halves: tuple[Branch, ...] = ()
    factor: Node | None = None
    """For a leaf that rests on a factor of all members: its proof."""
    guesses: list[tuple[int, complex]] = field(default_factory=list)
    """Unproved: parts with a value of log σ at which they may have a root."""
    one_signed: frozenset[int] = frozenset()
    """The parts that have one sign at all the real points that are tried."""

    @property
    def kind(self) -> str:
        kind: str = self.outcome[0]
        return kind if kind in ("open", "clear", "cut", "factor") else "not_stable"

    def cut(self, name: str, at: Fraction) -> tuple[Branch, ...]:
        low, high = self.box[name]
        boxes = ({**self.box, name: span} for span in ((low, at), (at, high)))
        self.outcome = ["cut", name, exact_text(at)]
        self.halves = tuple(
            Branch(
                box, self.pending, self.depth + 1, guesses=self.guesses, one_signed=self.one_signed
            )
            for box in boxes
        )
        return self.halves

    def close(self, outcome: list[Any]) -> None:
        """Make it a leaf that needs no arcs."""
        self.outcome, self.cells, self.halves = outcome, [], ()

    def walk(self) -> Iterator[Branch]:
        """Each box before its halves, and the lower half first."""
        todo = [self]
        while todo:
            branch = todo.pop()
            yield branch
            todo += reversed(branch.halves)


class Tree:
    """Make and use it at one working precision. `hidden` are parameters that are never cut."""

    def __init__(
        self,
        whole: Function,
        box: Box,
        effort: Effort,
        hidden: Box | None = None,
        waiver: Waiver | None = None,
    ) -> None:
        self.whole, self.effort, self.hidden, self.bits = whole, effort, hidden or {}, ctx.prec
        self.evaluator, self.cells_tried, self.arcs_a_box = Evaluator(), 0, _MOST_ARCS_A_BOX
        everything = {**box, **self.hidden}
        self.parts, self.states = parts_of(whole)
        self.tests: list[Test] = []
        for part in self.parts:
            self.tests += self._tests_of(part, everything, waiver or Waiver())
        sizes = (len(ring.terms_of(x)) for part in self.parts for row in part.rows for x in row)
        self.cost = sum(sizes) // _TERMS_PER_CELL + 1
        """How many plain cells one of this tree's counts as."""
        numerator = NumeratorIsHarmless(whole, self.parts, self.evaluator)
        self.tests += [numerator] * numerator.is_needed
        self._end_halves: dict[Arc, tuple[Arc, Arc]] = {}
        quarters = half_circle()
        self.root = Branch(box, [Pending(n, a) for n in range(len(self.tests)) for a in quarters])
        self._anywhere = self.evaluator.place(remote_arc(1))

    def _tests_of(self, part: Part, box: Box, waiver: Waiver) -> list[KeepsOffZero]:
        """One for each half of the boundary that needs its own. The part's hint is completed."""
        kind = Tester
        if part.value is None:
            from exactstab.prover.boxes.matrices import RegularityTester  # NumPy is slow to load

            kind = RegularityTester
        testers = [kind(rows, self.evaluator, box) for rows in halves_of(part.rows)]
        typical = Region(middle_of(box))
        terms = part.hint["terms"] = [testers[0].terms_at(end, typical) or 1 for end in (1, -1)]
        tests = [KeepsOffZero(each, terms, self.whole.is_bounded, waiver) for each in testers]
        if part.value is not None and len(box) <= 2:
            for test in tests:
                test.lines = list(lines_of(test.tester.rows[0][0], box))
        if waiver.zero:
            tests[0].ray = tests[0].lines[0].rays(box)[0]
        elif part.value is not None and not (self.whole.is_bounded or tests[0].written):
            self._add_ray(part, tests, box)
        if part.value is not None and len(box) > 2:
            from exactstab.prover.boxes.hulls import Hull, affine_names

            names = affine_names(part.value)
            for test in tests if names else ():
                part.hint["hull"], test.hull = names, Hull(test.tester, names)
        return tests

    def _add_ray(self, part: Part, tests: list[KeepsOffZero], box: Box) -> None:
        """If the part loses its leading term at an end of an interval, and no root comes in."""
        far, region, terms = remote_arc(-1), Region(box), part.hint["terms"][1]
        if tests[0].tester.on(far, region, terms) is not None:
            return
        end = End(Cell(self.evaluator, self.evaluator.place(far), Region(middle_of(box))), terms)
        for lines in zip(*(lines_of(test.tester.rows[0][0], box) for test in tests)):
            for rays in zip(*(line.rays(box) for line in lines)):
                if rays[0].gains_order(end):
                    part.ray, part.hint["ray"] = rays[0], rays[0].written()
                    for test, ray in zip(tests, rays):
                        test.ray = ray
                    return

    @property
    def exhausted(self) -> str | None:
        """The budget that has run out, if one has."""
        if self.effort.is_late:
            return self.effort.out_of_time
        is_spent = self.cells_tried > _CELLS_PER_ARC * self.effort.max_arcs
        return self.effort.out_of_arcs if is_spent else None

    def region(self, branch: Branch) -> Region:
        return Region({**branch.box, **self.hidden})

    def passes_whole(self) -> bool:
        """Whether the root is clear without a cut. It gives up at the first arc that fails."""
        return self.examine(self.root, is_final=True)

    def examine(self, branch: Branch, is_final: bool = False) -> bool:
        """Pass what can be passed on this box, and say whether it is clear."""
        region, todo, left = self.region(branch), branch.pending[::-1], list[Pending]()
        most_arcs = self.arcs_a_box + len(todo)
        most_if_failing = min(most_arcs, _MOST_ARCS_A_FAILING_BOX + len(todo))
        while todo:
            number, arc = item = todo.pop()
            if branch is self.root and arc.end == 1 and arc.stop.x == 0:
                branch.cells.append(["0"])  # The checker starts from whole half circles.
            test, self.cells_tried = self.tests[number], self.cells_tried + self.cost
            most = most_arcs if len(left) < _MANY_FAILURES else most_if_failing
            has_room = not left if is_final else len(branch.cells) < most
            may_go_on = has_room and not self.exhausted
            hint = test.hint(arc, region) if may_go_on else None
            may_cut = hint is None and may_go_on and not arc.too_short(self.bits)
            if may_cut and test.needs_shorter_arc(arc, region):
                first, second = self._halves(arc)
                hint = [first.stop.text()]
                todo += [Pending(number, second), Pending(number, first)]
            elif hint is None:
                left.append(item)
            branch.cells.append(hint)
        branch.pending = left
        if not left and self.has_own_function(region):
            branch.outcome = ["clear"]
        return branch.kind == "clear"

    def _halves(self, arc: Arc) -> tuple[Arc, Arc]:
        """An end gives up little at a time, since its series does what many inner arcs cannot."""
        if not arc.end:
            return arc.halves
        if arc not in self._end_halves:
            x = arc.start.x + arc.stop.x
            middle = Point(x - arc.end * max(int(abs(x)) // 4, 1))
            self._end_halves[arc] = Arc(arc.start, middle), Arc(middle, arc.stop)
        return self._end_halves[arc]

    def cell(self, region: Region) -> Cell:
        """For formulas that do not depend on σ."""
        return Cell(self.evaluator, self._anywhere, region)

    def has_own_function(self, region: Region) -> bool:
        """Whether no member of the box loses a leading coefficient."""
        cell = self.cell(region)
        try:
            return all(
                any(cell.of(value).direction() is not None for value in coefficients)
                for coefficients in self.whole.leading
            )
        except TooWide:
            return False

    def step(self) -> Step:
        box = {name: list(map(exact_text, span)) for name, span in self.root.box.items()}
        step: Step = {"rule": "boxes", "bits": self.bits, "box": box}
        if self.states is not None:
            step["states"] = self.states
        entries = [[branch.cells, *branch.outcome] for branch in self.root.walk()]
        return step | {"parts": [part.hint for part in self.parts], "tree": entries}
