"""Whether a checked proof is about a given system, and what exactly it says of it."""

import textwrap
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any

from exactstab.analysis.parameters import parameters_of
from exactstab.checker import ProofRejected, Verified
from exactstab.model.errors import InputError
from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.numbers import ONE
from exactstab.model.members import equation_of
from exactstab.model.ranges import Span
from exactstab.model.system import System
from exactstab.pickles import pickled_by_kind
from exactstab.readers import sources
from exactstab.readers.systems.building import FreeName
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


def _varied_name(verified: Verified) -> str | None:
    """The parameter that the claim ranges over. It comes before a key of the same name."""
    over = verified.claim.get("over")
    return over if over in verified.system.get("parameters", ()) else None


def varied_keys(verified: Verified) -> list[str | FreeName]:
    """The key or parameter that the claim ranges over, if any. A file need not give it."""
    if name := _varied_name(verified):
        value = verified.system["parameters"][name]
        return [FreeName(name, tuple(value) if isinstance(value, list) else value)]
    return [verified.claim["over"]] if "over" in verified.claim else []


def match(verified: Verified, system: System, name: str = "the system that was given") -> Matched:
    """Raise ProofRejected unless the proof is about the system, or about a family that holds it.

    Numbers may be spelt in any way, and computed floats be read in either.
    """
    reading, remarks = _matching_reading(verified, system)
    if "over" in verified.claim:
        over = verified.claim["over"]
        covered, place = _place_in_range(verified, reading, over in system.stand_ins)
        varied = f"{over} varied"
        if over == "gain" and _varied_name(verified) is None:
            varied = f"{'the loop' if system.feedback else 'K'} scaled by a gain"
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
    name = _varied_name(verified)
    if name in found.get("parameters", ()) and name in wanted.get("parameters", ()):
        found["parameters"][name] = wanted["parameters"][name]
    elif name is not None:
        return ["parameters"]
    keys = [key for key in found | wanted if key not in varied_keys(verified)]
    return [key for key in keys if found.get(key) != wanted.get(key)]


def _place_in_range(verified: Verified, system: System, left_out: bool) -> tuple[bool, str]:
    """Whether the claim decides the system's own value of what varies, and a sentence on it."""
    claim, over = verified.claim, verified.claim["over"]
    is_named = _varied_name(verified) is not None
    if not is_named:
        _require_member(system, over, left_out)
    if left_out:
        return False, f"That gives no {over} of its own, so it is a family and has no one verdict."
    span = parameters_of(system)[over] if is_named else _own_setting(system, over)
    if span is None:
        return False, f"Its own {over} is not one number, and is not compared with the range."
    own = f"Its own {over}, {' to '.join(map(exact_text, dict.fromkeys(span)))},"
    for name, words in _PLACES.items():
        if any(_holds(claimed, span) for claimed in claim[name]):
            return name != "undecided", f"{own} {words}."
    if _holds(claim["within"], span):
        return False, f"{own} does not lie in one set of the claim, so it has no one verdict."
    return False, f"{own} is not covered: the proof's range is {span_text(claim['within'])}."


def _require_member(system: System, over: str, left_out: bool) -> None:
    """The family has one order for all states, or finite lengths. So must the system."""
    if over == "alpha" and len(set(equation_of(system).resolved.orders)) > 1:
        raise _another_system("it covers one order for all states, but alpha gives an order each")
    operator = system.operators[0]
    # Only a finite memory can be normalized. Otherwise no length means an infinite memory.
    if over == "memory" and (left_out or operator.memory is None) and not operator.normalized:
        raise _another_system(
            "it covers finite lengths, but this memory is infinite, which may have another "
            "verdict than every finite one; set memory to compare with a length"
        )


def _own_setting(system: System, over: str) -> Span | None:
    """The system's own value of a key, as a span. None if it holds an interval."""
    equation = equation_of(system).resolved
    if over == "alpha":
        value = equation.orders[0]
    elif over == "memory":
        value = Fraction(system.operators[0].memory or 0)
    else:
        value = {"gain": ONE, "h": equation.h, "weight": equation.weight}[over]
    return (value, value) if isinstance(value, Fraction) else None


def _holds(claimed: list[Any], span: Span) -> bool:
    low, high = claimed
    return read_rational(low) <= span[0] and (high is None or span[1] <= read_rational(high))


def _another_system(reason: str) -> ProofRejected:
    return ProofRejected(f"system: the proof is about another system: {reason}")
