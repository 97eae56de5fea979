"""Whether a checked proof is about a given system, and what exactly it says of it."""

import textwrap
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any

from exactstab.analysis.parameters import parameters_of
from exactstab.checker import ProofRejected, Verified
from exactstab.checker.formulas.equation import read_parameters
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


def _axes(verified: Verified) -> list[str]:
    """What a range or a chart varies."""
    claim = verified.claim
    if "chart" in claim:
        return [claim["chart"][axis][0] for axis in "xy"]
    return [claim["over"]] if "over" in claim else []


def _is_named(verified: Verified, axis: str) -> bool:
    """A parameter comes before a key of the same name."""
    return axis in verified.system.get("parameters", ())


def _varied_names(verified: Verified) -> list[str]:
    """The parameters in whose values a system may differ from the proof's."""
    if "family" in verified.claim:
        return list(_intervals(verified))
    return [axis for axis in _axes(verified) if _is_named(verified, axis)]


def _intervals(verified: Verified) -> dict[str, Span]:
    spans = read_parameters(verified.system)
    return {name: (low, high) for name, (low, high) in spans.items() if low < high}


def varied_keys(verified: Verified) -> list[str | FreeName]:
    """The keys and parameters that a range or a chart varies. A file need not give them."""
    keys: list[str | FreeName] = []
    for axis in _axes(verified):
        if _is_named(verified, axis):
            value = verified.system["parameters"][axis]
            keys.append(FreeName(axis, tuple(value) if isinstance(value, list) else value))
        else:
            keys.append(axis)
    return keys


def system_in(verified: Verified) -> System:
    """The system of the proof. If its gain is varied, it need not be well posed at its own."""
    return sources.read_system(None, verified.system, ["gain"] * ("gain" in _axes(verified)))


def match(verified: Verified, system: System, name: str = "the system that was given") -> Matched:
    """Raise ProofRejected unless the proof is about the system, or about a family that holds it.

    Numbers may be spelt in any way, and computed floats be read in either.
    """
    reading, remarks = _matching_reading(verified, system)
    if axes := _axes(verified):
        left_out = [axis for axis in axes if axis in system.stand_ins]
        covered, place = _place_on_axes(verified, reading, left_out)
        varied = " and ".join(_varied_text(verified, system, axis) for axis in axes)
        sentences = [f"The proof is about {name}, with {varied}.", place]
    elif "family" in verified.claim and _intervals(verified):
        covered, place = _place_in_family(verified, reading)
        sentences = [f"The proof is about a family with the equation of {name}.", place]
    else:
        covered, sentences = True, [f"This is {name}."]
    covered = covered and verified.left_out is None
    own = {item.name: getattr(verified, item.name) for item in fields(Verified)}
    return Matched(**own, covered=covered, coverage=(*sentences, *remarks, *system.notes))


def _varied_text(verified: Verified, system: System, axis: str) -> str:
    if axis == "gain" and not _is_named(verified, axis):
        return f"{'the loop' if system.feedback else 'K'} scaled by a gain"
    return f"{axis} varied"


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
        found = system_in(verified).to_dict()
    except InputError as error:
        raise ProofRejected(f"system: {error}") from None
    for name in _varied_names(verified):
        if name not in found.get("parameters", ()) or name not in wanted.get("parameters", ()):
            return ["parameters"]
        found["parameters"][name] = wanted["parameters"][name]
    keys = [key for key in found | wanted if key not in varied_keys(verified)]
    return [key for key in keys if found.get(key) != wanted.get(key)]


def _place_in_family(verified: Verified, system: System) -> tuple[bool, str]:
    """Whether the claim answers if all members of the system are stable, and a sentence on it."""
    claim, own = verified.claim, parameters_of(system)
    if claim["family"] == "not_stable":
        member = {name: read_rational(value) for name, value in claim["member"].items()}
        if all(own[name][0] <= value <= own[name][1] for name, value in member.items()):
            return True, "The member that is proved not stable is one of its own."
        return False, "It is not covered: the member that is not stable is none of its own."
    share = read_rational(claim.get("share", 1))
    for name, (low, high) in _intervals(verified).items():
        margin = (high - low) * (1 - share) / 2
        proved = low + margin, high - margin
        if not _holds(list(proved), own[name]):
            what = "One of its numbers" if name.startswith("_") else f"Its own {name}"
            return False, (
                f"{what}, {_own_text(own[name])}, is not covered: the proof holds for "
                f"{_own_text(proved)}."
            )
    return True, "All its own values lie in the intervals that are proved stable."


def _own_text(span: Span) -> str:
    return " to ".join(map(exact_text, dict.fromkeys(span)))


def _place_on_axes(verified: Verified, system: System, left_out: list[str]) -> tuple[bool, str]:
    """Whether the claim decides the system's own values of what varies, and a sentence on it."""
    for axis in _axes(verified):
        if not _is_named(verified, axis):
            _require_member(system, axis, axis in left_out)
    if left_out:
        missing = " or ".join(left_out)
        return (
            False,
            f"That gives no {missing} of its own, so it is a family and has no one verdict.",
        )
    own = {}
    for axis in _axes(verified):
        is_named = _is_named(verified, axis)
        span = parameters_of(system)[axis] if is_named else _own_setting(system, axis)
        if span is None:
            return False, f"Its own {axis} is not one number, and is not compared with the range."
        own[axis] = span
    if "chart" in verified.claim:
        return _place_in_chart(verified.claim, own)
    return _place_in_range(verified.claim, own[verified.claim["over"]])


def _place_in_chart(claim: dict[str, Any], own: dict[str, Span]) -> tuple[bool, str]:
    x, y = own.values()
    place = " and ".join(f"{axis} = {_own_text(span)}" for axis, span in own.items())
    for name in ("stable", "not_stable"):
        if any(_holds(cell[:2], x) and _holds(cell[2:], y) for cell in claim[name]):
            return True, f"With its own {place}, it {_PLACES[name]}."
    return False, f"With its own {place}, it is not covered: no one decided cell holds it."


def _place_in_range(claim: dict[str, Any], span: Span) -> tuple[bool, str]:
    own = f"Its own {claim['over']}, {_own_text(span)},"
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
