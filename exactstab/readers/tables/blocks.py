"""Text that holds several matrices, each under its name: a display, a sheet, or Octave's file."""

import re
from itertools import combinations

from exactstab.model.errors import InputError, quoted
from exactstab.model.notes import note
from exactstab.readers.tables.labels import is_word, require_same_order
from exactstab.readers.tables.titles import require_harmless
from exactstab.readers.text.displays import ROUNDED_NOTE
from exactstab.readers.text.documents import unique_keys
from exactstab.readers.values.names import ARRAY_KEYS, standard_name

_OCTAVE_NAME = re.compile(r"^# name: (.*)\n", re.MULTILINE)
_OCTAVE_PLAIN = re.compile(
    r"# type: (?:scalar|bool|(?:sq_)?string\n# elements: 1\n# length: \d+)\n"
)
_DISPLAY_HEAD = re.compile(r"^[ \t]*+(?:\w++\.)?([A-Za-z]\w*+) *+=[ \t]*+(.*)$", re.MULTILINE)
_SHEET_HEAD = re.compile(
    r"^[ \t,;\"]*+(?:[Mm]atrix )?([A-Za-z]\w*+)(?: [Mm]atrix)?:?\"? *+((?:[,;\t].*)?)$",
    re.MULTILINE,
)
_TIME_BASE = re.compile(
    r"^[ \t]*+(?:(Continuous|Discrete)-time (?:state-space )?model\."
    r"|Sampl(?:e|ing) time: (\S++)( [a-z]++)?|Model Properties)[ \t]*+$",
    re.MULTILINE,
)
_PYTHON_TITLE = re.compile(r"^[ \t]*+<(?:StateSpace|LinearIOSystem)>: .*+$", re.MULTILINE)
_PYTHON_LABEL = re.compile(r"^[ \t]*+(?:Inputs|Outputs|States) \(\d++\): \[.*+$", re.MULTILINE)
_PYTHON_PERIOD = re.compile(r"^[ \t]*+dt = (\S++)\s*?$", re.MULTILINE)
_DELAY_LINE = re.compile(r"^[ \t]*+(?:Input|Output|Internal) delays?\b.*:.*", re.MULTILINE)
_COMMENT_LINE = re.compile(r"^[ \t]*+(?:[#%] .*+|>>[ \t]*+)$", re.MULTILINE)


def named_blocks(text: str) -> dict[str, object] | None:
    """Each name with the text of its matrix or value, or None if the text is of another kind."""
    if len(_OCTAVE_NAME.findall(text)) > 1:
        return unique_keys(_octave_variables(text))
    text = _COMMENT_LINE.sub("", text)
    heads = list(_DISPLAY_HEAD.finditer(text))
    # No script or TOML file ends a line with `=`.
    if len(heads) > 1 and _PYTHON_TITLE.search(text):
        blocks = _displayed(_with_matlab_labels(text))
    elif len(heads) > 1 and not all(head[2] for head in heads):
        blocks = _displayed(text)
    else:
        heads = [head for head in _SHEET_HEAD.finditer(text) if _is_sheet_head(head)]
        is_script = _DISPLAY_HEAD.search(text) is not None
        blocks = _sheet(text, heads) if len(heads) > 1 and not is_script else []
    _require_aligned(blocks)
    return unique_keys(blocks) or None


def _bodies(text: str, heads: list[re.Match[str]]) -> list[str]:
    """The text under each head. What stands above the first must be harmless titles."""
    for line in text[: heads[0].start()].splitlines():
        title = line.strip(' \t,;"')
        if not title or title[0] in "#%":
            continue
        if not is_word(title.lstrip("> ")):
            raise InputError(f"the line {quoted(title)} stands above the first name")
        require_harmless(title)
        note(f"skipped the line {title!r}")
    ends = [head.start() for head in heads[1:]] + [len(text)]
    return [text[head.end() : end] for head, end in zip(heads, ends)]


def _octave_variables(text: str) -> list[tuple[str, str]]:
    if nested := re.search(r"^# type: (?:.*struct|cell|class|object).*", text, re.MULTILINE):
        raise InputError(f"{quoted(nested[0])} marks a layout that is not read; save with -v7")
    heads = list(_OCTAVE_NAME.finditer(text))
    variables = []
    for head, body in zip(heads, _bodies(text, heads)):
        # A matrix keeps its comment lines, by which the table reader knows its layout.
        if plain := _OCTAVE_PLAIN.match(body):
            body = body[plain.end() :].strip()
        elif re.search(r"^# (?:rows|columns): 0$", body, re.MULTILINE):
            body = "[]"
        variables.append((head[1].strip(), body))
    return variables


def _with_matlab_labels(text: str) -> str:
    """python-control's display of a state-space model. It prints no dt for a continuous one."""
    for label in (*_PYTHON_TITLE.findall(text), *_PYTHON_LABEL.findall(text)):
        note(f"skipped {label.strip()!r}")
    text = _PYTHON_LABEL.sub("", _PYTHON_TITLE.sub("", text))
    periods = _PYTHON_PERIOD.findall(text)
    labels = [f"Sample time: {period}" for period in periods if period not in ("True", "None")]
    if periods != ["None"]:
        labels.append("Discrete-time model." if periods else "Continuous-time model.")
    return "\n".join([_PYTHON_PERIOD.sub("", text), *labels])


def _displayed(text: str) -> list[tuple[str, str]]:
    """What MATLAB and Octave print for several variables, or for a state-space model."""
    if delay := _DELAY_LINE.search(text):
        raise InputError(
            f"{quoted(delay[0].strip())}: the delays of a state-space display are not read; paste "
            "the display of tf(sys), or give the key delays"
        )
    settings = []
    for line in _TIME_BASE.finditer(text):
        kind, period, unit = line.groups()
        if unit not in (None, " s", " seconds"):
            note(f"read {line[0].strip()!r} as h = {period}, in the model's own unit of time")
        if kind:
            settings.append(("scheme", kind.lower()))
        elif period and period != "unspecified":
            settings.append(("h", period))
    if settings:
        note(ROUNDED_NOTE)
    text = _TIME_BASE.sub("", text)
    heads = list(_DISPLAY_HEAD.finditer(text))
    blocks = []
    for head, below in zip(heads, _bodies(text, heads)):
        body = (head[2] + below).strip()
        if body:
            blocks.append((head[1], _side_by_side(body)))
        elif head is not heads[0] or standard_name(head[1]):
            raise InputError(f"nothing stands under {quoted(head[0].strip())}")
        else:
            note(f"skipped the line {head[0].strip()!r}")
    if ("scheme", "continuous") in settings and "alpha" not in dict(blocks):
        settings.append(("alpha", "1"))
    return blocks + settings


def _side_by_side(body: str) -> str:
    """A wide matrix of a model is printed in panels, each with all the row labels. Join them."""
    panels = [[line.split() for line in part.split("\n")] for part in re.split(r"\n\s*\n", body)]
    labels = [[row[0] for row in panel[1:] if row] for panel in panels]
    is_labelled = all(is_word(word) for panel in panels for word in [*panel[0], *labels[0]])
    if (
        len(panels) == 1
        or not labels[0]
        or not is_labelled
        or labels.count(labels[0]) < len(labels)
    ):
        return body
    rows = [[name for panel in panels for name in panel[0]]]
    for number, label in enumerate(labels[0], 1):
        rows.append([label, *(cell for panel in panels for cell in panel[number][1:])])
    return "\n".join(map(" ".join, rows))


def _cells(line: str) -> list[str]:
    return re.findall(r'[^\s,;"]+', line)


def _is_sheet_head(head: re.Match[str]) -> bool:
    """The name of a matrix, alone or before the labels of its columns."""
    is_name = head[1] == "E" or standard_name(head[1]) in ARRAY_KEYS
    return is_name and all(map(is_word, _cells(head[2])))


def _sheet(text: str, heads: list[re.Match[str]]) -> list[tuple[str, str]]:
    # The head stays, as the title or the header of its table.
    return [(head[1], head[0] + body) for head, body in zip(heads, _bodies(text, heads))]


def _require_aligned(blocks: list[tuple[str, str]]) -> None:
    """The states, inputs and outputs must stand in one order in all blocks."""
    orders = set()
    for name, body in blocks:
        rows = [cells for line in body.splitlines() if (cells := _cells(line))]
        if standard_name(name) in ARRAY_KEYS:
            headers = [row for row in rows if all(map(is_word, row))]
            orders |= {tuple(row[row[0] == name :]) for row in headers[-1:]}
            orders.add(tuple(row[0] for row in rows if is_word(row[0]) and not is_word(row[-1])))
    for first, second in combinations(sorted(orders), 2):
        require_same_order(first, second)
