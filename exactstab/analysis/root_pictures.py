"""What a picture of roots shows: all those of a polynomial, or else those that `roots` lists."""

from contextlib import suppress
from functools import partial
from typing import Any

from exactstab.analysis.budgets import read_effort, within
from exactstab.analysis.certify import certify, nothing_found, require_one_system
from exactstab.analysis.roots import roots
from exactstab.analysis.zeros import count_roots
from exactstab.model.errors import InputError, TooLarge
from exactstab.model.finding import Finding, Verdict
from exactstab.model.operators import UNIT_DELAY
from exactstab.model.system import System
from exactstab.prover.effort import DEFAULT_MAX_BITS, Effort
from exactstab.prover.poles.expansion import polynomial_in_z
from exactstab.report.plots.marks import Mark, centre_of
from exactstab.report.plots.names import reading_remark, title_of, verdict_title
from exactstab.report.plots.roots import RootPicture
from exactstab.report.text.result import Result


def root_picture(system: System, **budgets: Any) -> RootPicture:
    require_one_system(system)
    if system.is_plain and system.operators[0].degree is not None:
        with suppress(InputError, TooLarge):  # The polynomial is too long, or has no finite root.
            system.operators[0].fraction()
            return _all_roots(system, **budgets)
    return _listed_roots(system, **budgets)


def _listed_roots(system: System, **budgets: Any) -> RootPicture:
    result = roots(system, **budgets)
    marks = [
        Mark("root", centre_of(root._enclosure.square), root.side)
        for root in result.roots
        for _ in range(root.multiplicity)
    ]
    notes = [note for note in result.notes if note not in result.system.notes]
    if not result.is_answered:
        notes.append("not every root outside is drawn")
    if not any(root.is_stable for root in result.roots):
        notes.append("no stable root was located")
    elif result.are_nearest:
        notes.append("the stable roots drawn are proved to be the nearest to the boundary")
    else:
        notes.append("the stable roots drawn are not proved to be the nearest to the boundary")
    notes += filter(None, [result.reason, reading_remark(system, result.system)])
    title = verdict_title("Roots", result.verdict, result.roots_outside)
    is_decided = result.verdict is not Verdict.UNDECIDED and not result.reason
    return RootPicture(result.plane, marks, title, notes, is_decided)


def _all_roots(system: System, **budgets: Any) -> RootPicture:
    result = certify(system, method="roots", **budgets)
    marks, reason = _isolated_roots(result), result.reason
    if marks is None:
        effort = read_effort(max_bits=budgets.get("max_bits", DEFAULT_MAX_BITS))
        work = partial(_expanded_roots, result.system, effort)
        finding = within(budgets.get("timeout"), work, nothing_found)
        reason = reason or finding.reason
        marks = [
            Mark("root", centre_of(site.square), site.count.verdict)
            for site in finding.sites
            for _ in range(site.multiplicity)
        ]
    notes = list(filter(None, [reason, reading_remark(system, result.system)]))
    if not marks and not reason:
        notes.append("there are no finite roots")
    if result.verdict is Verdict.UNSTABLE and result._details.root_at_infinity:
        notes.append("a root at infinity is not drawn")
    is_decided = Verdict.UNDECIDED not in [result.verdict, *(mark.side for mark in marks)]
    title = f"{title_of(system.operators)}: {result.verdict}"
    return RootPicture("z", marks, title, notes, is_decided)


def _isolated_roots(result: Result) -> list[Mark] | None:
    """The roots that the proof isolated, unless it left some out or did not part the clusters.

    Each square lies on one side of the circle, so its centre tells which.
    """
    finding = result._finding
    if finding.partly_located or finding.count.on_boundary or not finding.count.complete:
        return None
    if any(len(site.roots) != site.operator.degree for site in finding.sites):
        return None
    return [
        Mark("root", centre_of(root), Verdict.STABLE if inside else Verdict.UNSTABLE)
        for site in finding.sites
        for root in site.roots * site.multiplicity
        for inside in [root.re**2 + root.im**2 < 1]
    ]


def _expanded_roots(system: System, effort: Effort) -> Finding:
    """Dearer than a polynomial for each f-pole, but it finds every root of every system."""
    poly = polynomial_in_z(system)
    if poly.degree < 1:
        raise InputError("there are no roots to draw: the characteristic polynomial is constant")
    return count_roots(poly.monic(), UNIT_DELAY, effort)
