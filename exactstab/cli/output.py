"""Results on stdout."""

import json
import re
from typing import Any, Protocol

import click

_COLOURS = {"stable": "green", "marginal": "yellow", "unstable": "red", "undecided": "magenta"}


class Report(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


def show(report: Report, as_json: bool) -> None:
    """Print the report. On a terminal, its verdict stands out."""
    if as_json:
        click.echo(json.dumps(report.to_dict(), indent=2))
        return
    pattern = rf"(?m)(?<=^Verdict   )({'|'.join(_COLOURS)})"
    click.echo(re.sub(pattern, lambda m: click.style(m[1], _COLOURS[m[1]], bold=True), str(report)))
