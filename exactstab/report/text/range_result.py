"""The result of `stable_range`, and its report."""

from fractions import Fraction
from typing import Any, NoReturn

from exactstab.model.exact.digits import exact_text, round_up
from exactstab.model.proof import Proof
from exactstab.model.ranges import ENDLESS, RangeFinding, Span, complement, written
from exactstab.model.system import System
from exactstab.pickles import pickled_by_kind
from exactstab.report.text.blocks import Block, Table
from exactstab.report.text.equation import equation_field
from exactstab.report.text.layout import Printable
from exactstab.report.text.reader_notes import note_fields

_ROWS_SHOWN = 40


def span_text(span: list[Any]) -> str:
    """An interval as `written`, in words."""
    low, high = span
    if isinstance(low, str):
        return f"{low} to {high}"
    return f"from {low:,} on" if high is None else f"{low:,}" + f" to {high:,}" * (high != low)


@pickled_by_kind
class RangeResult(Printable):
    """`stable`, `not_stable` and `undecided` are sorted lists of (low, high) that cover `within`.

    The ends are Fractions and belong to their intervals, except an order of 0 or 2 and a period
    of 0. For memory they are integers, with None for no end.
    """

    def __init__(self, system: System, over: str, within: Span, finding: RangeFinding) -> None:
        self.system, self.over, self.reason = system, over, finding.reason
        self._within = within
        self._sets = {
            "stable": finding.stable,
            "not_stable": finding.not_stable,
            "undecided": complement(finding.stable + finding.not_stable, within),
        }
        self.within = self._public(within)
        self.stable, self.not_stable, self.undecided = (
            [self._public(span) for span in spans] for spans in self._sets.values()
        )
        proved = finding.stable or finding.not_stable
        self.proof = Proof(system.to_dict(), self._claim(), finding.steps) if proved else None

    def __bool__(self) -> NoReturn:
        raise TypeError("a result has no truth value; look at result.stable")

    def _public(self, span: Span) -> tuple[Any, Any]:
        low, high = written(span, self.over) if self.over == "memory" else span
        return low, high

    def _claim(self) -> dict[str, Any]:
        sets = {name: [written(s, self.over) for s in spans] for name, spans in self._sets.items()}
        return {"over": self.over, "within": written(self._within, self.over)} | sets

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        equation = equation_field(self.system, self.over)[1]
        notes = list(self.system.notes)
        return self._claim() | {"reason": self.reason, "equation": equation, "notes": notes}

    def _blocks(self) -> list[Block]:
        whole = span_text(written(self._within, self.over))
        head = [equation_field(self.system, self.over), ("Range", f"{self.over}: {whole}")]
        spans = sorted((span, name) for name, spans in self._sets.items() for span in spans)
        rows = [[name.replace("_", " "), self._row_text(span, name)] for span, name in spans]
        if len(rows) > _ROWS_SHOWN:
            rows[_ROWS_SHOWN - 5 : -4] = [["...", "--json lists them all"]]
        tail = [("Undecided", self.reason)] if self.reason else []
        tail += note_fields(self.system.notes)
        return [head, Table(rows, has_head=False), tail]

    def _row_text(self, span: Span, name: str) -> str:
        width: Fraction = span[1] - span[0]
        if name == "undecided" and not self.reason and span[1] != ENDLESS:
            return f"a gap of at most {exact_text(round_up(width, 1))}"
        return span_text(written(span, self.over))
