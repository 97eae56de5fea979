"""`exactstab margin`."""

from functools import partial
from typing import Any

import click

from exactstab.analysis.margin import margin
from exactstab.cli.questions import answer, question_options
from exactstab.cli.status import Status


@click.command("margin")
@click.option("--digits", default=6, show_default=True, metavar="D", help="Of a loop's margins.")
@question_options
def command(digits: int, **options: Any) -> Status:
    """Prove how far a system may move before stability can be lost.

    For a closed loop: its gain, phase and delay margins. For another transfer function: how many
    decimals and bits its coefficients need. For state equations: how far A may move, in the
    2-norm, or entry by entry if there are delays, constants or E.

    \b
    Example:
      exactstab margin examples/borderline.toml
    """
    result = answer(partial(margin, digits=digits), options)
    return Status.UNDECIDED if result.reason or result.proof is None else Status.PROVED
