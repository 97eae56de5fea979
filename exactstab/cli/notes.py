"""Notes on stderr."""

from collections.abc import Iterable

import click


def print_notes(notes: Iterable[str]) -> None:
    """Print those that this command has not printed yet, as a warning or from an earlier read."""
    context = click.get_current_context(silent=True)
    printed: set[str] = set() if context is None else context.meta.setdefault(__name__, set())
    for note in notes:
        if note not in printed:
            printed.add(note)
            click.echo(f"note: {note}", err=True)
