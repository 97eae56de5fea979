"""For which values of one parameter a system is stable."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from time import monotonic

from exactstab.analysis.budgets import read_effort, with_deadline
from exactstab.analysis.budgets import within as in_time
from exactstab.analysis.certify import require_any_system
from exactstab.analysis.parameters import (
    default_span,
    family_over,
    parameters_of,
    read_parameter,
    require_only_free,
)
from exactstab.analysis.readings import other_reading, with_reason
from exactstab.model import limits
from exactstab.model.errors import InputError, located
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.members import system_of
from exactstab.model.ranges import ENDLESS, RangeFinding, Span, written
from exactstab.model.system import System
from exactstab.prover.effort import DEFAULT_MAX_ARCS, DEFAULT_MAX_BITS
from exactstab.prover.families.gains import slides_along_boundary
from exactstab.prover.families.ranges import decide_range
from exactstab.prover.families.spans import Search
from exactstab.readers.values.scalars import read_integer, read_rational
from exactstab.report.text.range_result import RangeResult, span_text


def stable_range(
    system: System,
    over: str,
    within: Sequence[object] | None = None,
    *,
    digits: int = 12,
    max_bits: int = DEFAULT_MAX_BITS,
    max_arcs: int = DEFAULT_MAX_ARCS,
    timeout: float | None = None,
) -> RangeResult:
    """Intervals of `over` on which the system is proved stable, or not, for every single value.

    `over` is one of the system's `parameters`, or "alpha", "h", "weight", "memory" or "gain" (k
    in 1 + k·G, or in A - k·B·K). What lies between the intervals is undecided and narrower than
    10^-digits, unless the result has a `reason`. `within` defaults to the parameter's interval, or
    else from 0 to ten times its value; to the whole domain of an order, a weight or a memory; for h
    to h/100..100h, and for the gain to 0..10. When `timeout` runs out, what is proved is kept.
    """
    require_any_system(system)
    with located("over"):
        over = read_parameter(system, over)
    require_only_free(system, [over])
    is_named = over in parameters_of(system)
    with located("within"):
        span = _default_span(system, over) if within is None else _read_span(within, over, is_named)
    if over == "weight" and system.excess and not is_named:
        if system.operator.is_approximation or span[1] == 1:
            raise InputError(
                "tf: it is improper, and the poles that this brings move with the weight; only "
                "infinite memory and weights under 1 are covered"
            )
        system = system.with_operator(weight=min(system.operator.weight, span[1]))
    with located("digits"):
        digits = read_integer(digits, 1, 200)
    if over == "memory" and system.operators[0].memory is None:
        system = _with_finite_memory(system)
    effort = with_deadline(read_effort("auto", max_bits, max_arcs), timeout)
    work = partial(_range_as_stored, system, Search(over, span, digits, effort))
    other, finding = in_time(timeout, work, lambda reason: (None, RangeFinding([], [], [], reason)))
    return RangeResult(other or system, over, span, finding)


def _with_finite_memory(system: System) -> System:
    """Formulas are checked anew, since a finite operator takes no root of a sum."""
    cut = system.with_operator(memory=1)
    if cut.equation is None:
        return cut
    anew = system_of(cut.equation)
    return replace(anew, notes=cut.notes, computed=cut.computed, stand_ins=cut.stand_ins)


def _follows_poles(system: System, search: Search) -> bool:
    if search.over in parameters_of(system) or not (system.is_plain and system.has_one_order):
        return False
    return search.over != "gain" or (bool(system.K) and not slides_along_boundary(system, search))


def _decide(system: System, search: Search) -> RangeFinding:
    """By following the f-poles where the system has them, or else by runs of lengths or boxes."""
    over = search.over
    if _follows_poles(system, search):
        return decide_range(system, search)
    if over == "memory":
        from exactstab.prover.families.memories import decide_memories  # As for the boxes.

        return decide_memories(system, search)

    from exactstab.prover.boxes.ranges import decide_by_boxes  # Plain systems start faster.

    equation = family_over(system, {over: search.within}, search.tolerance / 8)[0]
    return decide_by_boxes(equation, search)


def _range_as_stored(system: System, search: Search) -> tuple[System | None, RangeFinding]:
    """The finding, and the stored reading of computed floats if it is about that one.

    The decimals stand if the bits are decided throughout, and nowhere the other way.
    """
    if not system.computed.keys() - {search.over}:
        return None, _decide(system, search)
    deadline = search.effort.deadline
    half_time = replace(search.effort, deadline=deadline and (monotonic() + deadline) / 2)
    # A search gathers what it has settled, and none of that holds for another system.
    as_decimal = _decide(system, replace(search, effort=half_time, settled=[]))
    stored = other_reading(system)
    as_stored = _decide(stored, search)
    opposed = _overlap(as_decimal.stable, as_stored.not_stable, search.over) or _overlap(
        as_decimal.not_stable, as_stored.stable, search.over
    )
    if not opposed and not as_stored.reason:
        return None, as_decimal
    spans = ", ".join(span_text(written(span, search.over)) for span in as_decimal.stable)
    difference = f"Their shortest decimals are proved stable for {search.over}: {spans or 'none'}."
    return with_reason(stored, system, difference), as_stored


def _overlap(first: list[Span], second: list[Span], over: str) -> bool:
    """Whether a value lies in both. Runs of memory lengths leave out their upper end."""
    shared = [(max(a, c), min(b, d)) for a, b in first for c, d in second]
    return any(low < high or (low == high and over != "memory") for low, high in shared)


def _default_span(system: System, over: str) -> Span:
    if over in parameters_of(system):
        return default_span(system, over)
    h = system.operators[0].h
    return {
        "alpha": (ZERO, Fraction(2)),
        "memory": (ONE, ENDLESS),
        "h": (h / 100, h * 100),
        "weight": (ZERO, ONE),
        "gain": (ZERO, Fraction(10)),
    }[over]


def _read_span(within: Sequence[object], over: str, is_named: bool) -> Span:
    if isinstance(within, str) or not hasattr(within, "__len__") or len(within) != 2:
        raise InputError("give the two ends, low and high")
    if over == "memory":
        first = read_integer(within[0], 1, limits.MEMORY)
        endless = str(within[1]).lower() in ("none", "inf", "infinity")
        last = ENDLESS if endless else Fraction(read_integer(within[1], first, limits.MEMORY) + 1)
        return Fraction(first), last
    low, high = read_rational(within[0]), read_rational(within[1])
    if low >= high:
        raise InputError("the low end must be below the high end")
    most = {"alpha": 2, "weight": 1}.get(over)
    if over != "gain" and not is_named and (low < 0 or (most is not None and high > most)):
        raise InputError(f"{over} cannot be negative" + f" or above {most}" * (most is not None))
    return low, high
