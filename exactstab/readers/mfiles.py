"""MATLAB scripts of plain assignments. They are parsed, never run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from exactstab.model.errors import InputError, quoted
from exactstab.readers.expression import plain_typography

_TOKEN = re.compile(
    r"""(?P<skip>^[ \t]*+%\{[ \t]*+\n(?:.*+\n)*?[ \t]*+%\}[ \t]*+$ | [%\#].*+ | \.\.\..*+\n)
      | (?<![\w\])'.])'[^'\n]*+' | "[^"\n]*+" | [\[\](){};,\n] | [^\[\](){};,\n%\#'".]++ | .""",
    re.MULTILINE | re.VERBOSE,
)
_ASSIGNMENT = re.compile(r"([A-Za-z]\w*+)\s*+=(?!=)\s*+(.+)", re.DOTALL)
_HARMLESS = re.compile(r"clc|close(\s+all)?|format(\s+\w+)*")


@dataclass(frozen=True)
class Assigned:
    """The right-hand side of an assignment. It is looked at only if its variable is used."""

    line: int
    text: str

    def value(self) -> str:
        if len(self.text) > 1 and self.text[0] == self.text[-1] in "'\"":
            return self.text[1:-1]
        if re.search(r"\^[+-]?[\w.]++\^", self.text):
            raise InputError(f"line {self.line}: a^b^c can be read in two ways; add brackets")
        if re.search(r"\][ \t,]*+\[", self.text):
            raise InputError(f"line {self.line}: in MATLAB [[a], [b]] is one row; write [a; b]")
        return self.text


def parse_script(text: str) -> dict[str, Assigned]:
    """The last assignment to each variable. Other statements could change one, and are refused."""
    found: dict[str, Assigned] = {}
    for line, statement in _statements(plain_typography(text)):
        if match := _ASSIGNMENT.fullmatch(statement):
            found[match[1]] = Assigned(line, match[2].strip())
        elif re.fullmatch(r"clear(vars)?(\s+all)?", statement):
            found.clear()
        elif not _HARMLESS.fullmatch(statement):
            raise InputError(
                f"line {line}: {quoted(statement)} is not a plain assignment, and scripts are "
                "never run; save the variables with save('system.mat', '-v7') instead"
            )
    return found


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
