"""MATLAB scripts of plain assignments. They are parsed, never run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from exactstab.model.errors import InputError, quoted
from exactstab.model.notes import note
from exactstab.readers.text.expression import plain_typography
from exactstab.readers.workspaces.variables import Variable, listed, source_text

_TOKEN = re.compile(
    r"""(?P<skip>[%\#].*+ | \.\.\..*+\n)
      | (?<![\w\])'.])'[^'\n]*+' | "[^"\n]*+"
      | \[ (?:[^\[\](){}%\#'".]++ | \.(?!\.\.))*+ \]  # A plain matrix at once, for speed.
      | [\[\](){};,\n] | [^\[\](){};,\n%\#'".]++ | .""",
    re.VERBOSE,
)
_BLOCK_MARK = re.compile(r"^[ \t]*+[%#]([{}])[ \t\r]*+$", re.MULTILINE)
_OPERAND = r"\s*+[+-]?\s*+(?:[\w.]++|\w*+\((?:[^()]++|\([^()]*+\))*+\))\s*+"
_ASSIGNMENT = re.compile(r"([A-Za-z]\w*+)\s*+=(?!=)\s*+(.+)", re.DOTALL)
_HARMLESS = re.compile(r"clc|close(\s+all)?|format(\s+[A-Za-z]+)*")


@dataclass(frozen=True)
class Assigned:
    """The right-hand side of an assignment. It is looked at only if its variable is used."""

    line: int
    text: str
    taken_units: str = ""  # Those of i and j that are variables by now, and not the imaginary unit.

    def value(self) -> str:
        if len(self.text) > 1 and self.text[0] == self.text[-1] in "'\"":
            return self.text[1:-1]
        for unit in self.taken_units:
            if re.search(rf"(?<![\w.]){unit}\b", self.text):
                raise InputError(f"line {self.line}: '{unit}' is a variable here; write its value")
        if re.search(rf"\^{_OPERAND}\^", self.text.replace("**", "^")):
            raise InputError(f"line {self.line}: a^b^c can be read in two ways; add brackets")
        if re.search(r"\][ \t,]*+\[", self.text):
            raise InputError(f"line {self.line}: in MATLAB [[a], [b]] is one row; write [a; b]")
        return self.text


def parse_script(text: str, place: str) -> dict[str, Variable]:
    """The last assignment to each variable. Other statements could change one, and are refused."""
    found: dict[str, Variable] = {}
    for line, statement in _statements(_without_block_comments(plain_typography(text))):
        if match := _ASSIGNMENT.fullmatch(statement):
            value = Assigned(line, match[2].strip(), "".join(found.keys() & {"i", "j"})).value
            assign(found, match[1], Variable(value, source_text(line, statement)), place)
        elif re.fullmatch(r"clear(vars)?(\s+all)?", statement):
            if found:
                note(f"{place}: line {line} clears the variables {listed(found)}")
            found.clear()
        elif not _HARMLESS.fullmatch(statement):
            raise InputError(
                f"line {line}: {quoted(statement)} is not a plain assignment, and scripts are "
                "never run; save the variables with save('system.mat', '-v7') instead"
            )
    return found


def assign(found: dict[str, Variable], name: str, variable: Variable, place: str) -> None:
    """Set a variable of a script, with a note on the assignment that this overwrites."""
    if name in found:
        note(f"{place}: a later assignment overwrites {listed({name: found[name]})}")
    found[name] = variable


def _without_block_comments(text: str) -> str:
    """Blank out `%{ ... %}`, which nests, and keep the line numbers."""
    parts: list[str] = []
    depth = start = 0
    for mark in _BLOCK_MARK.finditer(text):
        if mark[1] == "{":
            if depth == 0:
                parts.append(text[start : mark.start()])
                start = mark.start()
            depth += 1
        elif depth > 0:
            depth -= 1
            if depth == 0:
                parts.append("\n" * text.count("\n", start, mark.end()))
                start = mark.end()
    if depth > 0:
        line = text.count("\n", 0, start) + 1
        raise InputError(f"line {line}: a block comment is not closed")
    return "".join(parts) + text[start:]


def _statements(text: str) -> Iterator[tuple[int, str]]:
    parts: list[str] = []
    line = start = 1
    depth = 0
    for match in _TOKEN.finditer(text + "\n"):
        token = match[0]
        if token in ";,\n" and depth <= 0:
            if statement := "".join(parts).strip():
                yield start, statement
            parts, depth = [], 0
        else:
            depth += (token in "[({") - (token in "])}")
            start = start if parts else line
            parts.append(" " if match["skip"] else token)
        line += token.count("\n")
    if depth > 0:
        raise InputError(f"line {start}: a bracket is not closed")
