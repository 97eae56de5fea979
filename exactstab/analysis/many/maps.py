"""Proved verdicts on a grid of two parameters."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import islice, product
from typing import TYPE_CHECKING, Any, NamedTuple

from exactstab.analysis.budgets import read_effort, read_timeout
from exactstab.analysis.certify import require_any_system, require_one_system
from exactstab.analysis.many.batch import DEFAULT_TIMEOUT
from exactstab.analysis.many.parallel import Job, in_order
from exactstab.analysis.papers.norms import norm_condition
from exactstab.analysis.parameters import SETTINGS, require_setting
from exactstab.analysis.readings import other_reading, with_reason
from exactstab.model.errors import InputError, located
from exactstab.model.exact.digits import exact_text
from exactstab.model.finding import Verdict
from exactstab.model.system import System
from exactstab.pickles import pickled_by_kind
from exactstab.prover.decide import decide
from exactstab.prover.effort import DEFAULT_MAX_ARCS, DEFAULT_MAX_BITS, Effort
from exactstab.readers import sources
from exactstab.readers.values.scalars import read_choice, read_rational
from exactstab.report.text.layout import Printable, plural
from exactstab.runtime.progress import progress

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_VALUES = 1_000


@pickled_by_kind
class Cell(NamedTuple):
    """`norm_condition` is None where that sufficient condition does not apply."""

    x: Fraction
    y: Fraction
    verdict: Verdict
    roots_outside: int | None = None
    norm_condition: bool | None = None


@pickled_by_kind
@dataclass(frozen=True, repr=False)
class StabilityMap(Printable):
    """`cells` runs through all `y` for each `x`. Nothing is claimed between the points."""

    system: System
    x: str
    y: str
    cells: tuple[Cell, ...]

    def to_csv(self) -> str:
        lines = [f"{self.x},{self.y},verdict,roots_outside,norm_condition"]
        for x, y, *rest in self.cells:
            lines.append(
                ",".join(
                    [
                        exact_text(x),
                        exact_text(y),
                        *("" if v is None else str(v).lower() for v in rest),
                    ]
                )
            )
        return "\n".join(lines) + "\n"

    def plot(self, ax: Axes | None = None) -> Axes:
        from exactstab.report.plots.grid import draw_grid

        return draw_grid(self.x, self.y, self.cells, ax)

    def __str__(self) -> str:
        counts = {
            verdict: sum(cell.verdict is verdict for cell in self.cells) for verdict in Verdict
        }
        found = ", ".join(f"{count:,} {verdict}" for verdict, count in counts.items() if count)
        return f"{plural(len(self.cells), 'point')} of {self.x} and {self.y}: {found}"


def stability_map(
    system: System,
    x: tuple[str, Iterable[object]],
    y: tuple[str, Iterable[object]],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    max_bits: int = DEFAULT_MAX_BITS,
    max_arcs: int = DEFAULT_MAX_ARCS,
    timeout: float | None = DEFAULT_TIMEOUT,
) -> StabilityMap:
    """Certify each point of a grid. An axis is a name with its values.

    The name is one of the system's `parameters`, or else alpha, memory, h, weight or gain.
    """
    require_any_system(system)
    keys = system.to_dict()
    (x_name, x_values), (y_name, y_values) = _read_axis(system, "x", x), _read_axis(system, "y", y)
    if x_name == y_name:
        raise InputError("x and y: they must be different parameters")
    if system.equation is not None:
        # A delay may be valid at both ends of an axis and yet not between them.
        for point in product(x_values, y_values):
            with located(
                f"at {x_name} = {exact_text(point[0])}, {y_name} = {exact_text(point[1])}"
            ):
                require_one_system(_at(keys, dict(zip((x_name, y_name), point))))
    readings = [keys]
    if system.computed.keys() - {x_name, y_name}:
        readings.append(other_reading(system).to_dict())
    work = partial(_certify, readings, (x_name, y_name), read_effort("auto", max_bits, max_arcs))
    job = Job(work, _undecided, read_timeout(timeout))
    points, cells, overruled = list(product(x_values, y_values)), list[Cell](), list[str]()
    for cell, as_decimal in in_order(job, points, workers, scheduler):
        cells.append(cell)
        if as_decimal is not cell.verdict:
            overruled.append(
                f"at {x_name} = {exact_text(cell.x)}, {y_name} = {exact_text(cell.y)} it is "
                f"{cell.verdict} for the bits and {as_decimal} for the decimals"
            )
        progress("certifying the grid", len(cells) / len(points))
    if overruled:
        difference = (
            "Their stored bits and their shortest decimals differ in verdict at "
            f"{plural(len(overruled), 'point')}: {overruled[0]}."
        )
        system = with_reason(other_reading(system), system, difference)
    return StabilityMap(system, x_name, y_name, tuple(cells))


def _read_axis(
    system: System, label: str, axis: tuple[str, Iterable[object]]
) -> tuple[str, list[Fraction]]:
    with located(label):
        keys, name = system.to_dict(), axis[0]
        named = tuple(keys.get("parameters", ()))
        if name not in named:
            name = read_choice(name, (*SETTINGS, *named))
        if name not in named:
            require_setting(system, name)
        values = [read_rational(value) for value in islice(axis[1], MOST_VALUES + 1)]
        if not 0 < len(values) <= MOST_VALUES:
            raise InputError(f"must have from 1 to {MOST_VALUES:,} values")
        if name == "memory" and any(value.denominator != 1 for value in values):
            raise InputError("memory lengths must be integers")
        for value in (min(values), max(values)) if system.equation is None else ():
            _at(keys, {name: value})
    return name, sorted(set(values))


def _at(keys: dict[str, Any], values: dict[str, Fraction]) -> System:
    named = keys.get("parameters", {})
    changes: dict[str, Any] = {name: value for name, value in values.items() if name not in named}
    if named:
        changes["parameters"] = {name: values.get(name, old) for name, old in named.items()}
    if "gain" in changes:
        gain = exact_text(changes.pop("gain"))
        if "tf" in keys:
            changes["controller"] = f"({gain})*({keys.get('controller', 1)})"
        else:
            changes["K"] = [[f"({gain})*({entry})" for entry in row] for row in keys["K"]]
    return sources.system(**keys | changes)


def _undecided(point: tuple[Fraction, Fraction], reason: str) -> tuple[Cell, Verdict]:
    return Cell(*point, Verdict.UNDECIDED), Verdict.UNDECIDED


def _certify(
    readings: list[dict[str, Any]],
    names: tuple[str, str],
    effort: Effort,
    point: tuple[Fraction, Fraction],
) -> tuple[Cell, Verdict]:
    """The cell, and the verdict of the decimals. A second reading is of the stored bits."""
    systems = [_at(keys, dict(zip(names, point))) for keys in readings]
    counts = [decide(system, effort).count for system in systems]
    deciding = 0 if counts[0].verdict is counts[-1].verdict else -1
    system, count, holds = systems[deciding], counts[deciding], None
    if system.is_plain and system.A and system.has_one_order and system.operator.is_forward:
        holds = norm_condition(system).holds
    return Cell(*point, count.verdict, count.roots_outside, holds), counts[0].verdict
