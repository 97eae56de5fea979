"""Text from a PDF or a spreadsheet, in which an exponent or a date can pass for arithmetic.

Copying flattens a raised exponent, so that a typeset minus sign directly after 10, s, z or a
bracket may be its sign. `plain_typography` leaves such signs, for `plain_expression` to judge.
"""

import re

from exactstab.model.errors import InputError, quoted

_MINUS, _TIMES = "\u2212", "\u00d7"
_LOOKALIKES = str.maketrans({
    "\u2013": _MINUS, "\u2010": _MINUS, "\u2011": _MINUS, "\u00b7": _TIMES, "\u22c5": _TIMES,
    "\u00a0": " ", "\u2009": " ", "\u202f": " ", "\u200b": "", "\ufeff": "",
    "\u201c": '"', "\u201d": '"', "\u2018": "'", "\u2019": "'",
})  # fmt: skip
_RAISED = "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079"
_LOWERED = str.maketrans(f"{_RAISED}\u207a\u207b\u02d9{_TIMES}", "0123456789+-..")
_SUPERSCRIPT = re.compile(rf"[\u207a\u207b]?[{_RAISED}]++(?:[.\u02d9{_TIMES}][{_RAISED}]++)?")
_SCIENTIFIC = re.compile(
    rf"(?<![\w.^/])(?<![\^/][ {_MINUS}-])(\d++\.?\d*+|\.\d++) ?"
    rf"(?:{_TIMES} ?10([{_MINUS}+-])|x ?10({_MINUS}))(\d++)(?!\.|[ij]\b)"
)
_DOUBTFUL = re.compile(
    rf"""{_TIMES}\ ?10 (?: (?!00)\d\d?(?![\d.]) | \ ?[{_MINUS}+-]\d | $ )
      | (?<![\w.^])10{_MINUS}\d++(?![.ij])
      | (?<![A-Za-z])(?: [sS]\ ?{_MINUS}\d | [zZ]\ ?{_MINUS}\d++(?!\.) )
      | \){_MINUS}\d""",
    re.VERBOSE,
)
_SIGN = re.compile(rf"(?P<doubtful>{_DOUBTFUL.pattern})|[{_MINUS}{_TIMES}]", re.VERBOSE)
_ASCII = str.maketrans(_MINUS + _TIMES, "-*")
# Nobody puts brackets round a lone power, so this is the factor s - 1.
_LINEAR_FACTOR = re.compile(rf"(?<=\([sz]){_MINUS}(?=[\d.]++\))")
_DAY, _YEAR = r"(?:[0-2]?\d|3[01])", r"(?:19|20)\d\d"
_DATE = re.compile(
    rf"""(?<![\w.^]) (?: {_YEAR}([-/.]){_DAY}\1{_DAY} | {_DAY}([-/.]){_DAY}\2{_YEAR} ) (?![\d.])
      | ^(?: {_DAY}([-/.]){_DAY}\3\d\d(?:\d\d)? | \d{{4}}([-/.]){_DAY}\4{_DAY} | {_YEAR}-1[0-2]
           | \d{{1,4}}[-/]0[1-9] | 0[1-9][-/]\d{{1,4}} | \d\d?:\d\d(?::\d\d)? )$""",
    re.VERBOSE,
)


def plain_typography(text: str) -> str:
    """Typeset signs, exponents, quotes and spaces in ASCII, wherever they have one meaning."""
    if text.isascii():
        return text
    text = text.translate(_LOOKALIKES)
    text = _SUPERSCRIPT.sub(lambda raised: f"^({raised[0].translate(_LOWERED)})", text)
    text = _SCIENTIFIC.sub(lambda parts: f"{parts[1]}e{parts[2] or parts[3]}{parts[4]}", text)
    return _SIGN.sub(lambda sign: sign["doubtful"] or sign[0].translate(_ASCII), text)


def plain_expression(text: str) -> str:
    """One number or formula in ASCII. It is refused if it may be a date or has lost an exponent."""
    text = _LINEAR_FACTOR.sub("-", plain_typography(text))
    for doubt in _DOUBTFUL.finditer(text):
        if _may_be_exponent(doubt[0], text):
            raise InputError(
                f"{quoted(doubt[0])} in {quoted(text.strip())} may have lost a raised exponent; "
                "write a power with ^, a product with *, and a difference with spaces or a plain -"
            )
    text = text.translate(_ASCII)
    if date := _DATE.search(text.strip()):
        raise InputError(
            f"{quoted(date[0])} looks like a date or a time; if it is arithmetic, add brackets"
        )
    return text


def _may_be_exponent(doubt: str, text: str) -> bool:
    if "10" in doubt[:4]:
        return True
    has_variable = re.search(r"(?<![A-Za-z])[sz](?![A-Za-z])", text, re.IGNORECASE)
    # Where other exponents survived and no sign is spaced, the tight sign is like all the others.
    is_uniform = "^" in text and not re.search(rf" [{_MINUS}+-]", text)
    return bool(has_variable) and not is_uniform
