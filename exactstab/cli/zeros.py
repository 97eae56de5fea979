"""`exactstab zeros`."""

from typing import Any

import click

from exactstab.analysis.zeros import zeros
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


@click.command("zeros")
@system_options
@budget_options
@proof_option
@json_option
def command(proof: str | None, as_json: bool, **options: Any) -> Status:
    """List f-poles and f-zeros, and prove the phase.

    \b
    Example:
      exactstab zeros examples/plant.toml
    """
    with showing_progress():
        result = zeros(system_from(options), **budgets_from(options))
    save_proof(result.proof, proof)
    show(result, as_json)
    return Status.UNDECIDED if result.proof is None else Status.PROVED
