"""`exactstab certify`."""

from typing import Any

import click

from exactstab.analysis.certify import certify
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
from exactstab.model.finding import Verdict
from exactstab.prover.effort import Method


@click.command("certify")
@system_options
@click.option(
    "--method",
    type=click.Choice([str(method) for method in Method], case_sensitive=False),
    default="auto",
    help="Force one counting route.",
)
@budget_options
@click.option(
    "--expect",
    type=click.Choice([str(verdict) for verdict in Verdict], case_sensitive=False),
    help="Exit with status 1 if another verdict is proved.",
)
@proof_option
@json_option
def command(
    method: str, expect: str | None, proof: str | None, as_json: bool, **options: Any
) -> Status:
    """Prove a system stable, marginal or unstable.

    Options override the keys in FILE.

    \b
    Examples:
      exactstab certify examples/borderline.toml --memory 20 --normalized
      exactstab certify -A "[0.6 -1.45; 1 -1]" --alpha 0.77 --expect stable
    """
    with showing_progress():
        result = certify(system_from(options), method=method, **budgets_from(options))
    save_proof(result.proof, proof)
    show(result, as_json)
    if result.verdict is Verdict.UNDECIDED:
        return Status.UNDECIDED
    if expect not in (None, result.verdict):
        click.echo(f"expected {expect}, but proved {result.verdict}", err=True)
        return Status.REFUTED
    return Status.PROVED
