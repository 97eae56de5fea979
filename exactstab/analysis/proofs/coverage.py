"""Whether a checked proof is about a given system, and what exactly it says of it."""

import textwrap
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any

from exactstab.checker import ProofRejected, Verified
from exactstab.model.errors import InputError
from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.numbers import ONE
from exactstab.model.system import System
from exactstab.pickles import pickled_by_kind
from exactstab.readers import sources
from exactstab.readers.systems.computed import stored_reading
from exactstab.readers.values.scalars import read_rational
from exactstab.report.text.range_result import span_text

_PLACES = {
    "stable": "lies in the set that is proved stable",
    "not_stable": "lies in the set that is proved not stable",
    "undecided": "lies in a gap that the proof leaves undecided",
}


@pickled_by_kind
@dataclass(frozen=True, kw_only=True)
class Matched(Verified):
    """A verified claim that has been compared with a system."""

    covered: bool
    """Whether the claim says something of that very system. A range may pass it by."""
    coverage: tuple[str, ...] = field(compare=False)
    """The same in sentences, followed by the system's notes."""

    def __str__(self) -> str:
        wrapper = textwrap.TextWrapper(78, break_long_words=False, break_on_hyphens=False)
        lines = [line for sentence in self.coverage for line in wrapper.wrap(sentence)]
        return "\n  ".join([super().__str__(), *lines])


def varied_keys(verified: Verified) -> list[str]:
    """The key that the claim ranges over, if any. A file need not give it."""
    return [verified.claim["over"]] if "over" in verified.claim else []


def match(verified: Verified, system: System, name: str = "the system that was given") -> Matched:
    """Raise ProofRejected unless the proof is about the system, or about a family that holds it.

    Numbers may be spelt in any way, and computed floats be read in either.
    """
    reading, remarks = _matching_reading(verified, system)
    if "over" in verified.claim:
        over = verified.claim["over"]
        covered, place = _place_in_range(verified.claim, reading, over in system.stand_ins)
        varied = "K scaled by a gain" if over == "gain" else f"{over} varied"
        sentences = [f"The proof is about {name}, with {varied}.", place]
    else:
        covered, sentences = True, [f"This is {name}."]
    covered = covered and verified.left_out is None
    own = {item.name: getattr(verified, item.name) for item in fields(Verified)}
    return Matched(**own, covered=covered, coverage=(*sentences, *remarks, *system.notes))


def _matching_reading(verified: Verified, system: System) -> tuple[System, list[str]]:
    """The reading that the proof is about, and a sentence on it if there are two."""
    readings = {"shortest decimals": system}
    try:
        if (stored := stored_reading(system)) != system:
            readings["stored bits"] = stored
    except InputError:
        pass  # The bits are no valid system, so no proof is about them.
    differences = {name: _differing_keys(verified, one) for name, one in readings.items()}
    nearest = min(readings, key=lambda name: len(differences[name]))
    if keys := differences[nearest]:
        raise _another_system(f"it differs in {', '.join(keys)}")
    others = [name for name in readings if differences[name]]
    return readings[nearest], [
        f"The proof reads the computed floats in {', '.join(system.computed)} by their {nearest}. "
        f"It says nothing of their {other}; certify compares the two."
        for other in others
    ]


def _differing_keys(verified: Verified, system: System) -> list[str]:
    wanted = system.to_dict()
    if verified.system == wanted:
        return []
    try:
        found = sources.system(**verified.system).to_dict()
    except InputError as error:
        raise ProofRejected(f"system: {error}") from None
    keys = [key for key in found | wanted if key not in varied_keys(verified)]
    return [key for key in keys if found.get(key) != wanted.get(key)]


def _place_in_range(claim: dict[str, Any], system: System, left_out: bool) -> tuple[bool, str]:
    """Whether the claim decides the system's own value of the varied key, and a sentence on it."""
    over = claim["over"]
    if over == "alpha" and not system.has_one_order:
        raise _another_system("it covers one order for all states, but alpha gives an order each")
    if over == "memory":
        # Only a finite memory can be normalized. Otherwise no length means an infinite memory.
        has_no_length = left_out or system.operator.memory is None
        if has_no_length and not system.operator.normalized:
            raise _another_system(
                "it covers finite lengths, but this memory is infinite, which may have another "
                "verdict than every finite one; set memory to compare with a length"
            )
    if left_out:
        return False, f"That gives no {over} of its own, so it is a family and has no one verdict."
    value = ONE if over == "gain" else Fraction(getattr(system.operator, over))
    own = f"Its own {over}, {exact_text(value)},"
    for name, words in _PLACES.items():
        if any(_holds(span, value) for span in claim[name]):
            return name != "undecided", f"{own} {words}."
    return False, f"{own} is not covered: the proof's range is {span_text(claim['within'])}."


def _holds(span: list[Any], value: Fraction) -> bool:
    low, high = span
    return read_rational(low) <= value and (high is None or value <= read_rational(high))


def _another_system(reason: str) -> ProofRejected:
    return ProofRejected(f"system: the proof is about another system: {reason}")
