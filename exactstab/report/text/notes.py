"""Remarks that keep a verdict from being misread."""

from exactstab.model.finding import Details, Finding
from exactstab.model.system import System
from exactstab.report.text.layout import shortened


def notes_on(system: System, finding: Finding, details: Details) -> list[str]:
    notes = list(system.notes)
    if details.root_at_infinity:
        notes.append(
            "There is a root at infinity, which counts as outside: the recurrence cannot be "
            "solved for its newest state."
        )
    if details.shared_factor:
        notes.append(
            f"Numerator and denominator share the factor {shortened(details.shared_factor, 200)}. "
            "It was not cancelled: the verdict is on the denominator as written."
        )
    if system.excess:
        where = "at s = infinity" if system.operators[0].is_continuous else "where w(z) has them"
        notes.append(
            f"The transfer function is improper, so it has poles {where}. They were counted "
            "with the roots of its denominator."
        )
    if finding.count.on_boundary and not finding.count.outside:
        notes.append("A marginal system is not asymptotically stable.")
    return notes
