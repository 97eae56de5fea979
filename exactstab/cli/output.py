"""Results on stdout or in a file."""

import json
import re
from typing import Any, Protocol

import click

from exactstab.model.files import write_text

_COLOURS = {"stable": "green", "marginal": "yellow", "unstable": "red", "undecided": "magenta"}


class Report(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


class Table(Protocol):
    def to_csv(self) -> str: ...

    def plot(self, ax: Any) -> Any: ...


def is_picture(path: str) -> bool:
    return path.lower().endswith((".png", ".svg", ".pdf"))


def write_table(table: Table, path: str | None) -> None:
    """As a picture if `path` names one, and otherwise as CSV."""
    if path is None:
        click.echo(table.to_csv(), nl=False)
    elif is_picture(path):
        from exactstab.report.plots.figures import file_axes, save_figure

        save_figure(table.plot(file_axes()), path)
    else:
        write_text(path, table.to_csv())


def show(report: Report, as_json: bool) -> None:
    """Print the report. On a terminal, its verdict stands out."""
    if as_json:
        click.echo(json.dumps(report.to_dict(), indent=2))
        return
    pattern = rf"(?m)(?<=^Verdict   )({'|'.join(_COLOURS)})"
    click.echo(re.sub(pattern, lambda m: click.style(m[1], _COLOURS[m[1]], bold=True), str(report)))
