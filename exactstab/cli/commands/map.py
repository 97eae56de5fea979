"""`exactstab map`."""

from fractions import Fraction
from typing import Any

import click

from exactstab.analysis.many.maps import MOST_VALUES, stability_map
from exactstab.analysis.parameters import SETTINGS
from exactstab.cli.notes import print_notes
from exactstab.cli.options import (
    parallel_from,
    parallel_options,
    system_from,
    system_options,
    table_option,
)
from exactstab.cli.output import is_picture, write_table
from exactstab.cli.progress import showing_progress
from exactstab.cli.status import Status
from exactstab.model.errors import InputError, located
from exactstab.model.exact.digits import exact_text
from exactstab.model.extras import require_extra
from exactstab.model.finding import Verdict
from exactstab.readers.values.scalars import read_rational

_AXIS = "NAME=FIRST:STEP:LAST, NAME=FIRST:LAST or NAME=A,B,C"


@click.command("map")
@system_options
@click.option(
    "-x",
    "--x",
    "x",
    required=True,
    metavar="AXIS",
    help=f"{_AXIS}. NAME is alpha, memory, h, weight, gain or a named parameter.",
)
@click.option("-y", "--y", "y", required=True, metavar="AXIS", help="The other axis.")
@table_option
@parallel_options
def command(x: str, y: str, output: str | None, **options: Any) -> Status:
    """Certify every point of a grid of two parameters.

    \b
    Example:
      exactstab map examples/borderline.toml --normalized \\
          -x alpha=0.05:0.05:1.5 -y memory=1:40 -o map.png
    """
    axes = _axis("-x", x), _axis("-y", y)
    if output is not None and is_picture(output):
        require_extra("matplotlib", "plot")
    # A named parameter on an axis needs no value of its own.
    firsts = [f"{name}={exact_text(values[0])}" for name, values in axes if name not in SETTINGS]
    options["settings"] = (*options["settings"], *firsts)
    with showing_progress():
        system = system_from(options, free=[name for name, _ in axes])
        print_notes(system.notes)
        result = stability_map(system, *axes, **parallel_from(options))
    print_notes(result.system.notes)
    write_table(result, output)
    return (
        Status.UNDECIDED
        if any(c.verdict is Verdict.UNDECIDED for c in result.cells)
        else Status.PROVED
    )


def _axis(option: str, text: str) -> tuple[str, list[Fraction]]:
    """MATLAB's colon notation, in exact steps, or a list."""
    name, equals, values = text.partition("=")
    name = name.strip().lower() if name.strip().lower() in SETTINGS else name.strip()
    with located(option):
        if not equals or values.count(":") > 2:
            raise InputError(f"write {_AXIS}")
        if ":" not in values:
            return name, [read_rational(value) for value in values.split(",")]
        first, *middle, last = map(read_rational, values.split(":"))
        step = middle[0] if middle else Fraction(1)
        if step <= 0 or not 0 <= (last - first) / step < MOST_VALUES:
            raise InputError(f"the step must be positive and give from 1 to {MOST_VALUES:,} values")
        return name, [first + k * step for k in range((last - first) // step + 1)]
