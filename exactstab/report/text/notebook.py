"""A report's blocks as HTML tables, with formulas for the notebook to typeset."""

import re
from collections.abc import Iterable
from html import escape

from exactstab.report.text.blocks import Block, Field, FormulaField, Table
from exactstab.report.text.tex import tex

_STYLE = 'style="text-align: left; vertical-align: top"'
_COMMANDS = "delta|epsilon|eta|kappa|mu|nu|omega|rho|sin|tau|xi|zeta"


def html_of(blocks: Iterable[Block]) -> str:
    return "\n".join(_block(block) for block in blocks if block)


def _block(block: Block) -> str:
    if isinstance(block, str):
        return _table([_cell("td", f"<pre>{_prose(block)}</pre>")])
    if isinstance(block, Table):
        rows = (
            "".join(_cell("th" if block.has_head and not i else "td", _prose(x)) for x in row)
            for i, row in enumerate(block.rows)
        )
        return _table(rows) + f"\n<p>{_prose(block.footer)}</p>" * bool(block.footer)
    return _table(_cell("th", _prose(field[0])) + _cell("td", _value(field)) for field in block)


def _table(rows: Iterable[str]) -> str:
    return "\n".join(["<table>", *(f"<tr>{row}</tr>" for row in rows), "</table>"])


def _cell(tag: str, content: str) -> str:
    return f"<{tag} {_STYLE}>{content}</{tag}>"


def _prose(text: str) -> str:
    """Notes quote the user's files, so nothing in them may become markup or a formula."""
    shown = escape(text).replace("\n", "<br>")
    shown = re.sub(r"[$\\]", r"<span>\g<0></span>", shown)
    return (
        f'<span class="tex2jax_ignore mathjax_ignore">{shown}</span>'
        if "<span>" in shown
        else shown
    )


def _value(field: Field) -> str:
    if not isinstance(field, FormulaField):
        return _prose(field[1])
    parts = enumerate(field.marked.split("$"))
    return "".join(f"${escape(_typeset(part))}$" if i % 2 else _prose(part) for i, part in parts)


def _typeset(formula: str) -> str:
    """As `tex`, for a formula with the user's names and nested brackets."""
    formula = re.sub(r"\^(-?[A-Za-z_]\w*)", r"^{\1}", _braced(formula))
    formula = re.sub(r"(?<![\w])(?:_\w+|[A-Za-z]\w*_\w*)", lambda name: _name(name[0]), formula)
    formula = re.sub(rf"(?<![\\A-Za-z])({_COMMANDS}|sqrt)(?![A-Za-z])", r"\\\1 ", tex(formula))
    return formula.replace("@", r"\_").strip()


def _name(name: str) -> str:
    """The first underscore starts a subscript. Those that are to be shown become @."""
    head, _, tail = name.partition("_")
    return f"{head}_{{{tail.replace('_', '@')}}}" if head and tail else name.replace("_", "@")


def _braced(formula: str) -> str:
    """With braces for the brackets of exponents and square roots."""
    closers, shown = [], ""
    for character in formula:
        if character == "(":
            character, closer = "{}" if shown.endswith(("^", "sqrt")) else "()"
            closers.append(closer)
        elif character == ")" and closers:
            character = closers.pop()
        shown += character
    return shown + "".join(reversed(closers))
