"""`exactstab robust`."""

from typing import Any

import click

from exactstab.analysis.robust import robust
from exactstab.cli.questions import answer, question_options
from exactstab.cli.status import Status


@click.command("robust")
@click.option(
    "--rounded", is_flag=True, help="Give every typed decimal half a unit of its last place."
)
@click.option(
    "--expect",
    type=click.Choice(["stable", "not_stable", "undecided"], case_sensitive=False),
    help="Exit with status 1 if another answer is proved.",
)
@question_options
def command(expect: str | None, **options: Any) -> Status:
    """Prove all systems within tolerances stable, or find one that is not.

    Write a tolerance as +/- in any number, or give a parameter an interval.

    \b
    Examples:
      exactstab robust examples/borderline.toml --rounded
      exactstab robust --characteristic "s + 1 + k*exp(-s)" --set k=0..2 --expect stable
    """
    result = answer(robust, options)
    if result.answer == "undecided":
        return Status.UNDECIDED
    if expect not in (None, result.answer):
        click.echo(f"expected {expect}, but proved {result.answer}", err=True)
        return Status.REFUTED
    return Status.PROVED
