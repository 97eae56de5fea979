"""TOML and JSON documents, with every number kept as the text that was written."""

import json
import re
import tomllib
from collections.abc import Iterable

from exactstab.model import limits
from exactstab.model.errors import InputError, TooLarge, quoted
from exactstab.readers.text.typeset import plain_typography

_WIDE_ROW = re.compile(rf"\[(?:[^\[\],#]*+,){{{limits.STATES + 1}}}\s*+[^\s\]]")
_LONG_KEY = re.compile(
    r"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){3}(?:\.[^.=\n]*+){50}"""
)


def parse_toml(text: str) -> dict[str, object]:
    # tomllib is pure Python, so what is past the limits anyway is refused without it.
    if wide := _WIDE_ROW.search(text):
        key = re.search(r"(\w++) *+=[^=]*+\Z", text[max(wide.start() - 100, 0) : wide.start()])
        place = f"{key[1]}: " if key else ""
        raise TooLarge(f"{place}a matrix has more than {limits.STATES:,} rows or columns")
    if _LONG_KEY.search(text):
        raise TooLarge("a dotted key is nested too deeply")
    try:
        return tomllib.loads(
            plain_typography(text), parse_float=lambda number: number.replace("_", "")
        )
    except tomllib.TOMLDecodeError as error:
        hint = '; expressions, words and "[1 2; 3 4]" need quotes'
        needs_quotes = str(error).startswith(("Invalid value", "Unclosed array", "Expected newl"))
        raise InputError(f"not valid TOML: {error}{hint * needs_quotes}") from None
    except RecursionError:
        raise InputError("brackets are nested too deeply") from None
    except ValueError:
        raise InputError("an integer of over 4,300 digits must be put in quotes") from None


def parse_json(text: str) -> dict[str, object]:
    try:
        document = json.loads(
            plain_typography(text),
            parse_float=str,
            parse_int=str,
            parse_constant=str,
            object_pairs_hook=unique_keys,
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"not valid JSON: {error.msg} (at {place})") from None
    except RecursionError:
        raise InputError("brackets are nested too deeply") from None
    if not isinstance(document, dict):
        raise InputError('expected one JSON object, such as {"A": [[-0.5]], "alpha": 0.7}')
    return document


def unique_keys(pairs: Iterable[tuple[str, object]]) -> dict[str, object]:
    """The pairs as a dictionary, in which no value replaces another."""
    found: dict[str, object] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"key {quoted(key)} is given twice")
        found[key] = value
    return found
