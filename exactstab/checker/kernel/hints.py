"""Reading the untrusted parts of a proof. Every value is checked for type and size first."""

import json
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from exactstab.checker.kernel.account import ProofRejected as ProofRejected
from exactstab.checker.kernel.account import spend

MAX_BYTES = 256 * 2**20
MAX_DIGITS = 200_000
RATIONAL = r"[0-9]+/[0-9]+|[0-9]+(?:\.[0-9]+)?(?:e-?[0-9]{1,4})?"


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise ProofRejected(otherwise)


def integer(value: Any, least: int, most: int) -> int:
    expected = f"expected an integer in {least}..{most}"
    require(type(value) is int and least <= value <= most, expected)
    return int(value)


def listed(value: Any, least: int = 0, most: int = 10**7) -> list[Any]:
    expected = "expected a list of another length"
    require(type(value) is list and least <= len(value) <= most, expected)
    return list(value)


def rational(text: Any) -> Fraction:
    """The value of `-1.25e-3` or `2/3`."""
    require(type(text) is str and len(text) <= MAX_DIGITS, "expected a number as a short string")
    require(re.fullmatch(f"-?(?:{RATIONAL})", text), f"{text[:40]!a} is not a rational number")
    top, _, bottom = text.partition("/")
    digits, _, exponent = top.partition("e")
    places = len(text) + abs(int(exponent or 0))
    spend(5000 + 4 * places + len(text) * places // 25 + places**2 // 400)
    mantissa = Fraction(Decimal(digits))  # Decimal has no limit on digits, as int has.
    denominator = int(Decimal(bottom or 1))
    return mantissa * Fraction(10) ** int(exponent or 0) / denominator


def keyed(value: Any, needed: set[str], optional: frozenset[str] = frozenset()) -> dict[str, Any]:
    require(type(value) is dict, "expected an object")
    missing = needed - value.keys()
    require(not missing, f"missing key {min(missing, default='')!a}")
    unknown = value.keys() - needed - optional
    require(not unknown, f"unknown key {min(unknown, default='')[:40]!a}")
    return dict(value)


def parse_document(data: bytes) -> dict[str, Any]:
    """The outer shape of a proof of format version 1 or 2."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "duplicate key in a JSON object")
        return dict(pairs)

    def inexact(text: str) -> None:
        raise ProofRejected("a JSON number is not an integer; exact numbers are strings")

    require(len(data) <= MAX_BYTES, "the file is too large")
    first_character = data.lstrip(b"\xef\xbb\xbf \t\r\n")[:1]  # after a byte order mark and space
    require(first_character == b"{", "not a proof: expected a JSON object")
    document = json.loads(
        data.decode("utf-8-sig"),
        object_pairs_hook=unique,
        parse_float=inexact,
        parse_constant=inexact,
    )
    require(document.get("format") == "exactstab-proof", "unknown format")
    version = document.get("version")
    require(type(version) is int and version in (1, 2), "unknown version")
    return keyed(document, {"format", "version", "system", "claim", "steps"})
