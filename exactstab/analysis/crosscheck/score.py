"""How often a method or tool is wrong, by the distance from the boundary."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exactstab.analysis.crosscheck.compare import FAILED, WRONG, Crosscheck, crosscheck
from exactstab.analysis.crosscheck.tools import Tool
from exactstab.model.errors import InputError, located, quoted
from exactstab.model.finding import Verdict
from exactstab.model.system import System
from exactstab.pickles import pickled_by_kind
from exactstab.readers.rows import Entry, entries_of
from exactstab.report.text.blocks import Block, Table
from exactstab.report.text.layout import Printable, plural
from exactstab.report.text.reader_notes import note_fields
from exactstab.report.text.result import Result
from exactstab.runtime.progress import progress

_LIMITS = {"<1e-16": Fraction(1, 10**16), "<1e-8": Fraction(1, 10**8), "<1e-3": Fraction(1, 1000)}
DISTANCES = ("on it", *_LIMITS, "farther", "unknown")


@pickled_by_kind
@dataclass(repr=False)
class Score(Printable):
    """`counts[method][distance][outcome]` is a number of systems.

    `smallest_failure` is the system with the fewest states, and then the shortest text, on which a
    method was wrong. `undecided` systems are not scored. `notes` maps each note to the names of
    the systems that have it.
    """

    systems: int = 0
    undecided: int = 0
    counts: dict[str, dict[str, Counter[str]]] = field(default_factory=dict)
    causes: dict[str, Counter[str]] = field(default_factory=dict)
    smallest_failure: System | None = None
    notes: dict[str, list[str]] = field(default_factory=dict)

    def total(self, method: str, *outcomes: str) -> int:
        """How many systems had one of these outcomes; with none given, how many were tried."""
        return sum(
            n
            for each in self.counts[method].values()
            for o, n in each.items()
            if not outcomes or o in outcomes
        )

    def _add(self, found: Crosscheck) -> None:
        self.systems += 1
        if found.proved.verdict is Verdict.UNDECIDED:
            self.undecided += 1
            return
        distance = _distance(found.proved)
        for each in found.comparisons:
            self.counts.setdefault(each.method, {}).setdefault(distance, Counter())[
                each.outcome
            ] += 1
            self.causes.setdefault(each.method, Counter()).update(
                [each.cause] if each.cause else []
            )
            if each.outcome in WRONG:
                failures = filter(None, [self.smallest_failure, found.proved.system])
                self.smallest_failure = min(
                    failures, key=lambda s: (len(s.A), len(json.dumps(s.to_dict())))
                )

    def to_dict(self) -> dict[str, Any]:
        methods = {
            method: {"tried": self.total(method)}
            | {outcome.replace(" ", "_"): self.total(method, outcome) for outcome in WRONG + FAILED}
            | {"causes": self.causes[method], "by_distance": by_distance}
            for method, by_distance in self.counts.items()
        }
        failure = self.smallest_failure and self.smallest_failure.to_dict()
        return {
            "systems": self.systems,
            "undecided": self.undecided,
            "methods": methods,
            "smallest_failure": failure,
            "notes": [f"{name}: {note}" for note, names in self.notes.items() for name in names],
        }

    def _blocks(self) -> list[Block]:
        used = [d for d in DISTANCES if any(d in counts for counts in self.counts.values())]
        totals = [["method", "tried", *WRONG, "by rounding", "no answer"]]
        details = [["by distance", *used]]
        for method, counts in self.counts.items():
            numbers = [self.total(method), *(self.total(method, outcome) for outcome in WRONG)]
            numbers += [self.causes[method]["rounding"], self.total(method, *FAILED)]
            totals.append([method, *map(str, numbers)])
            cells = (counts.get(distance) for distance in used)
            details.append(
                [method, *(f"{c[WRONG[0]]}+{c[WRONG[1]]}/{c.total()}" if c else "-" for c in cells)]
            )
        head = plural(
            self.systems, "system"
        ) + f", {self.undecided} undecided and not scored" * bool(self.undecided)
        key = (
            "Each cell: wrongly stable + wrongly unstable / tried, at that distance from the "
            "boundary."
        )
        notes = [f"{_first_of(names)}: {note}" for note, names in self.notes.items()]
        return [
            [("Scored", head)],
            Table(totals),
            Table(details),
            [("Key", key), *note_fields(notes)],
        ]


def _first_of(names: list[str]) -> str:
    return names[0] if len(names) == 1 else f"{names[0]} and {len(names) - 1:,} more"


def _distance(result: Result) -> str:
    """How far the verdict is from changing: the nearest f-pole, or the farthest unstable one."""
    if result.verdict is Verdict.MARGINAL:
        return DISTANCES[0]
    gaps = [
        pole._margin.gap.low
        for pole in result.poles
        if pole._margin and pole.side is result.verdict
    ]
    if not gaps:
        return DISTANCES[-1]
    gap = min(gaps) if result.verdict is Verdict.STABLE else max(gaps)
    return next((name for name, limit in _LIMITS.items() if gap < limit), "farther")


def score(
    systems: Iterable[System | Mapping[str, Any] | Entry],
    tool: Tool | None = None,
    *,
    claims: Mapping[str, object] | None = None,
    **options: Any,
) -> Score:
    """Cross-check many systems, such as `hard_cases(...)`, and count the wrong verdicts.

    `claims` maps the name of each system to a verdict. `options` are those of `crosscheck`.
    """
    found = Score()
    for entry in entries_of(systems):
        progress(f"cross-checking system {found.systems + 1:,}")
        with located(entry.place):
            name, system = entry.name(), entry.system()
            if claims is not None and name not in claims:
                raise InputError(f"there is no claimed verdict for {quoted(name)}")
        for note in system.notes:
            found.notes.setdefault(note, []).append(name)
        found._add(
            crosscheck(system, tool, claimed=None if claims is None else claims[name], **options)
        )
    if not found.systems:
        raise InputError("there are no systems to score")
    return found
