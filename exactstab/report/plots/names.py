"""Titles and legend entries: what overlaid operators share, and what tells them apart."""

from collections.abc import Collection, Sequence

from exactstab.model.exact.digits import exact_text
from exactstab.model.finding import Verdict
from exactstab.model.operators import Operator
from exactstab.model.system import System
from exactstab.report.text.layout import plural, shortened

_SYMBOLS = {"alpha": "α", "weight": "a"}


def _parts(operator: Operator) -> dict[str, str]:
    parts = {"scheme": operator.name(), "length": operator.length() if operator.degree else ""}
    for key, value in operator.parameters().items():
        parts[key] = f"{_SYMBOLS.get(key, key)} = {shortened(exact_text(value), 16)}"
    return parts


def title_of(operators: Sequence[Operator], free: Collection[str] = ()) -> str:
    """What all the operators share, apart from the keys in `free` and a period of 1."""
    first, *others = map(_parts, operators)
    hidden = {"length" if key == "memory" else key for key in free}
    shared = (
        text
        for key, text in first.items()
        if key not in hidden
        and text not in ("", "h = 1")
        and all(o.get(key) == text for o in others)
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


def verdict_title(subject: str, verdict: Verdict, roots_outside: int | None) -> str:
    count = f", {plural(roots_outside, 'root')} outside" if roots_outside else ""
    return f"{subject}: {verdict}{count}"


def reading_remark(given: System, decided: System) -> str | None:
    if decided is given:
        return None
    return "drawn for the floats' stored bits; their decimals have another verdict"
