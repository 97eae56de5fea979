"""Remarks that keep a verdict from being misread."""

from exactstab.model.finding import Details, Finding, Verdict
from exactstab.model.system import System
from exactstab.report.text.layout import shortened


def notes_on(system: System, finding: Finding, details: Details) -> list[str]:
    notes = list(system.notes)
    if details.root_at_infinity:
        notes.append(
            "There is a root at infinity, which counts as outside: the recurrence cannot be "
            "solved for its newest state."
        )
    notes += cancellation_notes(system, details)
    if _leaves_out_excess(system, finding):
        notes.append(
            "The transfer function is improper. This result of an earlier version counts the roots "
            "of its denominator alone, and leaves out the poles that the excess brings; certify "
            "it again."
        )
    elif system.excess:
        where = "at s = infinity" if system.operators[0].is_continuous else "where w(z) has them"
        notes.append(
            f"The transfer function is improper, so it has poles {where}. They were counted "
            "with the roots of its denominator."
        )
    if finding.is_endless:
        notes.append("The unstable roots go on to infinite frequency, so there is no count.")
    if finding.count.on_boundary and not finding.count.outside:
        notes.append("A marginal system is not asymptotically stable.")
    return notes


def cancellation_notes(system: System, details: Details) -> list[str]:
    notes = []
    if details.shared_factor:
        notes.append(
            f"Numerator and denominator share the factor {shortened(details.shared_factor, 200)}. "
            "It was not cancelled: the verdict is on the denominator as written."
        )
    if details.shares_origin:
        origin = "s = 0" if system.operators[0].is_continuous else "z = 1"
        notes.append(
            f"The root at {origin} is also a zero of the numerator. It is counted because nothing "
            "is cancelled; `roots` shows the others."
        )
    return notes


def _leaves_out_excess(system: System, finding: Finding) -> bool:
    """Version 0.1.0 did not count those poles, and its results can be loaded from pickles."""
    if not system.excess or system.operator.has_harmless_poles:
        return False
    is_counted = any(step["rule"] == "excess" for step in finding.steps)
    return not is_counted and finding.count.verdict is not Verdict.UNDECIDED
