"""Remarks that keep a verdict from being misread."""

from exactstab.model.finding import Details, Finding
from exactstab.model.system import System


def notes_on(system: System, finding: Finding, details: Details) -> list[str]:
    notes = []
    if details.root_at_infinity:
        notes.append(
            "There is a root at infinity, which counts as outside: the recurrence cannot be "
            "solved for its newest state."
        )
    if finding.count.on_boundary and not finding.count.outside:
        notes.append("A marginal system is not asymptotically stable.")
    return notes
