"""A stable range: a row of bars for each verdict, along the parameter."""

from fractions import Fraction
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, NullFormatter

from exactstab.model.formulas.ring import names_of
from exactstab.model.members import equation_of
from exactstab.report.plots.contours import require_drawable
from exactstab.report.plots.marks import RED, STABLE_SHADE, legend_below
from exactstab.report.plots.names import title_of
from exactstab.report.text.equation import gain_symbol
from exactstab.report.text.range_result import RangeResult, span_text

_SPANS_LISTED = 6
_AXIS_LABELS = {
    "alpha": "order α",
    "memory": "memory length J",
    "h": "sampling period h",
    "weight": "weight a",
}
_ROWS: dict[str, dict[str, Any]] = {
    "stable": {"facecolor": STABLE_SHADE},
    "not stable": {"facecolor": RED},
    "undecided": {"facecolor": "white", "hatch": "///"},
}


def draw_range(ax: Axes, result: RangeResult) -> None:
    """A bar has an outline, so it shows however narrow it is. An endless one ends in an arrow."""
    is_memory = result.over == "memory"
    found = zip(_ROWS, (result.stable, result.not_stable, result.undecided))
    rows = {name: spans for name, spans in found if spans or name != "undecided"}
    ends = [end for spans in rows.values() for span in spans for end in span if end is not None]
    require_drawable(max(map(abs, ends)))
    first, last = result.within
    pad = 0.5 * is_memory  # The bar of a length J runs from J - 1/2 to J + 1/2.
    left, right = float(first) - pad, 10.0 * max(*ends, 10) if last is None else float(last) + pad

    handles: list[Artist] = []
    for row, (name, spans) in enumerate(rows.items()):
        style: dict[str, Any] = _ROWS[name] | {"edgecolor": "black", "linewidth": 0.8}
        for low, high in spans:
            start, stop = float(low) - pad, right if high is None else float(high) + pad
            ax.barh(row, stop - start, 0.6, start, **style)
            if high is None:
                ax.plot(right, row, marker=9, markersize=11, color="black", clip_on=False)
        texts = [span_text(list(span)) if is_memory else _rounded(*span) for span in spans]
        if len(texts) > _SPANS_LISTED:
            texts[_SPANS_LISTED - 2 : -1] = ["..."]
        handles.append(Patch(label=f"{name}: {'; '.join(texts) or 'nowhere'}", **style))

    if result.over in ("memory", "h") and left > 0 and right > 50 * left:
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
    elif is_memory:
        ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    if left < right:
        ax.set_xlim(left, right)
    ax.set_yticks(range(len(rows)), list(rows))
    ax.set(ylim=(len(rows) - 0.4, -0.6), xlabel=_axis_label(result))
    ax.set_title(title_of(result.system.operators, _unfixed_keys(result)))
    ax.set_box_aspect(0.3)
    notes = ["ends are rounded to 6 digits"] * (not is_memory)
    legend_below(ax, handles, [*notes, result.reason] if result.reason else notes)


def _axis_label(result: RangeResult) -> str:
    equation = equation_of(result.system)
    if result.over in equation.nominal:
        return result.over
    if result.over != "gain":
        return _AXIS_LABELS[result.over]
    if gain_symbol(equation) != "k":
        return "gain"
    return "gain k in 1 + kG" if equation.feedback else "gain k in A − kBK"


def _unfixed_keys(result: RangeResult) -> list[str]:
    """The operator's keys that have no one value over the range, so that no title may give one."""
    equation, over = result.system.equation, result.over
    if equation is None:
        return [over]
    values = {"alpha": equation.orders, "h": [equation.h], "weight": [equation.weight]}
    keys = [key for key, own in values.items() if any(over in names_of(each) for each in own)]
    keys += ["alpha"] * (not equation.orders)  # The text of a function has many orders.
    return keys if over in equation.nominal else [over, *keys]


def _rounded(low: Fraction, high: Fraction) -> str:
    start, stop = f"{float(low):.6g}", f"{float(high):.6g}"
    return f"near {start}" if start == stop else f"{start} to {stop}"
