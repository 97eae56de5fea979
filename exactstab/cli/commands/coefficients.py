"""`exactstab coefficients`."""

import click

from exactstab.analysis.papers.coefficients import coefficients
from exactstab.cli.options import json_option
from exactstab.cli.output import show


@click.command("coefficients")
@click.option("--alpha", metavar="ORDER", help="Leave it out for polynomials in alpha.")
@click.option("--memory", default=10, show_default=True, metavar="J", help="Last index.")
@json_option
def command(alpha: str | None, memory: int, as_json: bool) -> None:
    """Print the weights P_j(alpha) and the normalizer N exactly.

    \b
    Examples:
      exactstab coefficients --alpha 0.77 --memory 5
      exactstab coefficients --memory 3
    """
    show(coefficients(alpha, memory), as_json)
