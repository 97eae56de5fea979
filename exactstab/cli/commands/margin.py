"""`exactstab margin`."""

from typing import Any

import click

from exactstab.analysis.margin import margin
from exactstab.cli.questions import answer, question_options
from exactstab.cli.status import Status


@click.command("margin")
@question_options
def command(**options: Any) -> Status:
    """Prove how far A may move before stability can be lost.

    \b
    Example:
      exactstab margin examples/borderline.toml
    """
    result = answer(margin, options)
    return Status.UNDECIDED if result.radius is None else Status.PROVED
