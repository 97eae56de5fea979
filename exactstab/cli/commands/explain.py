"""`exactstab explain`."""

import click

from exactstab.analysis.proofs.explain import explain
from exactstab.checker import ProofRejected
from exactstab.cli.status import Status
from exactstab.report.log.markup import FORMATS


@click.command("explain")
@click.argument("proof")
@click.option("--format", "style", type=click.Choice(FORMATS, case_sensitive=False), default="text")
def command(proof: str, style: str) -> Status:
    """Check a proof, and print it as numbered mathematical steps.

    The LaTeX is a fragment for \\input, and needs no package.

    \b
    Example:
      exactstab explain proofs/SL2-ex6-fd.json --format latex > appendix.tex
    """
    try:
        click.echo(explain(proof, style))
    except ProofRejected as error:
        click.echo(f"rejected: {proof}: {error}", err=True)
        return Status.REFUTED
    return Status.PROVED
