"""`exactstab margin`."""

from typing import Any

import click

from exactstab.analysis.margin import margin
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


@click.command("margin")
@system_options
@budget_options
@proof_option
@json_option
def command(proof: str | None, as_json: bool, **options: Any) -> Status:
    """Prove how far A may move before stability can be lost.

    \b
    Example:
      exactstab margin examples/borderline.toml
    """
    with showing_progress():
        result = margin(system_from(options), **budgets_from(options))
    save_proof(result.proof, proof)
    show(result, as_json)
    return Status.UNDECIDED if result.radius is None else Status.PROVED
