"""Titles and legend entries: what overlaid operators share, and what tells them apart."""

from collections.abc import Sequence
from fractions import Fraction

from exactstab.model.exact.digits import exact_text
from exactstab.model.operator import Operator, Scheme
from exactstab.report.text.equation import operator_name
from exactstab.report.text.layout import shortened


def _parts(operator: Operator) -> dict[str, str]:
    def setting(symbol: str, value: Fraction) -> str:
        return f"{symbol} = {shortened(exact_text(value), 16)}"

    name, _, length = operator_name(operator).partition(", ")
    parts = {"scheme": name, "length": length.replace("infinite memory", "")}
    if operator.scheme not in (Scheme.DISCRETE, Scheme.RATIONAL):
        parts["alpha"] = setting("α", operator.alpha)
        if operator.scheme is Scheme.AL_ALAOUI:
            parts["weight"] = setting("a", operator.weight)
        if operator.scheme is not Scheme.CONTINUOUS:
            parts["h"] = setting("h", operator.h)
    return parts


def title_of(operators: Sequence[Operator], free: str = "") -> str:
    """What all the operators share, apart from the key `free` and a period of 1."""
    first, *others = map(_parts, operators)
    if free == "memory":
        free = "length"
    shared = (
        text
        for key, text in first.items()
        if key != free and text not in ("", "h = 1") and all(o.get(key) == text for o in others)
    )
    return ", ".join(shared)


def names_of(operators: Sequence[Operator]) -> list[str]:
    """For each operator, what it does not share with all the others. It may be empty."""
    parts = [_parts(operator) for operator in operators]
    names = []
    for own in parts:
        differing = [
            text
            for key, text in own.items()
            if text and any(other.get(key, text) != text for other in parts)
        ]
        head, rest = "".join(differing[:1]), ", ".join(differing[1:])
        names.append(head + f" ({rest})" * bool(rest))
    if len(set(names)) > 1:
        return [name or "infinite memory" for name in names]
    return names
