"""`exactstab certify`."""

from functools import partial
from typing import Any

import click

from exactstab.analysis.certify import certify
from exactstab.cli.questions import answer, question_options
from exactstab.cli.status import Status
from exactstab.model.finding import Verdict
from exactstab.prover.effort import Method


@click.command("certify")
@click.option(
    "--method",
    type=click.Choice([str(method) for method in Method], case_sensitive=False),
    default="auto",
    help="Force one counting route.",
)
@click.option(
    "--expect",
    type=click.Choice([str(verdict) for verdict in Verdict], case_sensitive=False),
    help="Exit with status 1 if another verdict is proved.",
)
@question_options
def command(method: str, expect: str | None, **options: Any) -> Status:
    """Prove a system stable, marginal or unstable.

    Options override the keys in FILE.

    \b
    Examples:
      exactstab certify examples/borderline.toml --memory 20 --normalized
      exactstab certify -A "[0.6 -1.45; 1 -1]" --alpha 0.77 --expect stable
    """
    result = answer(partial(certify, method=method), options)
    if result.verdict is Verdict.UNDECIDED:
        return Status.UNDECIDED
    if expect not in (None, result.verdict):
        click.echo(f"expected {expect}, but proved {result.verdict}", err=True)
        return Status.REFUTED
    return Status.PROVED
