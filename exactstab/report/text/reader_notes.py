"""The readers' notes on a system, as every result quotes them."""

from collections.abc import Sequence

from exactstab.report.text.layout import Field, fields_text


def note_fields(notes: Sequence[str]) -> list[Field]:
    return [("Note", note) for note in notes]


def with_notes(report: str, notes: Sequence[str]) -> str:
    """The report, and then a paragraph of the notes if there are any."""
    return f"{report}\n\n{fields_text(note_fields(notes))}" if notes else report
