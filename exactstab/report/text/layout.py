"""Plain text in 80 columns: labelled fields and tables."""

import textwrap
from collections.abc import Iterable, Sequence

from exactstab.report.text.blocks import Block, Table
from exactstab.report.text.blocks import Field as Field
from exactstab.report.text.notebook import html_of
from exactstab.runtime.lock import lock_members, locked

WIDTH = 80
_LABEL = 10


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


def report_text(blocks: Iterable[Block]) -> str:
    """The blocks that are not empty, as paragraphs."""
    return "\n\n".join(filter(None, map(_block_text, blocks)))


def _block_text(block: Block) -> str:
    if isinstance(block, Table):
        return "\n".join(filter(None, [table_text(block.rows), block.footer]))
    return block if isinstance(block, str) else fields_text(block)


class Printable:
    """A result that shows as text at the prompt, and as tables in Jupyter.

    A subclass defines `_blocks`, or else `__str__` if it is a mere sentence.
    """

    def _blocks(self) -> list[Block]:
        return [str(self)]

    @locked
    def __str__(self) -> str:
        return report_text(self._blocks())

    def __init_subclass__(cls) -> None:
        """Results work out some of their parts late, and perhaps in another thread."""
        super().__init_subclass__()
        lock_members(cls)

    def __repr__(self) -> str:
        return str(self)

    @locked
    def _repr_html_(self) -> str:
        return html_of(self._blocks())
