"""`exactstab range`."""

from typing import Any

import click

from exactstab.analysis.ranges import PARAMETERS, stable_range
from exactstab.cli.options import (
    budget_options,
    budgets_from,
    json_option,
    proof_option,
    system_from,
    system_options,
)
from exactstab.cli.output import save_proof, show
from exactstab.cli.progress import showing_progress
from exactstab.cli.status import Status


@click.command("range")
@system_options
@click.option(
    "--over",
    required=True,
    type=click.Choice(PARAMETERS, case_sensitive=False),
    help="The parameter to vary. gain is k in A - k*B*K.",
)
@click.option(
    "--within",
    nargs=2,
    metavar="LO HI",
    help="The values to cover.  [default: all; h/100 to 100h; gain 0 to 10]",
)
@click.option("--digits", default=12, show_default=True, metavar="D", help="Gaps are under 10^-D.")
@budget_options
@proof_option
@json_option
def command(
    over: str,
    within: tuple[str, str] | None,
    digits: int,
    proof: str | None,
    as_json: bool,
    **options: Any,
) -> Status:
    """Prove for which values of one parameter a system is stable.

    Every value in an interval is covered, not a sample of them.

    \b
    Examples:
      exactstab range examples/borderline.toml --over alpha
      exactstab range examples/borderline.toml --over memory --normalized
    """
    system = system_from(options, free=[over])
    with showing_progress():
        result = stable_range(system, over, within, digits=digits, **budgets_from(options))
    save_proof(result.proof, proof)
    show(result, as_json)
    return Status.UNDECIDED if result.reason else Status.PROVED
