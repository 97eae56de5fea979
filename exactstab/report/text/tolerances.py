"""Numbers with a tolerance, shown as they are typed in place of the names that they were given."""

import re
from collections import Counter

from exactstab.model.exact.digits import exact_text
from exactstab.model.formulas.equation import Equation
from exactstab.model.formulas.ring import names_of
from exactstab.model.formulas.text import formula_text
from exactstab.report.text.layout import shortened

_GENERATED = re.compile(r"(?<!\w)_\w+")


def tolerances_of(equation: Equation) -> dict[str, str]:
    """The text of each interval that has a generated name."""
    return {
        name: " +/- ".join(shortened(exact_text(x / 2), 40) for x in (high + low, high - low))
        for name, low, high in equation.parameters
        if name.startswith("_") and low < high
    }


def entry_places(equation: Equation) -> dict[str, str]:
    """A place such as A(1,2), for each generated name that is one whole entry and in no other."""
    delayed = [(f"A_{number}", delay.A) for number, delay in enumerate(equation.delays, 1)]
    uses: Counter[str] = Counter()
    places = {}
    for key, matrix in [*equation.matrices, *delayed]:
        for i, row in enumerate(matrix, 1):
            for j, entry in enumerate(row, 1):
                if names := names_of(entry):
                    uses.update(names)
                    places[formula_text(entry)] = f"{key}({i},{j})"
    return {
        name: places[name] for name in tolerances_of(equation) if uses[name] == 1 and name in places
    }


def with_tolerances(parts: list[str], equation: Equation) -> tuple[list[str], set[str]]:
    """The formulas with tolerances written in, and the names that are gone from them.

    A name that is used twice stays, since two tolerances would read as two values.
    """
    uses = Counter(_GENERATED.findall(" ".join(parts)))
    places = entry_places(equation)
    texts = {
        name: text
        for name, text in tolerances_of(equation).items()
        if uses[name] == 1 and name not in places
    }

    def written(found: re.Match[str]) -> str:
        if found[0] not in texts:
            return found[0]
        before, after = found.string[: found.start()], found.string[found.end() :]
        is_alone = before.endswith(("= ", ", ", "(")) and after.startswith(("$", ",", ")"))
        return texts[found[0]] if is_alone else f"({texts[found[0]]})"

    return [_GENERATED.sub(written, part) for part in parts], set(texts)
