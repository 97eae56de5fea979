"""`exactstab simulate`."""

from typing import Any

import click

from exactstab.analysis.simulation import LABELS, simulate
from exactstab.cli.options import system_from, system_options
from exactstab.cli.output import is_picture, write_table
from exactstab.cli.progress import showing_progress


@click.command("simulate")
@system_options
@click.option("--steps", type=int, metavar="N", help="Simulate t = 0..N.  [default: 100]")
@click.option(
    "--input",
    "signal",
    metavar="KIND",
    help=(
        "free, step, impulse, or a matrix or file with a row for each step.  [default: step; "
        "free without B]"
    ),
)
@click.option("--x0", metavar="LIST", help="Initial state.  [default: 0; all 1 if free]")
@click.option(
    "--arithmetic",
    type=click.Choice(list(LABELS), case_sensitive=False),
    default="float",
    show_default=True,
)
@click.option(
    "-o",
    "--output",
    metavar="OUT",
    help="A .csv, .png, .svg or .pdf file.  [default: CSV on stdout]",
)
def command(
    steps: int | None,
    signal: str | None,
    x0: str | None,
    arithmetic: str,
    output: str | None,
    **options: Any,
) -> None:
    """Simulate a discrete-time system. A simulation proves nothing about stability.

    \b
    Examples:
      exactstab simulate examples/plant.toml --steps 5 --arithmetic exact
      exactstab simulate examples/borderline.toml --steps 400 -o response.png
    """
    with showing_progress():
        result = simulate(system_from(options), steps, signal, x0, arithmetic)
    if output is not None and is_picture(output):
        from exactstab.report.figures import file_axes, save_figure

        save_figure(result.plot(file_axes()), output)
    else:
        write_table(result.to_csv(), output)
    click.echo(f"arithmetic: {LABELS[arithmetic]}", err=True)
