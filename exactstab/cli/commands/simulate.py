"""`exactstab simulate`."""

from typing import Any

import click

from exactstab.analysis.responses.simulation import LABELS, simulate
from exactstab.cli.notes import print_notes
from exactstab.cli.options import system_from, system_options, table_option
from exactstab.cli.output import write_table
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
@table_option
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
    system = system_from(options)
    print_notes(system.notes)
    with showing_progress():
        result = simulate(system, steps, signal, x0, arithmetic)
    write_table(result, output)
    click.echo(f"arithmetic: {LABELS[arithmetic]}", err=True)
