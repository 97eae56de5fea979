"""`exactstab explain`."""

import click

from exactstab.analysis.proofs.explain import explain
from exactstab.checker import OverBudget, ProofRejected
from exactstab.checker.__main__ import show_text
from exactstab.cli.commands.check import budget_option
from exactstab.cli.status import Status
from exactstab.report.log.markup import FORMATS


@click.command("explain")
@click.argument("proof")
@click.option("--format", "style", type=click.Choice(FORMATS, case_sensitive=False), default="text")
@budget_option
def command(proof: str, style: str, budget: float) -> Status:
    """Check a proof, and print it as numbered mathematical steps.

    The LaTeX is a fragment for \\input, and needs no package.

    \b
    Example:
      exactstab explain proofs/SL2-ex6-fd.json --format latex > appendix.tex
    """
    try:
        click.echo(explain(proof, style, budget=budget))
    except ProofRejected as error:
        show_text(proof, error)
        return Status.UNDECIDED if isinstance(error, OverBudget) else Status.REFUTED
    return Status.PROVED
