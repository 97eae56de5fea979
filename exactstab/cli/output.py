"""Results on stdout."""

import json
import re
from typing import Any, Protocol

import click

from exactstab.model.files import write_text

_COLOURS = {"stable": "green", "marginal": "yellow", "unstable": "red", "undecided": "magenta"}


class Report(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


def is_picture(path: str) -> bool:
    return path.lower().endswith((".png", ".svg", ".pdf"))


def write_table(text: str, path: str | None) -> None:
    if path is None:
        click.echo(text, nl=False)
    else:
        write_text(path, text)


def show(report: Report, as_json: bool) -> None:
    """Print the report. On a terminal, its verdict stands out."""
    if as_json:
        click.echo(json.dumps(report.to_dict(), indent=2))
        return
    pattern = rf"(?m)(?<=^Verdict   )({'|'.join(_COLOURS)})"
    click.echo(re.sub(pattern, lambda m: click.style(m[1], _COLOURS[m[1]], bold=True), str(report)))
