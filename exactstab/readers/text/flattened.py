"""Formulas in plain ASCII whose exponents may have lost their height or their brackets."""

import re
from collections.abc import Iterable, Iterator
from math import gcd

from exactstab.model.errors import InputError, quoted
from exactstab.model.notes import note

_TIGHT_DIFFERENCE = re.compile(r"(?<![A-Za-z_*^])[szSZ]-\d[\d.]*+(?=\s*+(?:[+\-)}]|$))")
_CONSTANT_TERM = re.compile(r"(?:^|(?<![eE^*/])(?<![\^*/] )[+-]) ?[\d.]++ ?[+-]")
_FIRST_POWER = re.compile(r"(?:\^|\*\*) ?1 ?/ ?\d++")
_POWER_OF_S = re.compile(r"(?<![A-Za-z_])[sS] ?(?:\^|\*\*) ?(-?\d{1,2})/([2-9])(?![\d.])")
_NUMBER = r"[\d.]++(?:[eEdD][+-]?\d++)?+"
_PLAIN_SUM = re.compile(
    rf"[+-]?{_NUMBER}(?:\*10)?(?: ?[+-] ?{_NUMBER})++|[({{][+-]?{_NUMBER}(?: [+-]{_NUMBER})++[)}}]"
)


def note_sums(entries: Iterable[str]) -> None:
    """Plain numbers with a sign between them may be two entries, a range, or a flattened power."""
    sums = list(filter(_PLAIN_SUM.fullmatch, entries))
    if sums:
        others = f", and {len(sums) - 1:,} more like it" * (len(sums) > 1)
        note(f"read {quoted(sums[0])} as one number, a sum or difference{others}", warn=True)


def require_whole_exponents(text: str) -> None:
    """Refuse `s^1/2`, which nobody writes for s/2. `s^3/2` has both uses, so it gets a note."""
    if "/" not in text:
        return
    if first := _FIRST_POWER.search(text):
        raise InputError(
            f"{quoted(first[0])} in {quoted(text.strip())} may be a root or a division; write a "
            "fractional exponent in brackets, as in s^(1/2)"
        )
    for power in _POWER_OF_S.finditer(text):
        top, bottom = power.groups()
        if gcd(int(top), int(bottom)) == 1:
            note(
                f"read {power[0]!r} as (s^{top})/{bottom}; the power is s^({top}/{bottom})",
                warn=True,
            )


def require_raised_delays(text: str) -> None:
    """Refuse `1 - 0.5z-1`. As a difference it would give its sum a second constant term."""
    if not _TIGHT_DIFFERENCE.search(text):
        return
    for terms in _sums(text):
        constant = _CONSTANT_TERM.search(terms)
        if constant and (doubt := _TIGHT_DIFFERENCE.search(terms, constant.end())):
            raise InputError(
                f"{quoted(doubt[0])} in {quoted(text.strip())} may have lost a raised exponent; "
                "write a power with ^, and a difference with spaces"
            )


def _sums(text: str) -> Iterator[str]:
    """The whole text and what each pair of brackets holds, with `_` for any inner pair."""
    open_sums = [""]
    for piece in re.split(r"([(){}])", " ".join(text.split())):
        if piece in ("(", "{"):
            open_sums.append("")
        elif piece in (")", "}") and len(open_sums) > 1:
            yield open_sums.pop()
            open_sums[-1] += "_"
        else:
            open_sums[-1] += piece
    yield from open_sums
