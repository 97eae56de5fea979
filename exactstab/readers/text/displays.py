"""Transfer functions as MATLAB, Octave, python-control and FOMCON display them, or in LaTeX."""

import re
from typing import NamedTuple

from exactstab.model.errors import InputError, quoted
from exactstab.model.notes import note
from exactstab.readers.text.latex import has_matrix, is_latex, plain_formula
from exactstab.readers.text.typeset import plain_expression, plain_typography

ROUNDED_NOTE = (
    "A display rounds its numbers, so that 0.99999 may show as 1. The verdict is about the digits "
    "shown; for the model itself, save it or print more digits."
)
BAR_ADVICE = "a row of '-' may be a fraction bar; write (numerator)/(denominator)"

_FOMCON = "Fractional-order transfer function:"
_TITLE = re.compile(
    rf"""(?:Continuous|Discrete)-time\ (?:transfer\ function|zero/pole/gain\ model)\.
      | <TransferFunction>:\ \S++ | Transfer\ function: | Zero/pole/gain: | {re.escape(_FOMCON)}
      | Transfer\ function\ '[^']*+'\ from\ input\ '[^']*+'\ to\ output\ \.\.\.""",
    re.VERBOSE,
)
_LABEL = re.compile(
    r"""(?:Continuous|Discrete)-time\ model\. | Static\ gain\. | Model\ Properties | >>
      | (?:In|Out)puts\ \(1\):\ \[[^,]++ | Name:\ .++""",
    re.VERBOSE,
)
_PERIOD = re.compile(r"(?:Sampl(?:e|ing) time:|dt =) (\S++)(?: ([a-z]++))?")
_CHANNEL = re.compile(r'From input (?:"[^"]*+"|\d++) to output(?: "[^"]*+")?:')
_SEVERAL = re.compile(
    r"(?:In|Out)puts \((?!1\))|Input \d++ to output|From input .* to output\.\.\."
)
_HEAD = re.compile(r">>>? .*+|[A-Za-z][\w.]*+\s*+(?:\([sz]\))?\s*+=")
_DELAY = r"exp\(-[\d.e+-]*+\*?s\)|z\^\(-\d++\)"
_BAR = re.compile(rf"(?:({_DELAY}) \* ++)?(-++)(?: ++({_DELAY}))?")
_VARIABLE = re.compile(r"(?<![A-Za-z_])[sz](?![A-Za-z_])", re.IGNORECASE)


class Display(NamedTuple):
    formula: str
    period: str | None = None


def is_display(text: str) -> bool:
    """Whether a file's text is one transfer function, and not a matrix, keys or a script."""
    if '"""' in text or "'''" in text:
        return False
    lines = _lines(text)
    if any(map(_TITLE.fullmatch, lines)):
        return True
    if re.search("[\"'#%]", text) or has_matrix(text) or not _VARIABLE.search(text):
        return False
    if re.search(r"\\[dtc]?frac", text):
        return True
    body = [line for line in lines if not _is_label(line) and not _HEAD.fullmatch(line)]
    if len(body) == 1:
        return re.match(r"[A-Za-z]\w*+\([sz]\)\s*+=", body[0]) is not None
    return len(body) == 3 and _BAR.fullmatch(body[1]) is not None


def read_display(text: str) -> Display:
    """The formula on one line, and its sample time. Text that is no display stays as it is."""
    if is_latex(text):
        return Display(plain_formula(text))
    lines = _lines(text)
    labels = [line for line in lines if _is_label(line)]
    if not labels and (len(lines) < 2 or not any(map(_BAR.fullmatch, lines))):
        return Display(text)
    titles = [line for line in labels if _TITLE.fullmatch(line)]
    body = _without_head([line for line in lines if not _is_label(line)])
    if len(titles) > 1 or any(map(_SEVERAL.match, lines)) or sum(":" in line for line in body) > 1:
        raise InputError(
            "the display has several models, inputs or outputs; give one transfer function, or "
            "the state-space model"
        )
    for line in filter(re.compile(r"Name: |<|Transfer function '|From|.*puts").match, labels):
        note(f"skipped {line!r}")
    if titles and titles[0].startswith("Transfer function '"):  # Octave names the output.
        body = [re.sub(r"^[^\s:]++: ++", "", line) for line in body]
    formula = _one_line(body, titles[0] if titles else "")
    period = _period(labels, formula)
    if labels:
        note(ROUNDED_NOTE)
    return Display(formula, period)


def _lines(text: str) -> list[str]:
    return [line.strip() for line in plain_typography(text).splitlines() if line.strip()]


def _is_label(line: str) -> bool:
    return any(kind.fullmatch(line) for kind in (_TITLE, _LABEL, _PERIOD, _CHANNEL))


def _without_head(lines: list[str]) -> list[str]:
    """Without the commands that were typed above the display, and the model's name."""
    start = 0
    while start < len(lines) and _HEAD.fullmatch(lines[start]):
        if re.search(r"\d|>", lines[start]):
            note(f"skipped {lines[start]!r}")
        start += 1
    # A name may also stand before the numerator.
    return [
        re.sub(r"^[A-Za-z]\w*+\s*+(?:\([sz]\))?\s*+=\s*+", "", line) for line in lines[start:][:1]
    ] + lines[start + 1 :]


def _one_line(lines: list[str], title: str) -> str:
    lines = plain_expression("\n".join(lines)).splitlines()
    bars = [(at, bar) for at, line in enumerate(lines) if (bar := _BAR.fullmatch(line))]
    if not bars:
        top = _unwrapped(lines, title)
        # FOMCON puts no brackets round a polynomial that it delays.
        if title == _FOMCON and (delayed := re.fullmatch(rf"(.+) ({_DELAY})", top)):
            return f"({delayed[1]})*{delayed[2]}/1"
        return f"({top})/1" if title else top
    at, bar = bars[0]
    if len(bars) > 1 or (len(bar[2]) < 3 and not title):
        raise InputError(f"{BAR_ADVICE}, with nothing else")
    top, bottom = _unwrapped(lines[:at], title), _unwrapped(lines[at + 1 :], title)
    delays = "".join(f"{delay}*" for delay in (bar[1], bar[3]) if delay)
    return f"{delays}({top})/({bottom})"


def _unwrapped(lines: list[str], title: str) -> str:
    """MATLAB breaks a long polynomial before a sign, and a long product before a bracket."""
    if not lines:
        raise InputError(f"a part of the display is missing; {BAR_ADVICE}")
    starts = ("(",) if "pole/gain" in title else ("+ ", "- ")
    for line in lines[1:]:
        if not (title and line.startswith(starts)):
            raise InputError(
                f"the line {quoted(line)} does not continue the one above it, and is no label of "
                f"a display; {BAR_ADVICE}, with nothing else"
            )
    whole = " ".join(lines)
    if whole.count("(") != whole.count(")"):
        raise InputError(f"the brackets of {quoted(whole)} do not pair up")
    return whole


def _period(labels: list[str], formula: str) -> str | None:
    """The sample time, if one is stated. The labels must agree with the variable."""
    variables = {letter.lower() for letter in _VARIABLE.findall(formula)}
    stated = [found for line in labels if (found := _PERIOD.fullmatch(line))]
    if len(stated) > 1:
        raise InputError(f"{quoted(stated[1][0])} is a second sample time")
    timed = [found for found in stated if found[1] not in ("None", "0")]
    discrete = [line for line in labels if line.startswith("Discrete")] + [t[0] for t in timed]
    continuous = [line for line in labels if line.startswith("Continuous")]
    for variable, claims in (("s", discrete), ("z", continuous)):
        if claims and variable in variables:
            raise InputError(f"{quoted(claims[0])} does not go with a function of {variable}")
    if not timed or timed[0][1] in ("unspecified", "True"):
        return None
    line, period, unit = timed[0].group(0, 1, 2)
    if unit not in (None, "s", "seconds"):
        note(f"read {line!r} as h = {period}, in the model's own unit of time")
    return period
