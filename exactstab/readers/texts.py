"""Which kind of text a file holds."""

import re
from contextlib import suppress

from exactstab.model.errors import InputError
from exactstab.readers.scripts.python import is_one_array, parse_python
from exactstab.readers.tables.blocks import named_blocks
from exactstab.readers.tables.notations import is_other_notation, latex_blocks
from exactstab.readers.text.displays import is_display, read_display
from exactstab.readers.text.documents import parse_json, parse_toml, unique_keys
from exactstab.readers.workspaces.variables import Variable, one_line, variables_of
from exactstab.readers.workspaces.workspace import Workspace

# `A = 1.0e+03 *` begins a display, not a script.
_ASSIGNED = re.compile(r"(?m)(?:^|;)[ \t]*+([A-Za-z]\w*+)[ \t]*+=[ \t]*+(?![\d.e+-]++ ?\*\s*?$)\S")


def _block(body: str) -> Variable:
    return Variable(lambda: body, one_line(body))


def _pasted(text: str, place: str) -> object:
    """A transfer function's keys, or matrices in another notation. None for other text."""
    if is_other_notation(text):
        blocks = unique_keys(latex_blocks(text))
        return Workspace(place, variables_of(blocks)) if blocks else text
    if is_display(text):
        formula, period = read_display(text)
        return {"tf": formula} | ({"h": period} if period else {})
    return None


def parse_text(text: str, suffix: str, place: str) -> object:
    """A dictionary of keys, a workspace, or a matrix as text. None for a MATLAB script."""
    if not text.strip():
        raise InputError("the file is empty")
    if suffix not in (".toml", ".json", ".m") and (pasted := _pasted(text, place)) is not None:
        return pasted
    bare = re.sub(r"(?m)^[ \t]*+(#|//).*+", "", text)
    if bare.lstrip().startswith("{") or (suffix == ".json" and not bare.lstrip().startswith("[")):
        return parse_json(bare)
    if suffix == ".toml":
        return parse_toml(text)
    if suffix == ".m":
        return None
    if blocks := named_blocks(text):
        return Workspace(place, {name: _block(str(body)) for name, body in blocks.items()}, text)
    assigned = [name for name in _ASSIGNED.findall(text[: 2**20]) if name not in ("sep", "dtype")]
    if assigned and "array(" in bare:
        if len(assigned) == 1 and is_one_array(bare):
            return text
        return Workspace(place, parse_python(text, place))
    if assigned:
        with suppress(InputError):
            return parse_toml(text)
        return None
    return text
