"""The result of `roots`, and its report."""

from dataclasses import dataclass, field
from typing import Any

from exactstab.model.exact.digits import certain
from exactstab.model.exact.numbers import ONE
from exactstab.model.finding import Enclosure, Survey, Verdict
from exactstab.model.system import System
from exactstab.pickles import pickled_by_kind
from exactstab.report.text.blocks import Block, Table
from exactstab.report.text.equation import equation_field
from exactstab.report.text.layout import Printable, plural
from exactstab.report.text.points import coordinates

_DIGITS = 17
_ROWS_SHOWN = 40


@pickled_by_kind
@dataclass(frozen=True)
class Root:
    """A root s or z. Its texts are decimals whose digits are all certain.

    `multiplicity` counts all that the working precision does not tell apart. With s = log(z)/h in
    discrete time, `growth` is Re s, `frequency` is |Im s| and `damping` is -Re s/|s|.
    """

    re: str
    im: str
    multiplicity: int
    side: Verdict
    growth: str | None
    frequency: str | None
    damping: str | None
    _enclosure: Enclosure = field(repr=False)

    @property
    def value(self) -> complex:
        centre = complex(self._enclosure.square)
        return complex(centre.real) if self._enclosure.is_real else centre

    @property
    def is_stable(self) -> bool:
        return self.side is Verdict.STABLE

    def __complex__(self) -> complex:
        return self.value

    def to_dict(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}


def _in_time(enclosure: Enclosure, digits: int) -> list[str | None]:
    """Growth, frequency and damping. One that may be 0 takes its places from |s|, or from 1."""
    rates = enclosure.growth, enclosure.frequency
    size = max((abs(end) for bounds in rates for end in bounds or ()), default=ONE)
    return [
        bounds and certain(bounds, digits, scale if bounds.low <= 0 < bounds.high else None)
        for bounds, scale in zip((*rates, enclosure.damping), (size, size, ONE))
    ]


def _parts(enclosure: Enclosure, digits: int) -> tuple[str, str]:
    """Each coordinate to its own digits; one that may be 0, to the place of the other."""
    square = enclosure.square
    re, im = (
        joint if bounds.low <= 0 <= bounds.high else certain(bounds, digits)
        for bounds, joint in zip((square.real, square.imag), coordinates(square, digits))
    )
    return re, "0" if enclosure.is_real else im


def _root_of(enclosure: Enclosure) -> Root:
    growth, frequency, damping = _in_time(enclosure, _DIGITS)
    re, im = _parts(enclosure, _DIGITS)
    return Root(
        re, im, enclosure.multiplicity, enclosure.side, growth, frequency, damping, enclosure
    )


@pickled_by_kind
class RootsResult(Printable):
    """Proved roots, the least stable first. Both roots of a conjugate pair are listed."""

    def __init__(self, system: System, survey: Survey) -> None:
        self.system = system
        self.plane = "s" if system.operators[0].is_continuous else "z"
        self.roots = tuple(map(_root_of, survey.enclosures))
        self.verdict = survey.count.verdict
        self.roots_outside = survey.count.roots_outside
        """The count of `certify`; None if it is infinite, or could not be completed."""
        self.has_all_outside = (
            self._listed(Verdict.UNSTABLE) + survey.at_infinity == self.roots_outside
        )
        """Whether every root outside is listed, or lies at infinity."""
        self.are_nearest = survey.are_nearest
        """Whether the stable roots listed are proved to be the nearest to the boundary."""
        self.reason = None if survey.is_endless else survey.reason
        """The budget that ran out, if one did."""
        self._survey = survey

    def _listed(self, side: Verdict) -> int:
        return sum(root.multiplicity for root in self.roots if root.side is side)

    @property
    def is_answered(self) -> bool:
        """Whether the roots outside are all listed, or are proved to be infinitely many."""
        return self.has_all_outside or self._survey.is_endless

    @property
    def notes(self) -> list[str]:
        notes = list(self.system.notes)
        if self._survey.is_endless:
            notes.append("Infinitely many roots lie outside, so no list can hold them all.")
        if count := self._survey.at_infinity:
            notes.append(
                f"The count includes {plural(count, 'root')} at z = infinity: the recurrence "
                "cannot be solved for the newest state."
            )
        if self._survey.has_cut:
            notes.append(
                "The equation has a branch cut. It adds a slow tail to the response, which no "
                "root shows and which may outlast every stable root."
            )
        if self.verdict is Verdict.MARGINAL and not self._listed(Verdict.MARGINAL):
            notes.append("The verdict is marginal by a pole that is not listed, as at infinity.")
        return notes

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "verdict": str(self.verdict),
            "roots_outside": self.roots_outside,
            "reason": self.reason,
            "equation": equation_field(self.system)[1],
            "plane": self.plane,
            "roots": [root.to_dict() for root in self.roots],
            "has_all_outside": self.has_all_outside,
            "are_nearest": self.are_nearest,
            "notes": self.notes,
        }

    def _blocks(self) -> list[Block]:
        head = [equation_field(self.system), ("Verdict", str(self.verdict))]
        tail = [("Outside", self._outside_text()), ("Stable", self._stable_text())]
        if self.roots:
            tail.append(("Units", self._units_text()))
        tail += [("Note", note) for note in self.notes]
        return [head, self._table(), tail] if self.roots else [head, tail]

    def rows(self) -> list[list[str]]:
        """The report's table with its titles: one row for each root or conjugate pair."""
        shown = [_parts(root._enclosure, 7) for root in self.roots]
        rows = [[f"root {self.plane}", "side", "growth", "frequency", "damping"]]
        for root, (re, im) in zip(self.roots, shown):
            enclosure, size = root._enclosure, im.removeprefix("-")
            is_paired = (re, size) in shown and (re, f"-{size}") in shown
            if is_paired and im != size:
                continue
            name = "0" if self.plane == "s" and root.side is Verdict.MARGINAL else re
            if size.strip("0."):
                name += f" {'+/-' if is_paired else '+' if im == size else '-'} {size}i"
            name += f" (x{root.multiplicity})" * (root.multiplicity > 1)
            rows.append([name, str(root.side), *(x or "-" for x in _in_time(enclosure, 6))])
        return rows

    def _table(self) -> Table:
        titles, *rows = self.rows()
        hidden = len(rows) - _ROWS_SHOWN
        if hidden > 0:  # The middle gives way, so that both ends of the list show.
            gap = [f"... {hidden} more; see --json", "", "", "", ""]
            rows = [*rows[: _ROWS_SHOWN // 2], gap, *rows[-_ROWS_SHOWN // 2 :]]
        return Table([titles, *rows])

    def _outside_text(self) -> str:
        listed = self._listed(Verdict.UNSTABLE)
        if self._survey.is_endless:
            return f"infinitely many roots; {listed} of low frequency are listed"
        if self.roots_outside is None:
            return f"{plural(listed, 'root')} found; the count is open: {self.reason}"
        if not self.has_all_outside:
            rest = "at infinity, or beyond the search" if self.plane == "z" else "beyond the search"
            return (
                f"only {listed} of {plural(self.roots_outside, 'root')} listed; the rest lie {rest}"
            )
        if not self.roots_outside:
            return "no root, by the proved count"
        return f"{plural(self.roots_outside, 'root')}, and by the proved count there is no other"

    def _stable_text(self) -> str:
        listed = self._listed(Verdict.STABLE)
        if not listed:
            return "none is listed"
        if self.are_nearest:
            return f"{plural(listed, 'root')}, proved to be the nearest to the boundary"
        return f"{plural(listed, 'root')}, each proved to be one, but not proved to be the nearest"

    def _units_text(self) -> str:
        unit = "sample" if self.plane == "z" and self.system.operators[0].h == 1 else "unit of time"
        text = f"growth per {unit}, frequency in rad per {unit}"
        return text + ", both from log(z)/h" * (self.plane == "z")
