"""`exactstab chart`."""

from functools import partial
from typing import Any

import click

from exactstab.analysis.many.charts import chart
from exactstab.cli.options import worker_options
from exactstab.cli.output import is_picture, write_table
from exactstab.cli.questions import answer, question_options, varied
from exactstab.cli.status import Status
from exactstab.model.errors import InputError, located
from exactstab.model.extras import require_extra
from exactstab.readers.systems.parameters import read_interval

_AXIS = "NAME=LO..HI"


@click.command("chart")
@click.option(
    "-x",
    "--x",
    "x",
    required=True,
    metavar=_AXIS,
    help="NAME is a parameter of the system, or alpha, h, weight or gain.",
)
@click.option("-y", "--y", "y", required=True, metavar=_AXIS, help="The other axis.")
@click.option(
    "--undecided",
    default="0.02",
    show_default=True,
    metavar="SHARE",
    help="Refine until less than this share of the area is undecided.",
)
@click.option("-o", "--output", metavar="OUT", help="Also write a .csv, .png, .svg or .pdf file.")
@worker_options
@question_options
def command(x: str, y: str, undecided: str, output: str | None, **options: Any) -> Status:
    """Prove where a system is stable in a rectangle of two parameters.

    The verdict of a cell holds at every point of it.

    \b
    Example:
      exactstab chart --characteristic "s + a + b*exp(-s)" -x a=-1..3 -y b=-3..4 -o chart.png
    """
    axes = _axis("-x", x), _axis("-y", y)
    if output is not None and is_picture(output):
        require_extra("matplotlib", "plot")
    places = {name: options[name] for name in ("workers", "scheduler")}
    ask = partial(chart, x=axes[0], y=axes[1], undecided=undecided, **places)
    result = answer(ask, options, [free for name, *span in axes for free in varied(name, span)])
    if output is not None:
        write_table(result, output)
    return Status.UNDECIDED if result.reason else Status.PROVED


def _axis(option: str, text: str) -> tuple[Any, ...]:
    name, equals, span = text.partition("=")
    with located(option):
        if not equals or ":" in span:
            raise InputError(f"write {_AXIS}")
        return name.strip(), *read_interval(span)
