"""The result of `robust`, and its report."""

import json
from fractions import Fraction
from typing import Any, NoReturn

from exactstab.model.exact.digits import exact_text
from exactstab.model.families import FamilyFinding
from exactstab.model.members import equation_of, system_of
from exactstab.model.proof import Proof
from exactstab.model.system import System
from exactstab.pickles import pickled_by_kind
from exactstab.report.text.blocks import Block
from exactstab.report.text.equation import equation_field
from exactstab.report.text.layout import Field, Printable, plural
from exactstab.report.text.reader_notes import note_fields

_LONGEST_KEY = 600


@pickled_by_kind
class RobustResult(Printable):
    """`answer` is "stable", "not_stable" or "undecided".

    `witness` is a member that is not stable. `share` is the part of each interval, round its
    middle, that is proved stable: 1 for a stable family, and None if there is a witness.
    """

    def __init__(self, system: System, finding: FamilyFinding) -> None:
        self.system, self.answer, self.reason = system, finding.answer, finding.reason
        self._count, claim = finding.witness_count, finding.claim
        self.proof = Proof(system.to_dict(), claim, finding.steps or []) if claim else None
        self.witness = None if finding.witness is None else _member(system, finding.witness)
        self.share = None if self.witness else Fraction(claim.get("share", 1) if claim else 0)

    def __bool__(self) -> NoReturn:
        raise TypeError("a result has no truth value; look at result.answer")

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "answer": self.answer,
            "witness": self.witness and self.witness.to_dict(),
            "witness_verdict": self._count and str(self._count.verdict),
            "share": None if self.share is None else exact_text(self.share),
            "reason": self.reason,
            "equation": equation_field(self.system)[1],
            "notes": list(self.system.notes),
        }

    def _blocks(self) -> list[Block]:
        fields = [equation_field(self.system), *self._answer_fields()]
        return [fields + note_fields(self.system.notes)]

    def _answer_fields(self) -> list[Field]:
        count = len(equation_of(self.system).box)
        if self.answer == "stable" and not count:
            return [("Verdict", "stable: the system has no intervals, so it is its only member")]
        if self.answer == "stable":
            return [("Verdict", f"stable: so is every member, over {plural(count, 'interval')}")]
        if self.witness is not None and self._count is not None:
            outside = self._count.roots_outside
            roots = f", with {plural(outside, 'root')} outside" if outside else ""
            kind = "unstable" if self._count.outside else "not stable: a root is on the boundary"
            return [
                ("Verdict", f"not stable: this member is {kind}{roots}"),
                ("Witness", "\n".join(self._changed_keys(self.witness))),
            ]
        share = exact_text(100 * (self.share or Fraction(0)))
        proved = f"stable up to {share}% of each interval, round its middle"
        return [
            ("Verdict", f"undecided: {self.reason}"),
            ("Proved", proved if self.share else "no share of the intervals"),
        ]

    def _changed_keys(self, witness: System) -> list[str]:
        """The keys in which the member differs from the family, or else all of them."""
        family, own = self.system.to_dict(), witness.to_dict()
        changed = {key: value for key, value in own.items() if family.get(key) != value} or own
        values, spans = changed.pop("parameters", {}), family.get("parameters", {})
        moved = {name: value for name, value in values.items() if spans.get(name) != value}
        keys = changed | (values if own == family else moved)
        texts = {key: json.dumps(value).replace('"', "") for key, value in keys.items()}
        return [
            f"{key} = {text if len(text) <= _LONGEST_KEY else '(long: --json has it)'}"
            for key, text in texts.items()
        ]


def _member(system: System, point: dict[str, Fraction]) -> System:
    """Named parameters keep their names. A number with a tolerance becomes a plain number."""
    if not point:
        return system
    equation = equation_of(system).with_values({name: (x, x) for name, x in point.items()})
    unnamed = {name: value for name, value in point.items() if name.startswith("_")}
    return system_of(equation.without_names(unnamed))
