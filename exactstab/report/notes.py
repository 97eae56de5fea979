"""Remarks that keep a verdict from being misread."""

from exactstab.model.finding import Details, Finding
from exactstab.model.system import System
from exactstab.report.layout import shortened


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
    if system.tf is not None and system.tf.numerator.gain:
        transfer = system.closed_tf()
        if transfer.numerator.top_order > transfer.denominator.top_order:
            notes.append(
                "The transfer function is improper, so its gain is unbounded or it is not causal. "
                "The verdict is on its denominator alone."
            )
    if finding.count.on_boundary and not finding.count.outside:
        notes.append("A marginal system is not asymptotically stable.")
    return notes
