"""What a report is made of, whether it is shown in a terminal or in a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

Field: TypeAlias = tuple[str, str]


class FormulaField(tuple[str, str]):
    """A label and its plain text. `marked` is that text with formulas between dollar signs."""

    marked: str

    @staticmethod
    def of(label: str, marked: str) -> "FormulaField":
        field = FormulaField((label, marked.replace("$", "")))
        field.marked = marked
        return field


@dataclass(frozen=True)
class Table:
    rows: Sequence[Sequence[str]]
    footer: str = ""
    has_head: bool = True


Block: TypeAlias = list[Field] | Table | str
"""A paragraph of a report."""
