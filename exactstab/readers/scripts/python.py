"""Python text of plain assignments, such as `A = np.array(...)`. It is parsed, never run."""

import ast
import re
import warnings
from functools import partial

from exactstab.model.errors import InputError, TooLarge, quoted
from exactstab.model.notes import note
from exactstab.readers.text.expression import plain_typography
from exactstab.readers.workspaces.variables import Variable, listed, source_text

_LONGEST = 2**20
_ONE_ARRAY = re.compile(r"array\((?:[^()]++|\([^()]*+\))*+\)[\s;]*+")


def is_one_array(text: str) -> bool:
    """Whether the first `array(...)` ends the text, comments aside."""
    bare = re.sub("#.*+", "", text)
    return _ONE_ARRAY.fullmatch(bare, max(bare.find("array("), 0)) is not None


def parse_python(text: str, place: str) -> dict[str, Variable]:
    """The last assignment to each variable. Other statements but imports are refused."""
    if len(text) > _LONGEST:
        raise TooLarge("Python text of several statements is over 1 MiB; save it with np.savez")
    text = plain_typography(text)
    try:
        with warnings.catch_warnings(action="ignore"):
            statements = ast.parse(text).body
    except SyntaxError as error:
        raise InputError(f"line {error.lineno}: not valid Python: {error.msg}") from None
    except (ValueError, RecursionError, MemoryError):
        raise InputError("the Python text is nested too deeply") from None
    lines = text.encode().split(b"\n")
    found: dict[str, Variable] = {}
    for statement in statements:
        written = _segment(lines, statement)
        match statement:
            case ast.Assign(targets=[ast.Name(id=name)], value=value):
                is_text = isinstance(value, ast.Constant) and isinstance(value.value, str)
                meant = ast.literal_eval(value) if is_text else _segment(lines, value)
                variable = Variable(partial(str, meant), source_text(statement.lineno, written))
                if name in found:
                    note(f"{place}: a later assignment overwrites {listed({name: found[name]})}")
                found[name] = variable
            case ast.Import() | ast.ImportFrom():
                pass
            case _:
                raise InputError(
                    f"line {statement.lineno}: {quoted(written)} is not a plain assignment, and "
                    "scripts are never run; save the variables with np.savez instead"
                )
    return found


def _segment(lines: list[bytes], node: ast.stmt | ast.expr) -> str:
    """As ast.get_source_segment, which splits the whole text anew for each node."""
    own = lines[node.lineno - 1 : node.end_lineno]
    own[-1] = own[-1][: node.end_col_offset]
    own[0] = own[0][node.col_offset :]
    return b"\n".join(own).decode()
