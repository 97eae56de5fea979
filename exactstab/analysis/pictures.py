"""Pictures. Contours are drawn in floating point; the side of every mark is proved.

The drawing modules load NumPy and matplotlib, so each is imported only once there are Axes.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, TypedDict, Unpack

from exactstab.analysis.budgets import read_effort, within
from exactstab.analysis.certify import certify, require_one_system, require_system
from exactstab.analysis.parameters import require_setting
from exactstab.analysis.zeros import has_f_zeros, zeros
from exactstab.model.errors import InputError, located
from exactstab.model.finding import Site, Verdict
from exactstab.model.members import equation_of
from exactstab.model.operators import Operator, Scheme, operator_of
from exactstab.model.system import System
from exactstab.prover.blocks import irreducible_blocks
from exactstab.prover.effort import DEFAULT_MAX_ARCS, DEFAULT_MAX_BITS
from exactstab.readers.systems.operators import read_orders
from exactstab.report.plots.figures import TALL, new_axes
from exactstab.report.plots.marks import Layer, Mark, are_decided, centre_of
from exactstab.report.plots.names import names_of, reading_remark
from exactstab.report.text.range_result import RangeResult
from exactstab.report.text.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SOLID_ORDERS = tuple(Fraction(k, 10) for k in range(1, 20))


class Budgets(TypedDict, total=False):
    """As for `certify`. They hold for each proof that a picture needs."""

    max_bits: int
    max_arcs: int
    timeout: float | None


def plot(system: System, ax: Axes | None = None, **budgets: Unpack[Budgets]) -> Axes:
    """The picture that suits the model. Every system that `certify` takes has one.

    That is the region where there are f-poles, and otherwise the Nyquist curve.
    """
    require_one_system(system)
    axes = new_axes(ax)
    show_best(system, axes, ax is None, **budgets)
    return axes


def plot_nyquist(system: System, ax: Axes | None = None, **budgets: Unpack[Budgets]) -> Axes:
    """A closed loop's L round -1, with its proved margins marked.

    For any other model, the characteristic function on the boundary, round 0.
    """
    require_one_system(system)
    ax = new_axes(ax, size=TALL)
    show_curve(system, "nyquist", ax, **budgets)
    return ax


def plot_bode(system: System, ax: Axes | None = None, **budgets: Unpack[Budgets]) -> Axes:
    """The curve of `plot_nyquist` against the frequency.

    The Axes that are returned show the modulus. Their lower half goes to new Axes for the phase.
    """
    require_one_system(system)
    ax = new_axes(ax, size=TALL)
    show_curve(system, "bode", ax, **budgets)
    return ax


def plot_region(
    *systems: System,
    ax: Axes | None = None,
    labels: Sequence[str] | None = None,
    marks: bool = True,
    **budgets: Unpack[Budgets],
) -> Axes:
    """The stable region, with the f-poles and f-zeros marked by their proved side.

    Several systems are overlaid, and the region that is stable for all of them is shaded.
    `labels` replaces their names in the legend. Without `marks`, only the operators are used.
    Raises InputError for coupled states of different orders, which have no f-poles.
    """
    return show_region(region_layers(systems, labels, marks, **budgets), ax)


def plot_solid(
    system: System | None = None,
    alphas: Iterable[object] = SOLID_ORDERS,
    ax: Axes | None = None,
    **budgets: Unpack[Budgets],
) -> Axes:
    """The stability solid: the contour at each of `alphas`, stacked on 3D Axes.

    The operator is that of `system`, whose f-poles are marked at each order, or else FD.
    """
    return show_solid(solid_layers(system, alphas, **budgets), ax)


def plot_roots(system: System, ax: Axes | None = None, **budgets: Unpack[Budgets]) -> Axes:
    """The certified roots in the s- or z-plane.

    A finite operator shows all its roots, and any other model those that `roots` lists.
    """
    require_one_system(system)
    ax = new_axes(ax)
    show_roots(system, ax, **budgets)
    return ax


def plot_range(result: RangeResult, ax: Axes | None = None) -> Axes:
    """The intervals of a `stable_range` result, as a row of bars for each verdict."""
    if not isinstance(result, RangeResult):
        raise InputError(f"expected a result of stable_range, found {type(result).__name__}")
    ax = new_axes(ax)
    from exactstab.report.plots.range import draw_range

    draw_range(ax, result)
    return ax


def show_best(system: System, ax: Axes, may_resize: bool, **budgets: Unpack[Budgets]) -> bool:
    """Draws what `plot` does, and tells whether all its proofs were finished."""
    with suppress(InputError):  # The model has no f-poles, or none that floats can hold.
        layers = region_layers([system], **budgets)
        show_region(layers, ax)
        return are_decided(layers)
    if may_resize:
        ax.figure.figure.set_size_inches(TALL)
    return show_curve(system, "nyquist", ax, **budgets)


def show_curve(system: System, kind: str, ax: Axes, **budgets: Unpack[Budgets]) -> bool:
    """Draws "nyquist" or "bode", and tells whether all its proofs were finished."""
    from exactstab.analysis.curves import curve_of
    from exactstab.report.plots.bode import draw_bode
    from exactstab.report.plots.nyquist import draw_nyquist

    curve = curve_of(system, **budgets)
    (draw_bode if kind == "bode" else draw_nyquist)(ax, curve)
    return curve.is_decided


def show_roots(system: System, ax: Axes, **budgets: Unpack[Budgets]) -> bool:
    """Draws the roots, and tells whether all the proofs were finished."""
    from exactstab.analysis.root_pictures import root_picture
    from exactstab.report.plots.roots import draw_roots

    picture = root_picture(system, **budgets)
    draw_roots(ax, picture)
    return picture.is_decided


def show_region(layers: Sequence[Layer], ax: Axes | None) -> Axes:
    ax = new_axes(ax)
    from exactstab.report.plots.region import draw_region

    draw_region(ax, layers)
    return ax


def show_solid(layers: Sequence[Layer], ax: Axes | None) -> Axes:
    ax = new_axes(ax, "3d")
    from exactstab.report.plots.solid import draw_solid

    draw_solid(ax, layers)
    return ax


def region_layers(
    systems: Sequence[System],
    labels: Sequence[str] | None = None,
    marks: bool = True,
    **budgets: Unpack[Budgets],
) -> list[Layer]:
    """A layer for each operator of each system, named by what tells it from the others."""
    if not systems:
        raise InputError("give at least one system to draw")
    if labels is not None and (isinstance(labels, str) or len(labels) != len(systems)):
        raise InputError("labels: give a list with one label for each system")
    owned = []
    for number, system in enumerate(systems):
        _require_f_poles(system)
        bare = [Layer("", operator) for operator in dict.fromkeys(system.operators)]
        owned += [(number, layer) for layer in (_marked(system, budgets) if marks else bare)]
    names = names_of([layer.operator for _, layer in owned])
    layers = []
    for (number, layer), name in zip(owned, names):
        if labels is not None:
            name = f"{labels[number]}" + f", {name}" * (not systems[number].has_one_order)
        elif len(set(names)) < len(names):
            name = f"system {number + 1}" + f", {name}" * bool(name)
        layers.append(replace(layer, name=name))
    return layers


def solid_layers(
    system: System | None, alphas: Iterable[object] = SOLID_ORDERS, **budgets: Unpack[Budgets]
) -> list[Layer]:
    with located("alphas"):
        is_lazy = isinstance(alphas, range) or hasattr(alphas, "__next__")
        orders = sorted(set(read_orders(list(alphas) if is_lazy else alphas)))
    if system is None:
        return [Layer("", operator_of(Scheme.FORWARD, alpha=order)) for order in orders]
    _require_f_poles(system)
    require_setting(system, "alpha")
    if not system.has_one_order:
        raise InputError("alpha: a solid needs one order for all states")
    plain = replace(system, C=(), D=())  # A solid shows no f-zeros.
    return [_marked(plain.with_operator(alpha=order), budgets)[0] for order in orders]


def _require_f_poles(system: System) -> None:
    require_one_system(system)
    if system.is_plain and system.has_one_order:
        return
    blocks: Iterable[Sequence[int]]
    if system.equation is None or system.is_plain:
        blocks = irreducible_blocks(system.closed_loop())
    else:
        from exactstab.prover.roots.constants import state_blocks  # Plain systems start faster.

        if not system.features.startswith("constants"):
            require_system(system)
        blocks = (states for states, _ in state_blocks(system.equation.resolved))
    for states in blocks:
        if len({system.operators[state] for state in states}) > 1:
            raise InputError(
                "alpha: coupled states of different orders have no f-poles and no stable region; "
                "their roots can be drawn, with --kind roots"
            )


def _marked(system: System, budgets: Budgets) -> list[Layer]:
    result = certify(system, **budgets)
    prefix = "" if system.operators[0].is_plain_z else "f-"
    found: dict[Operator, list[Mark]] = {}
    sites, reason = result._finding.sites, result.reason
    if not system.is_plain:
        sites, reason = _with_constants(result, budgets)
    for site in sites:
        mark = Mark(prefix + "pole", centre_of(site.square), site.count.verdict)
        found.setdefault(site.operator, []).append(mark)
    if not system.has_one_order:
        notes = tuple(filter(None, [reason, reading_remark(system, result.system)]))
        return [
            Layer("", operator, tuple(found.get(operator, ())), _worst(found.get(operator)), notes)
            for operator in dict.fromkeys(system.operators)
        ]

    operator, remarks = system.operator, [reason, reading_remark(system, result.system)]
    marks = found.pop(operator, [])
    missing = system.is_plain and (bool(found) or result._finding.partly_located)
    has_channels = _has_channels(system)
    if has_channels and not has_f_zeros(system):
        remarks.append(f"{prefix}zeros are not drawn; `zeros` gives the phase")
    elif has_channels:
        try:
            listed = zeros(result.system, **budgets)
        except InputError:
            remarks.append(f"{prefix}zeros are not drawn; `zeros` says why")
        else:
            if missing and listed.poles:
                missing = False
                marks = [Mark(prefix + "pole", centre_of(p._square), p.side) for p in listed.poles]
            marks += [Mark(prefix + "zero", centre_of(p._square), p.side) for p in listed.zeros]
            remarks.append(listed.reason)
    if missing and not marks and not result.reason:
        raise InputError(
            "tf: its degree in the base order is too high for f-poles to be located, so there are "
            "none to draw; `certify` gives its verdict"
        )
    sides = {mark.side for mark in marks if mark.kind.endswith("pole")}
    is_explained = result.verdict is Verdict.STABLE or sides & {result.verdict, Verdict.UNDECIDED}
    if missing:
        remarks.append(f"some roots were counted without locating {prefix}poles")
    elif has_channels and not (is_explained or reason):
        remarks.append(f"the verdict comes from the {prefix}pole at infinity of an improper tf")
    return [Layer("", operator, tuple(marks), result.verdict, tuple(filter(None, remarks)))]


def _has_channels(system: System) -> bool:
    equation = equation_of(system)
    has_tf = equation.tf is not None and not equation.is_characteristic
    return has_tf or bool(equation.matrix("B") and equation.matrix("C"))


def _with_constants(result: Result, budgets: Budgets) -> tuple[tuple[Site, ...], str | None]:
    """The f-poles, which the proof did not locate, and what ran out on the way to either."""
    from exactstab.prover.roots.constants import f_poles

    limits = budgets.get("max_bits", DEFAULT_MAX_BITS), budgets.get("max_arcs", DEFAULT_MAX_ARCS)
    effort = read_effort("auto", *limits)

    def work() -> tuple[tuple[Site, ...], str | None]:
        sites = tuple(f_poles(result.system, effort))
        is_open = not all(site.count.complete for site in sites)
        return sites, result.reason or ("an f-pole's side is not proved" if is_open else None)

    return within(budgets.get("timeout"), work, lambda reason: ((), reason))


def _worst(marks: Sequence[Mark] | None) -> Verdict:
    sides = {mark.side for mark in marks or ()}
    order = (Verdict.UNSTABLE, Verdict.UNDECIDED, Verdict.MARGINAL, Verdict.STABLE)
    return next((side for side in order if side in sides), Verdict.UNDECIDED)
