"""For which values of one parameter a system is stable."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from exactstab.analysis.budgets import read_effort
from exactstab.analysis.budgets import within as in_time
from exactstab.analysis.certify import require_system
from exactstab.analysis.readings import other_reading, with_reason
from exactstab.model import limits
from exactstab.model.errors import InputError, located
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.ranges import ENDLESS, RangeFinding, Span, written
from exactstab.model.system import System
from exactstab.prover.effort import DEFAULT_MAX_ARCS, DEFAULT_MAX_BITS
from exactstab.prover.families.ranges import decide_range
from exactstab.prover.families.spans import Search
from exactstab.readers.values.scalars import read_choice, read_integer, read_rational
from exactstab.report.text.range_result import RangeResult, span_text

PARAMETERS = ("alpha", "memory", "h", "weight", "gain")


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

    `over` is "alpha", "h", "weight", "gain" (k in A - k·B·K) or "memory". What lies between the
    intervals is undecided and narrower than 10^-digits, unless the result has a `reason`.
    `within` defaults to the whole domain; for h to h/100..100h, and for the gain to 0..10.
    """
    require_system(system)
    with located("over"):
        over = read_choice(over, PARAMETERS)
        require_parameter(system, over)
    if not system.has_one_order:
        raise InputError("alpha: a range needs one order for all states")
    with located("within"):
        span = _default_span(system, over) if within is None else _read_span(within, over)
    if over == "weight" and system.excess:
        if system.operator.is_approximation or span[1] == 1:
            raise InputError(
                "tf: it is improper, and the poles that this brings move with the weight; only "
                "infinite memory and weights under 1 are covered"
            )
        system = system.with_operator(weight=min(system.operator.weight, span[1]))
    with located("digits"):
        digits = read_integer(digits, 1, 200)
    if over == "memory" and system.operator.memory is None:
        system = system.with_operator(memory=1)
    search = Search(over, span, digits, read_effort("auto", max_bits, max_arcs))
    work = partial(_range_as_stored, system, search)
    other, finding = in_time(timeout, work, lambda reason: (None, RangeFinding([], [], [], reason)))
    return RangeResult(other or system, over, span, finding)


def _range_as_stored(system: System, search: Search) -> tuple[System | None, RangeFinding]:
    """The finding, and the stored reading of computed floats if it is about that one.

    The decimals stand if the bits are decided throughout, and nowhere the other way.
    """
    as_decimal = decide_range(system, search)
    if not system.computed.keys() - {search.over}:
        return None, as_decimal
    stored = other_reading(system)
    # A search gathers what it has settled, and none of that holds for another system.
    as_stored = decide_range(stored, replace(search, settled=[]))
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


def require_parameter(system: System, name: str) -> None:
    if name != "gain" and not system.operators[0].can_vary(name):
        raise InputError(f"scheme '{system.scheme}' has no {name}")
    if name == "gain" and not system.K:
        raise InputError("the gain k in A - k*B*K needs B and K")
    if name == "alpha" and system.tf is not None:
        raise InputError("the orders of a tf are fixed by its text; give A and alpha instead")


def _default_span(system: System, over: str) -> Span:
    h = system.operator.h
    return {
        "alpha": (ZERO, Fraction(2)),
        "memory": (ONE, ENDLESS),
        "h": (h / 100, h * 100),
        "weight": (ZERO, ONE),
        "gain": (ZERO, Fraction(10)),
    }[over]


def _read_span(within: Sequence[object], over: str) -> Span:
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
    if over != "gain" and (low < 0 or (most is not None and high > most)):
        raise InputError(f"{over} cannot be negative" + f" or above {most}" * (most is not None))
    return low, high
