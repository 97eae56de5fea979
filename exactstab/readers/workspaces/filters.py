"""The variables of a workspace that together are a filter or a transfer function."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from exactstab.model.exact.numbers import ONE
from exactstab.readers.workspaces.variables import Variable

_USUAL_NAMES = {
    ("num", "den"): "num",
    ("numerator", "denominator"): "num",
    ("sos",): "sos",
    ("zpk",): "zpk",
    ("z", "p", "k"): "zpk",
}
_ORDERS = re.compile(r"n_?(a|d|den)|\w*(orders?|powers|exponents)(_\w+)?", re.IGNORECASE)


class Filter(NamedTuple):
    form: str
    """`num`, `sos` or `zpk`, after the key; or `taps` for the `b` and `a` of filter(b, a)."""
    names: tuple[str, ...]

    def keys(self, values: list[object]) -> dict[str, object]:
        """The keys, given the value of each of its variables."""
        if self.form in ("num", "taps"):
            convention = {"convention": "filter"} if self.form == "taps" else {}
            return {"num": values[0], "den": values[1], **convention}
        return {self.form: values[0] if len(values) == 1 else values}


def filters_among(variables: Mapping[str, Variable], given: Collection[str]) -> list[Filter]:
    """`given` holds the keys that the variables and the options seem to set."""
    found = [
        Filter(form, names)
        for usual, form in _USUAL_NAMES.items()
        for names in dict.fromkeys(
            tuple(map(spelt, usual)) for spelt in (str.lower, str.upper, str.title)
        )
        if all(name in variables for name in names) and not variables[names[-1]].is_empty()
    ]
    pairs = [(top, bottom) for top, bottom in ("ba", "BA") if {top, bottom} <= variables.keys()]
    return found + [Filter("taps", pair) for pair in pairs if _are_taps(variables, *pair, given)]


def _are_taps(
    variables: Mapping[str, Variable], top: str, bottom: str, given: Collection[str]
) -> bool:
    """Two vectors; or a vector over 1, unless other keys show a model with one state."""
    has_state = any(key in given for key in ("C", "K", "alpha"))
    taps = variables[top].length()
    if not taps or (has_state and bottom == "A"):
        return False
    if variables[bottom].matrix() == ((ONE,),):
        return taps > 1 and not has_state
    return variables[bottom].length() > 1


def orders_beside(found: Filter, variables: Mapping[str, Variable]) -> str | None:
    """A variable that seems to give the denominator's orders, as `na` does for FOMCON's `a`."""
    if found.form not in ("num", "taps"):
        return None
    length = variables[found.names[1]].length()
    names = (name for name in variables if _ORDERS.fullmatch(name))
    return next((name for name in names if variables[name].length() == length > 1), None)


def are_sections(variable: Variable) -> bool:
    """Six second-order sections are square. Each has a0 = 1 in its fourth column."""
    rows = variable.matrix() or ()
    return len(rows) == 6 and all(len(row) == 6 and row[3] == ONE for row in rows)
