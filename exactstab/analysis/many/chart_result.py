"""The result of `chart`, and its report."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn, TypeAlias

from exactstab.model.exact.digits import exact_text, round_up
from exactstab.model.proof import Proof
from exactstab.model.system import System
from exactstab.pickles import pickled_by_kind
from exactstab.report.text.blocks import Block
from exactstab.report.text.equation import equation_field
from exactstab.report.text.layout import Printable, plural
from exactstab.report.text.reader_notes import note_fields

Cell: TypeAlias = tuple[Fraction, ...]
"""(x0, x1, y0, y1)."""


@pickled_by_kind
class Axis(NamedTuple):
    name: str
    low: Fraction
    high: Fraction
    nominal: Fraction | None
    """The system's own value, if it was given one."""


@pickled_by_kind
class Chart(Printable):
    """`stable` and `not_stable` list closed cells (x0, x1, y0, y1), on all of which that holds."""

    def __init__(
        self,
        system: System,
        x: Axis,
        y: Axis,
        stable: list[Cell],
        not_stable: list[Cell],
        steps: list[dict[str, Any]],
        reason: str | None,
    ) -> None:
        self.system, self.x, self.y, self.reason = system, x, y, reason
        self.stable, self.not_stable = stable, not_stable
        self.undecided_share = 1 - self._share(stable) - self._share(not_stable)
        claim = {"chart": self._axes()} | self._cells()
        self.proof = Proof(system.to_dict(), claim, steps) if stable or not_stable else None

    def __bool__(self) -> NoReturn:
        raise TypeError("a result has no truth value; look at result.stable")

    def _share(self, cells: Sequence[Cell]) -> Fraction:
        area = sum(((x1 - x0) * (y1 - y0) for x0, x1, y0, y1 in cells), Fraction(0))
        return area / ((self.x.high - self.x.low) * (self.y.high - self.y.low))

    def _axes(self) -> dict[str, Any]:
        axes = {"x": self.x, "y": self.y}
        return {key: [a.name, exact_text(a.low), exact_text(a.high)] for key, a in axes.items()}

    def _cells(self) -> dict[str, Any]:
        sets = {"stable": self.stable, "not_stable": self.not_stable}
        return {key: [list(map(exact_text, cell)) for cell in cells] for key, cells in sets.items()}

    def _nominal_verdict(self) -> str | None:
        """That of a cell which holds the system's own values."""
        x, y = self.x.nominal, self.y.nominal
        if x is None or y is None:
            return None
        for verdict, cells in (("stable", self.stable), ("not stable", self.not_stable)):
            if any(x0 <= x <= x1 and y0 <= y <= y1 for x0, x1, y0, y1 in cells):
                return verdict
        return None

    def _equation(self) -> str:
        return equation_field(self.system, self.x.name, self.y.name)[1]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        rest = {"undecided_share": float(self.undecided_share), "reason": self.reason}
        words = {"equation": self._equation(), "notes": list(self.system.notes)}
        return self._axes() | self._cells() | rest | words

    def to_csv(self) -> str:
        """One line for each decided cell."""
        ends = [f"{axis.name}_{end}" for axis in (self.x, self.y) for end in ("low", "high")]
        rows = [[*cell, verdict] for verdict, cells in self._cells().items() for cell in cells]
        return "".join(",".join(row) + "\n" for row in [[*ends, "verdict"], *rows])

    def plot(self, ax: Any = None) -> Any:
        """Draw the cells and the system's own point, and return the Axes."""
        from exactstab.report.plots.cells import draw_chart

        return draw_chart(self.x, self.y, self.stable, self.not_stable, self.undecided_share, ax)

    def _blocks(self) -> list[Block]:
        spans = [f"{name}: {low} to {high}" for name, low, high in self._axes().values()]
        fields = [
            equation_field(self.system, self.x.name, self.y.name),
            ("Chart", "; ".join(spans)),
        ]
        for title, cells in (("Stable", self.stable), ("Unstable", self.not_stable)):
            share = f"{float(self._share(cells)):.1%} of the area, in {plural(len(cells), 'cell')}"
            fields.append((title, share + " (or marginal)" * (title == "Unstable" and bool(cells))))
        left = exact_text(round_up(100 * self.undecided_share, 2)) if self.undecided_share else "0"
        fields.append(
            ("Undecided", f"{left}% of the area" + f": {self.reason}" * bool(self.reason))
        )
        if verdict := self._nominal_verdict():
            point = ", ".join(
                f"{a.name} = {exact_text(a.nominal or Fraction(0))}" for a in (self.x, self.y)
            )
            fields.append(("Nominal", f"{point} is {verdict}"))
        return [fields + note_fields(self.system.notes)]
