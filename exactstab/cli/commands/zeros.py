"""`exactstab zeros`."""

from typing import Any

import click

from exactstab.analysis.zeros import zeros
from exactstab.cli.questions import answer, question_options
from exactstab.cli.status import Status


@click.command("zeros")
@question_options
def command(**options: Any) -> Status:
    """List f-poles and f-zeros, and prove the phase.

    With delays, constants or an order per state, the proof is about the roots of the numerator.

    \b
    Example:
      exactstab zeros examples/plant.toml
    """
    result = answer(zeros, options)
    return Status.UNDECIDED if result.proof is None else Status.PROVED
