"""The names of a system's keys, however they are spelt."""

from collections.abc import Iterable

from exactstab.model.errors import InputError, quoted
from exactstab.readers.values import suggestion

MATRIX_KEYS = ("A", "B", "C", "D", "K")
KEYS = (
    *MATRIX_KEYS, "alpha", "scheme", "h", "weight", "memory", "normalized", "cfe", "muir",
    "w_num", "w_den", "floats", "tf", "feedback",
)  # fmt: skip
_SPELLINGS = {key.lower(): key for key in KEYS}


def canonical_keys(items: Iterable[tuple[object, object]]) -> dict[str, object]:
    """The items under their standard names. Unknown and repeated keys are errors."""
    keys: dict[str, object] = {}
    for name, value in items:
        key = _SPELLINGS.get(str(name).strip().lower())
        if key is None:
            raise InputError(f"unknown key {quoted(name)}; {suggestion(str(name), KEYS)}")
        if key in keys:
            raise InputError(f"{key}: given twice")
        keys[key] = value
    return keys
