"""Whether every member of a system with intervals is stable."""

from functools import partial

from exactstab.analysis.budgets import read_effort, with_deadline, within
from exactstab.analysis.certify import require_any_system
from exactstab.analysis.parameters import require_one_boundary
from exactstab.analysis.readings import other_reading, with_reason
from exactstab.model.families import FamilyFinding
from exactstab.model.members import equation_of, system_at
from exactstab.model.system import System
from exactstab.prover.boxes.robust import decide_family
from exactstab.prover.effort import DEFAULT_MAX_ARCS, DEFAULT_MAX_BITS, Effort
from exactstab.report.text.robust_result import RobustResult


def robust(
    system: System,
    *,
    max_bits: int = DEFAULT_MAX_BITS,
    max_arcs: int = DEFAULT_MAX_ARCS,
    timeout: float | None = None,
) -> RobustResult:
    """Prove every member of the family stable, or find one exact member that is not.

    The family is given by `+/-` in numbers, and by parameters that are intervals. If a budget runs
    out, the result's `share` says how much of each interval is proved stable.
    """
    require_any_system(system)
    equation = equation_of(system).resolved
    require_one_boundary(equation)
    if equation.box:
        system_at(equation, equation.nominal)  # A range may pass by a member that does not exist.
    effort = with_deadline(read_effort("auto", max_bits, max_arcs), timeout)
    work = partial(_decide_as_stored, system, effort)
    other, finding = within(timeout, work, lambda reason: (None, FamilyFinding(reason=reason)))
    return RobustResult(other or system, finding)


def _decide_as_stored(system: System, effort: Effort) -> tuple[System | None, FamilyFinding]:
    """The decimals of computed floats stand, unless their stored bits give another answer."""
    as_decimal = decide_family(equation_of(system).resolved, effort)
    if not system.computed or as_decimal.answer == "undecided":
        return None, as_decimal
    stored = other_reading(system)
    as_stored = decide_family(equation_of(stored).resolved, effort)
    if as_stored.answer == as_decimal.answer:
        return None, as_decimal
    difference = f"For their shortest decimals the answer is {as_decimal.answer}."
    return with_reason(stored, system, difference), as_stored
