"""Plain text in 80 columns: labelled fields and tables."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from exactstab.runtime.lock import lock_members

WIDTH = 80
_LABEL = 10

Field: TypeAlias = tuple[str, str]


def shortened(text: str, most: int) -> str:
    """`text` with its middle left out if it is longer than `most`."""
    return text if len(text) <= most else f"{text[: most - 13]}...{text[-10:]}"


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def fields_text(fields: Iterable[Field]) -> str:
    """Each field as its label, with its lines wrapped beside it."""
    lines = []
    for label, text in fields:
        for paragraph in text.split("\n"):
            for line in textwrap.wrap(paragraph, WIDTH - _LABEL, break_on_hyphens=False):
                lines.append(f"{label:<{_LABEL - 1}} {line}")
                label = ""
    return "\n".join(lines)


def table_text(rows: Sequence[Sequence[str]]) -> str:
    """Left-aligned columns. A last cell that would pass the margin moves to a line of its own."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    lines = []
    for *cells, last in rows:
        start = "  ".join(cell.ljust(width) for cell, width in zip(cells, widths))
        line = f"{start}  {last}" if cells else last
        lines += [line] if len(line.rstrip()) <= WIDTH else [start, last.rjust(WIDTH)]
    return "\n".join(line.rstrip() for line in lines)


class Printable:
    """Shows `str(self)` at the prompt, and in Jupyter as preformatted text."""

    def __init_subclass__(cls) -> None:
        """Results work out some of their parts late, and perhaps in another thread."""
        super().__init_subclass__()
        lock_members(cls)

    def __repr__(self) -> str:
        return str(self)

    def __str__(self) -> str:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        from html import escape

        return f"<pre>{escape(str(self))}</pre>"
