"""`exactstab roots`."""

from typing import Any

import click

from exactstab.analysis.roots import DEFAULT_STABLE, roots
from exactstab.cli.options import (
    budget_options,
    budgets_from,
    json_option,
    system_from,
    system_options,
)
from exactstab.cli.output import show
from exactstab.cli.progress import showing_progress
from exactstab.cli.status import Status


@click.command("roots")
@system_options
@click.option(
    "--stable",
    type=int,
    default=DEFAULT_STABLE,
    show_default=True,
    metavar="N",
    help="List this many stable roots.",
)
@budget_options
@json_option
def command(stable: int, **options: Any) -> Status:
    """Locate the roots, with frequency and damping.

    \b
    Example:
      exactstab roots --characteristic "s + 2*exp(-s)"
    """
    system = system_from(options)
    with showing_progress():
        result = roots(system, stable=stable, **budgets_from(options))
    show(result, options["as_json"])
    return Status.PROVED if result.is_answered else Status.UNDECIDED
