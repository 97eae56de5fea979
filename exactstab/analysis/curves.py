"""What a Nyquist or Bode picture shows: a sampled curve, with a proved verdict and margins."""

from typing import Any

from exactstab.analysis.certify import certify
from exactstab.analysis.margin import margin
from exactstab.model.errors import InputError
from exactstab.model.finding import Verdict
from exactstab.model.members import equation_of
from exactstab.model.system import System
from exactstab.prover.details.curves import BoundaryValues, boundary_values
from exactstab.report.plots.names import reading_remark, verdict_title
from exactstab.report.plots.traces import Curve, Margin, Trace, margins_to_mark, trace_of
from exactstab.report.text.margin_results import LoopMarginResult

_MARGIN_DIGITS = 4


def curve_of(system: System, **budgets: Any) -> Curve:
    """The L of a closed loop, and for any other model its characteristic function."""
    result = certify(system, **budgets)
    equation = equation_of(result.system).resolved
    is_loop, reason = equation.feedback, result.reason
    notes = [reading_remark(system, result.system)]
    margins: list[Margin] = []
    if not is_loop:
        notes.append("F is the characteristic function: its roots decide the verdict")
        if equation.tf is not None and not equation.is_characteristic:
            notes.append("F is the denominator of tf; set feedback to draw tf as a loop")
    elif result.verdict is Verdict.STABLE:
        try:
            found = margin(result.system, digits=_MARGIN_DIGITS, **budgets)
        except InputError as error:
            notes.append(str(error))
        else:
            assert isinstance(found, LoopMarginResult)
            reason = found.reason
            if found.margins is not None:
                margins = margins_to_mark(found.margins)
                notes.append(_endless_margins(margins))
    elif result.verdict is not Verdict.UNDECIDED:
        notes.append("no margins: the loop is not stable as it stands")

    marked = [each.limit.frequency for each in margins if each.limit.frequency]

    def traced(values: BoundaryValues) -> Trace:
        return trace_of(values.logarithm, values.period, values.longest_delay, is_loop, marked)

    values = boundary_values(equation)
    trace = traced(values)
    if values.period == 1 != equation.operator.h:
        notes.append("h is too large or small to draw, so frequencies are in rad per sample")
    if not len(trace.logs):
        notes.append("there is no curve: the function is 0 everywhere")
    subject = "Closed loop" if is_loop else "System"
    return Curve(
        trace,
        trace if values.is_real else traced(values.mirrored()),
        is_loop,
        values.period,
        verdict_title(subject, result.verdict, result.roots_outside),
        margins,
        list(filter(None, [*notes, reason])),
        is_decided=result.verdict is not Verdict.UNDECIDED and not reason,
    )


def _endless_margins(margins: list[Margin]) -> str | None:
    ending = {each.kind for each in margins}
    endless = [kind for kind in ("gain", "phase", "delay") if kind not in ending]
    return f"proved margins without an end: {', '.join(endless)}" if endless else None
