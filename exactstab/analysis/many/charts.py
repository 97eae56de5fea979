"""Verdicts that hold on whole cells of a rectangle of two parameters."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from exactstab.analysis.budgets import read_effort, with_deadline
from exactstab.analysis.certify import require_any_system
from exactstab.analysis.many.chart_result import Axis, Chart
from exactstab.analysis.many.parallel import Job, in_order
from exactstab.analysis.parameters import (
    family_over,
    parameters_of,
    read_parameter,
    require_only_free,
)
from exactstab.model.errors import InputError, located
from exactstab.model.exact.digits import magnitude, ten_to
from exactstab.model.members import equation_of
from exactstab.model.system import System
from exactstab.prover.boxes.charts import Batch, decide_chart, refined
from exactstab.prover.effort import DEFAULT_MAX_ARCS, DEFAULT_MAX_BITS
from exactstab.readers.values.scalars import read_integer, read_rational

# Fewer batches than this are done before a pool of processes has started.
_LEAST_SPREAD = 6
_DECIMALS_NOTE = (
    "Some floats have so many digits that they look computed. This chart is about their shortest "
    'decimals; floats = "binary" asks for their stored bits.'
)


def chart(
    system: System,
    x: Sequence[object],
    y: Sequence[object],
    *,
    undecided: object = 0.02,
    workers: int | None = None,
    scheduler: str | None = None,
    max_bits: int = DEFAULT_MAX_BITS,
    max_arcs: int = DEFAULT_MAX_ARCS,
    timeout: float | None = None,
) -> Chart:
    """Cells on which the system is proved stable, or not, at every point.

    `x` and `y` are (name, low, high), where the name is one of the system's `parameters`, or
    "alpha", "h", "weight" or "gain". Cells are refined along the border until less than the share
    `undecided` of the area is left. When `timeout` runs out, what is proved is kept.
    """
    require_any_system(system)
    axes = _read_axis(system, "x", x), _read_axis(system, "y", y)
    if axes[0].name == axes[1].name:
        raise InputError(f"both axes are {axes[0].name}; a chart needs two parameters")
    require_only_free(system, [axis.name for axis in axes])
    with located("undecided"):
        share = _read_share(undecided)
    with located("workers"):
        workers = None if workers is None else read_integer(workers, 1, 1024)
    effort = with_deadline(read_effort("auto", max_bits, max_arcs), timeout)
    sliver = ten_to(magnitude(min(axis.high - axis.low for axis in axes) * share) - 3)
    spans = {axis.name: (axis.low, axis.high) for axis in axes}
    equation, names = family_over(system, spans, sliver)
    # The slivers count as undecided too.
    is_whole = [equation.box[name] for name in names] == list(spans.values())
    aim = share if is_whole else share * Fraction(99, 100)
    found = decide_chart(equation, aim, effort, partial(_spread, workers, scheduler))
    cells: dict[str, list[tuple[Fraction, ...]]] = {"stable": [], "not_stable": [], "undecided": []}
    for piece in found.pieces:
        cells[piece.verdict].append((*piece.box[names[0]], *piece.box[names[1]]))
    if system.computed:
        system = replace(system, notes=(*system.notes, _DECIMALS_NOTE))
    return Chart(system, *axes, cells["stable"], cells["not_stable"], found.steps, found.reason)


def _read_share(given: object) -> Fraction:
    if isinstance(given, str) and given.endswith("%"):
        share = read_rational(given[:-1]) / 100
    else:
        share = read_rational(given)
    if not 0 < share < 1:
        raise InputError("must be a share of the area between 0 and 1, such as 0.02 or 2%")
    return share


def _read_axis(system: System, key: str, given: Sequence[object]) -> Axis:
    with located(key):
        parts = [] if isinstance(given, str) or not isinstance(given, Sequence) else list(given)
        if len(parts) == 2 and hasattr(parts[1], "__len__") and not isinstance(parts[1], str):
            parts[1:] = parts[1]  # type: ignore[call-overload]
        if len(parts) != 3:
            raise InputError("give (name, low, high)")
        name = read_parameter(system, parts[0])
        if name == "memory" and name not in parameters_of(system):
            raise InputError("a memory is a whole number, so it has no cells; use map")
        low, high = read_rational(parts[1]), read_rational(parts[2])
        if low >= high:
            raise InputError("the low end must be below the high end")
    return Axis(name, low, high, None if name in system.stand_ins else _nominal(system, name))


def _nominal(system: System, name: str) -> Fraction:
    operator = system.operators[0]
    own = {"alpha": operator.alpha, "h": operator.h, "weight": operator.weight, "gain": Fraction(1)}
    return (own | equation_of(system).nominal)[name]


def _spread(workers: int | None, scheduler: str | None, batches: list[Batch]) -> Iterable[Batch]:
    if scheduler is None and (workers == 1 or len(batches) < _LEAST_SPREAD):
        return map(refined, batches)
    return in_order(Job(refined, _given_up, None), batches, workers, scheduler)


def _given_up(batch: Batch, reason: str) -> Batch:
    return replace(batch, reason=reason)
