"""`exactstab plot`."""

import re
from collections.abc import Sequence
from itertools import product
from math import prod
from typing import TYPE_CHECKING, Any

import click

from exactstab.analysis import pictures
from exactstab.analysis.ranges import stable_range
from exactstab.cli.notes import print_notes
from exactstab.cli.options import budget_options, budgets_from, system_from, system_options
from exactstab.cli.progress import showing_progress
from exactstab.cli.questions import VariedName, varied
from exactstab.cli.status import Status
from exactstab.model.errors import InputError, located, quoted
from exactstab.model.system import System
from exactstab.readers.systems.building import Free
from exactstab.readers.systems.states import DEFAULT_SCHEME_NOTE
from exactstab.readers.values.names import canonical_keys
from exactstab.report.plots.figures import TALL, file_axes, picture_format, save_figure
from exactstab.report.plots.marks import are_decided

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_OVERLAID = 24
_RANGE_DIGITS = 8
_SETTING_START = re.compile(r"\s+(?=\w+\s*=)")


@click.command("plot")
@system_options
@click.option("-o", "--output", required=True, metavar="OUT", help="A .png, .svg or .pdf file.")
@click.option(
    "--kind",
    type=click.Choice(
        ("region", "solid", "roots", "nyquist", "bode", "range"), case_sensitive=False
    ),
    help="What to draw.  [default: what suits the model, or range with --over]",
)
@click.option(
    "--compare",
    multiple=True,
    metavar='"KEY=V1,V2 ..."',
    help="Overlay the region for every combination of these values. Repeat it to add more.",
)
@click.option(
    "--over",
    type=VariedName(),
    metavar="NAME",
    help="What a range varies: a parameter, or alpha, memory, h, weight or gain.",
)
@click.option("--within", nargs=2, metavar="LO HI", help="The values that a range covers.")
@budget_options
def command(
    output: str,
    kind: str | None,
    compare: tuple[str, ...],
    over: str | None,
    within: tuple[str, str] | None,
    **options: Any,
) -> Status:
    """Draw the stable region, the roots, a Nyquist or Bode curve, a solid or a range.

    \b
    Examples:
      exactstab plot examples/plant.toml -o plant.png
      exactstab plot examples/loop.toml -o loop.png --kind bode
      exactstab plot examples/borderline.toml -o three.svg \\
          --compare memory=inf,20 --compare "memory=20 normalized=true"
      exactstab plot examples/borderline.toml -o lengths.pdf --over memory
    """
    kind = kind or ("range" if over else "region" if compare else None)
    if compare and kind != "region":
        raise InputError("--compare goes only with --kind region")
    if (over or within) and kind != "range":
        raise InputError("--over and --within go only with --kind range, which needs --over")
    if kind == "range" and not over:
        raise InputError("--kind range needs --over")
    picture_format(output)
    ax, budgets = file_axes("3d" if kind == "solid" else None), budgets_from(options)

    with showing_progress():
        if over:
            system = _read(options, varied(over, within))
            result = stable_range(system, over, within, digits=_RANGE_DIGITS, **budgets)
            save_figure(pictures.plot_range(result, ax), output)
            return Status.UNDECIDED if result.reason else Status.PROVED
        is_decided = _draw(kind, ax, compare, options)
    save_figure(ax, output)
    return Status.PROVED if is_decided else Status.UNDECIDED


def _draw(kind: str | None, ax: "Axes", compare: Sequence[str], options: dict[str, Any]) -> bool:
    """Whether all the proofs that the picture needs were finished."""
    budgets = budgets_from(options)
    if kind is None:
        return pictures.show_best(_read(options), ax, may_resize=True, **budgets)
    if kind == "roots":
        return pictures.show_roots(_read(options), ax, **budgets)
    if kind in ("nyquist", "bode"):
        ax.figure.figure.set_size_inches(TALL)
        return pictures.show_curve(_read(options), kind, ax, **budgets)
    if kind == "region":
        systems = [_read(options | changes) for changes in _variants(compare)]
        layers = pictures.region_layers(systems, **budgets)
        pictures.show_region(layers, ax)
    else:
        layers = pictures.solid_layers(_read(options, free=["alpha"]), **budgets)
        pictures.show_solid(layers, ax)
    return are_decided(layers)


def _read(options: dict[str, Any], free: Free = ()) -> System:
    system = system_from(options, free)
    # The title of every picture names the scheme.
    print_notes(note for note in system.notes if note != DEFAULT_SCHEME_NOTE)
    return system


def _variants(compare: Sequence[str]) -> list[dict[str, object]]:
    """The keys to lay over the system, once for each contour."""
    variants: list[dict[str, object]] = []
    with located("--compare"):
        for text in compare:
            settings = [setting.partition("=") for setting in _SETTING_START.split(text.strip())]
            lists = [[value.strip() for value in _values(listed)] for _, _, listed in settings]
            if not all(map(all, lists)):
                raise InputError(f"expected KEY=V1,V2,..., found {quoted(text)}")
            if len(variants) + prod(map(len, lists)) > _MOST_OVERLAID:
                raise InputError(f"at most {_MOST_OVERLAID} systems can be overlaid")
            names = [name for name, _, _ in settings]
            variants += [canonical_keys(zip(names, values)) for values in product(*lists)]
    return variants or [{}]


def _values(text: str) -> list[str]:
    """Split at the commas outside brackets, so that a value may be a matrix or a list."""
    values, depth = [""], 0
    for character in text:
        depth += (character in "[(") - (character in "])")
        if character == "," and not depth:
            values.append("")
        else:
            values[-1] += character
    return values
