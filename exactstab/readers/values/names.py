"""The names of a system's keys, however they are spelt."""

from collections.abc import Iterable

from exactstab.model.errors import InputError, quoted
from exactstab.model.operators import OPERATOR_KEYS
from exactstab.readers.values.scalars import suggestion

MATRIX_KEYS = ("A", "B", "C", "D", "K")
EQUATION_KEYS = ("E", "delays", "controller", "termwise", "parameters", "rounded")
"""The keys that only an equation of formulas can hold."""
FILTER_KEYS = ("num", "den", "sos", "zpk", "convention")
"""The keys that give a `tf` by arrays."""
KEYS = (
    *MATRIX_KEYS,
    "alpha",
    "scheme",
    *OPERATOR_KEYS,
    "floats",
    "tf",
    "characteristic",
    *FILTER_KEYS,
    "feedback",
    *EQUATION_KEYS[:-1],
)
_LIST_KEYS = (name for name, key in OPERATOR_KEYS.items() if key.metavar == "LIST")
ARRAY_KEYS = (*MATRIX_KEYS, "E", "alpha", "num", "den", "sos", *_LIST_KEYS)
_SPELLINGS = {key.lower(): key for key in (*KEYS, *EQUATION_KEYS)} | {
    "af": "A",
    "a_f": "A",
    "normalised": "normalized",
}


def standard_name(name: object) -> str | None:
    """None if it is no key. A lower-case e is none, since it usually holds eigenvalues."""
    word = str(name).strip()
    return None if word == "e" else _SPELLINGS.get(word.lower())


def canonical_keys(items: Iterable[tuple[object, object]]) -> dict[str, object]:
    """The items under their standard names. Unknown and repeated keys are errors."""
    keys: dict[str, object] = {}
    spelt: dict[str, str] = {}
    for name, value in items:
        key, word = standard_name(name), str(name).strip().lower()
        if key is None:
            raise InputError(f"unknown key {quoted(name)}; {suggestion(str(name), KEYS)}")
        if key == "A" and (spelt.get(key, word) == "a") != (word == "a"):
            raise InputError(
                "A and Af are both given, which is ambiguous: the papers' A is Af + I, and "
                "exactstab's A is their Af; keep only Af"
            )
        if key in keys:
            raise InputError(f"{key}: given twice")
        keys[key], spelt[key] = value, word
    return keys
