"""`exactstab range`."""

from functools import partial
from typing import Any

import click

from exactstab.analysis.ranges import stable_range
from exactstab.cli.questions import VariedName, answer, question_options, varied
from exactstab.cli.status import Status


@click.command("range")
@click.option(
    "--over",
    required=True,
    type=VariedName(),
    metavar="NAME",
    help="A parameter of the system, or alpha, memory, h, weight or gain. "
    "gain is k in 1 + k*G, or in A - k*B*K.",
)
@click.option(
    "--within",
    nargs=2,
    metavar="LO HI",
    help="The values to cover.  [default: a parameter's interval, or 0 to ten times its value; "
    "all orders, weights and lengths; h/100 to 100h; gain 0 to 10]",
)
@click.option("--digits", default=12, show_default=True, metavar="D", help="Gaps are under 10^-D.")
@question_options
def command(
    over: str,
    within: tuple[str, str] | None,
    digits: int,
    **options: Any,
) -> Status:
    """Prove for which values of one parameter a system is stable.

    Every value in an interval is covered, not a sample of them.

    \b
    Examples:
      exactstab range examples/borderline.toml --over alpha
      exactstab range examples/borderline.toml --over memory --normalized
      exactstab range --characteristic "s + 1 + 2exp(-tau*s)" --over tau --within 0 3
    """
    ask = partial(stable_range, over=over, within=within, digits=digits)
    result = answer(ask, options, varied(over, within))
    return Status.UNDECIDED if result.reason else Status.PROVED
