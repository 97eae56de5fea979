"""The margins of a closed loop, and how finely another function's coefficients must be kept."""

from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from exactstab.analysis.budgets import with_deadline
from exactstab.analysis.certify import claim_of, notes_on_cancellations
from exactstab.analysis.readings import ask_of_deciding_reading
from exactstab.model.exact.digits import exact_text
from exactstab.model.finding import Count, Verdict
from exactstab.model.margins import LoopMargins
from exactstab.model.members import equation_of
from exactstab.model.proof import Proof
from exactstab.model.system import System
from exactstab.prover.boxes.margins import coefficient_radius, loop_margins
from exactstab.prover.decide import count_system
from exactstab.prover.effort import Effort
from exactstab.prover.tree import Node, Numbering, finding_of
from exactstab.report.text.margin_results import LoopMarginResult, RoundingResult


class _Answer(NamedTuple):
    """Without a `claim` nothing is proved."""

    verdict: Verdict
    reason: str | None
    claim: dict[str, Any] | None = None
    steps: list[dict[str, Any]] | None = None
    margins: LoopMargins | None = None
    radius: Fraction | None = None


def function_margin(
    system: System, digits: int, effort: Effort, timeout: float | None
) -> LoopMarginResult | RoundingResult:
    system, found = ask_of_deciding_reading(
        partial(_find, digits=digits),
        system,
        with_deadline(effort, timeout),
        timeout,
        partial(_Answer, Verdict.UNDECIDED),
    )
    proof = Proof(system.to_dict(), found.claim, found.steps or []) if found.claim else None
    shared = notes_on_cancellations(system)
    if system.feedback:
        return LoopMarginResult(system, found.verdict, found.margins, proof, found.reason, shared)
    return RoundingResult(system, found.verdict, found.radius, proof, found.reason, shared)


def _find(system: System, effort: Effort, digits: int) -> _Answer:
    nominal = count_system(system, effort)
    finding = finding_of(nominal, effort.out_of_bits)
    verdict, equation = finding.count.verdict, equation_of(system).resolved
    if verdict is Verdict.UNDECIDED:
        return _Answer(verdict, finding.reason)
    if verdict is not Verdict.STABLE:
        return _Answer(verdict, None, claim_of(finding.count), finding.steps, radius=Fraction(0))
    if system.feedback:
        margins, found = loop_margins(equation, digits, effort)
        answer = _Answer(verdict, margins.reason, {"margins": margins.written()}, margins=margins)
    else:
        radius, found, reason = coefficient_radius(equation, effort)
        if radius is None:
            return _Answer(verdict, reason)
        claim = {"margins": {"coefficients": exact_text(radius)}}
        answer = _Answer(verdict, None, claim, radius=radius)
    root = Node(found.step, Count(), [nominal, *found.families])
    return answer._replace(steps=list(Numbering(root).steps(root)))
