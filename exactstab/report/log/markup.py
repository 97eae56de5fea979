"""One small document model, rendered as text, Markdown or LaTeX.

Formulas stand between dollar signs in plain notation: `alpha`, `z^(1/2)`, `<=`, `1.5e-20`.
Everything else is prose and is escaped, so no input can become markup.
"""

import re
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from exactstab.report.text.layout import WIDTH, table_text
from exactstab.report.text.tex import tex

FORMATS = ("text", "markdown", "latex")
_ROWS_SHOWN = 24

_LATEX_ESCAPES = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": "\\textbackslash{}", "~": "\\textasciitilde{}", "^": "\\textasciicircum{}",
    "<": "\\textless{}", ">": "\\textgreater{}", "|": "\\textbar{}",
    "ł": "{\\l}", "é": "{\\'e}",
}  # fmt: skip


@dataclass(frozen=True)
class Paragraph:
    """Text, with a bold `lead` before it and a table after it, either of which may be empty."""

    lead: str
    text: str
    table: Sequence[Sequence[str]] = ()


@dataclass(frozen=True)
class Document:
    title: str
    opening: Sequence[Paragraph]
    steps: Sequence[Paragraph]
    closing: Paragraph


def capped(rows: list[list[str]]) -> list[list[str]]:
    """A table with its heading, cut to a length that fits on a page."""
    if len(rows) <= _ROWS_SHOWN + 1:
        return rows
    return [
        *rows[:_ROWS_SHOWN],
        [f"and {len(rows) - _ROWS_SHOWN} more"] + [""] * (len(rows[0]) - 1),
    ]


def _inline(text: str, prose: Callable[[str], str], formula: Callable[[str], str]) -> str:
    return "".join((formula if i % 2 else prose)(part) for i, part in enumerate(text.split("$")))


def render(document: Document, style: str) -> str:
    return {"text": _as_text, "markdown": _as_markdown, "latex": _as_latex}[style](document)


def _as_text(document: Document) -> str:
    def block(paragraph: Paragraph, label: str = "") -> str:
        text = f"{paragraph.lead}. {paragraph.text}" if paragraph.lead else paragraph.text
        indent = " " * len(label)
        # A short formula stays on one line: its spaces are hidden from the wrapping.
        text = _inline(text, str, lambda f: f.replace(" ", "\0") if len(f) <= 60 else f)
        lines = textwrap.wrap(
            text, WIDTH, initial_indent=label, subsequent_indent=indent,
            break_on_hyphens=False,
        )  # fmt: skip
        rows = [[cell.replace("$", "") for cell in row] for row in paragraph.table]
        lines = [line.replace("\0", " ") for line in lines]
        return "\n".join(lines + [textwrap.indent(table_text(rows), indent + "  ")] * bool(rows))

    steps = [block(step, f"{number}. ") for number, step in enumerate(document.steps, 1)]
    head = f"{document.title}\n{'=' * len(document.title)}"
    return "\n\n".join([head, *map(block, document.opening), *steps, block(document.closing)])


def _as_markdown(document: Document) -> str:
    def inline(text: str) -> str:
        return _inline(
            text,
            lambda prose: re.sub(r"([\\`*_\[\]<>|#&~])", r"\\\1", prose),
            lambda formula: (
                "$" + tex(formula).replace("|", "\\vert ").replace("<", "\\lt ").strip() + "$"
            ),
        )

    def block(paragraph: Paragraph, label: str = "") -> str:
        lines = [
            label
            + f"**{inline(paragraph.lead)}.** " * bool(paragraph.lead)
            + inline(paragraph.text)
        ]
        if paragraph.table:
            head, *rows = ("| " + " | ".join(map(inline, row)) + " |" for row in paragraph.table)
            rule = "|" + "---|" * len(paragraph.table[0])
            lines += ["", *(" " * len(label) + line for line in (head, rule, *rows))]
        return "\n".join(lines)

    steps = [block(step, f"{number}. ") for number, step in enumerate(document.steps, 1)]
    head = f"# {inline(document.title)}"
    return "\n\n".join([head, *map(block, document.opening), *steps, block(document.closing)])


def _as_latex(document: Document) -> str:
    def inline(text: str) -> str:
        return _inline(
            text,
            lambda prose: "".join(_LATEX_ESCAPES.get(c, c) for c in prose),
            lambda formula: f"${tex(formula)}$",
        )

    def block(paragraph: Paragraph) -> str:
        lines = [
            f"\\textbf{{{inline(paragraph.lead)}.}} " * bool(paragraph.lead)
            + inline(paragraph.text)
        ]
        if paragraph.table:
            head, *rows = (" & ".join(map(inline, row)) + " \\\\" for row in paragraph.table)
            opening = f"\\begin{{center}}\\begin{{tabular}}{{{'l' * len(paragraph.table[0])}}}"
            lines += [opening, head + " \\hline", *rows, "\\end{tabular}\\end{center}"]
        return "\n".join(lines)

    items = ["\\item " + block(step) for step in document.steps]
    steps = "\n".join(["\\begin{enumerate}", *items, "\\end{enumerate}"])
    head = f"\\section*{{{inline(document.title)}}}"
    return "\n\n".join([head, *map(block, document.opening), steps, block(document.closing)])
