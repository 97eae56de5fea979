"""A filter or transfer function that is given by arrays: `num` and `den`, `sos` or `zpk`."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from exactstab.model.errors import InputError, NotPlain, located, quoted
from exactstab.model.exact.numbers import number_text
from exactstab.model.notes import note, taking_notes
from exactstab.model.operators import Scheme
from exactstab.readers.systems.operators import read_scheme
from exactstab.readers.tables.labels import with_names_as_entries
from exactstab.readers.tables.matrices import (
    MOST_COEFFICIENTS,
    Sourced,
    account_for_header,
    read_matrix,
    vector_length,
)
from exactstab.readers.values.foreign import library_of, sympy_text
from exactstab.readers.values.functions import StoredFunction, polynomial_text, roots_text
from exactstab.readers.values.names import FILTER_KEYS, MATRIX_KEYS
from exactstab.readers.values.scalars import read_choice, read_number
from exactstab.readers.values.settings import read_table, settings_of

ByBits: TypeAlias = Callable[[object], bool]
"""Whether the floats of an array mean their stored bits."""

_CONVENTIONS = {
    "s": "descending powers of s",
    "z": "descending powers of z",
    "1/z": "ascending powers of 1/z",
}
_DECIMAL = re.compile(r"-?\d+\.\d+(e-?\d+)?")
_FORM_NAMES = {"num": "num and den", "sos": "sos", "zpk": "zpk"}
_ZPK_NAMES = (("z", "p", "k"), ("zeros", "poles", "gain"))
_ASK_TIME = "give --scheme continuous for s, or --scheme discrete for z"


def with_filter_as_text(
    keys: Mapping[str, object], by_bits: ByBits, is_checked: bool = False
) -> dict[str, object]:
    """The keys that are set, with the text of a `tf` in place of any arrays that describe one.

    Keys that `is_checked` have been read before, so their parameters need no values now.
    """
    keys = {key: value for key, value in keys.items() if value is not None}
    arrays = _Arrays(keys, by_bits, is_checked)
    if isinstance(stored := keys.get("tf"), StoredFunction):
        with located("tf"):
            keys["tf"] = stored.write(arrays.vector)
    if keys.keys().isdisjoint(FILTER_KEYS):
        return keys
    write = {"num": _quotient, "sos": _sections, "zpk": _roots}[_form(keys)]
    text = write(keys, arrays)
    return {key: value for key, value in keys.items() if key not in FILTER_KEYS} | {"tf": text}


@contextmanager
def naming_filter(keys: Mapping[str, object]) -> Iterator[None]:
    """An error about the `tf` that the arrays have become names their own key."""
    try:
        yield
    except InputError as error:
        form = next((form for form in _FORM_NAMES if form in keys), None)
        if form is None or "tf" in keys or not re.match(r"tf\b", str(error)):
            raise
        raise type(error)(_FORM_NAMES[form] + str(error).removeprefix("tf")) from None


def _form(keys: Mapping[str, object]) -> str:
    """The one key among `num`, `sos` and `zpk` that gives the system."""
    for key, needed in (("num", "den"), ("den", "num")):
        if key in keys and needed not in keys:
            raise InputError(f"{key}: needs {needed} too")
    forms = [key for key in _FORM_NAMES if key in keys]
    if not forms:
        raise InputError("convention: goes with num and den, sos or zpk")
    others = [key for key in ("tf", "characteristic", *MATRIX_KEYS, "E", "delays") if key in keys]
    form, *rivals = forms + others
    if rivals:
        raise InputError(f"{form} and {rivals[0]}: each describes a system; give only one")
    if "alpha" in keys:
        raise InputError(
            f"alpha: does not go with {form}, whose powers are whole; write a fractional system "
            'as tf, such as "1/(s^1.8 + 2s^0.9 + 1)"'
        )
    return form


class _Arrays:
    """Reads the entries of arrays as the text of numbers, or of formulas in the parameters."""

    def __init__(self, keys: Mapping[str, object], by_bits: ByBits, is_checked: bool) -> None:
        self.keys, self.by_bits, self.is_checked = keys, by_bits, is_checked

    def rows(self, value: object) -> list[list[str]]:
        binary, texts = self.by_bits(value), []

        def position(cell: object) -> Fraction:  # A matrix holds numbers, so the texts stay aside.
            texts.append(self._entry_text(cell, binary))
            return Fraction(len(texts) - 1)

        with with_names_as_entries(settings_of(self.keys.get("parameters", {}))):
            positions: Any = read_matrix(value, most_rows=MOST_COEFFICIENTS, read=position)
        return [[texts[int(each)] for each in row] for row in positions]

    def vector(self, value: object) -> list[str]:
        if _is_empty(value):
            return []
        rows = self.rows(value)
        if len(rows) > 1 and len(rows[0]) > 1:
            raise InputError(
                f"must be a list of numbers, not a {len(rows)} x {len(rows[0])} matrix"
            )
        account_for_header(value)
        return [entry for row in rows for entry in row]

    def _entry_text(self, cell: object, binary: bool) -> str:
        """A typed decimal keeps its digits, which tell how it was rounded."""
        try:
            number = read_number(cell, binary)
        except NotPlain:
            text = sympy_text(cell, binary) if library_of(cell) == "sympy" else str(cell)
            if not self.is_checked:
                self._require_scalar(text)
            return text
        is_typed = isinstance(cell, str | Decimal) and _DECIMAL.fullmatch(str(cell))
        return str(cell) if is_typed else number_text(number)

    def _require_scalar(self, text: str) -> None:
        """The entry must mean something alone, before it is put among others."""
        # Plain systems start faster without these.
        from exactstab.readers.systems.parameters import read_parameters, read_scalar
        from exactstab.readers.text.formulas import Scope

        with taking_notes():
            parameters = read_parameters(self.keys.get("parameters", {}), False, False)
            read_scalar(text, False, Scope(parameters))


def _is_empty(value: object) -> bool:
    if isinstance(value, Sourced):
        return _is_empty(value.content)
    if isinstance(value, str):
        return value.replace(" ", "") == "[]"
    return not value if isinstance(value, list | tuple) else getattr(value, "size", 1) == 0


def _coefficients(value: Any) -> object:
    """NumPy's poly1d lists them from the highest power down. Its Polynomial does not."""
    return value.coeffs if type(value).__name__ == "poly1d" else value


def _quotient(keys: Mapping[str, object], arrays: _Arrays) -> str:
    if vector_length(keys["num"]) > MOST_COEFFICIENTS:
        raise InputError(
            f"num: has more than {MOST_COEFFICIENTS:,} coefficients; unless the loop is closed, "
            "the poles of a filter are those of den, so give --num 1"
        )
    sides = []
    for key in ("num", "den"):
        with located(key):
            sides.append(arrays.vector(_coefficients(keys[key])))
            if not sides[-1]:
                raise InputError("it has no coefficients")
    top, bottom = sides
    said = _said(keys)
    convention = _convention(keys, "num and den", [bottom] if said == "filter" else None)
    if convention == "z" and said != "z":
        if len(top) < len(bottom) and said != "filter":
            raise InputError(
                "num and den differ in length, so in powers of z (as tf and dlti read them) and in "
                "powers of 1/z (as filter and lfilter do) they are different systems; give "
                "--convention z or --convention 1/z"
            )
        convention = "1/z"  # In z it would be the same system, or one that is not causal.
    same = ", which here is the same as in z" * (convention == "1/z" and len(top) == len(bottom))
    note(f"The coefficients were read in {_CONVENTIONS[convention]}{same}.")
    return f"{polynomial_text(top, convention)}/{polynomial_text(bottom, convention)}"


def _sections(keys: Mapping[str, object], arrays: _Arrays) -> str:
    with located("sos"):
        rows = arrays.rows(keys["sos"])
        if len(rows[0]) != 6:
            raise InputError(f"each row must be b0 b1 b2 a0 a1 a2, but has {len(rows[0])} entries")
    convention = _convention(keys, "sos", [row[3:] for row in rows])
    convention = "1/z" if convention == "z" else convention
    note(f"Each section was read as b0 b1 b2 a0 a1 a2, in {_CONVENTIONS[convention]}.")
    top = "*".join(polynomial_text(row[:3], convention) for row in rows)
    bottom = "*".join(polynomial_text(row[3:], convention) for row in rows)
    return f"({top})/({bottom})"


def _roots(keys: Mapping[str, object], arrays: _Arrays) -> str:
    with located("zpk"):
        parts = []
        for name, value in zip(_ZPK_NAMES[1], _zpk_parts(keys["zpk"])):
            with located(name):
                parts.append(arrays.vector(value))
        zeros, poles, gain = parts
        if len(gain) != 1:
            raise InputError("gain: must be one number")
    convention = _convention(keys, "zpk", None)
    factor = "1 - r/z" if convention == "1/z" else f"{convention} - r"
    note(f"Each zero and pole r was read as the factor {factor}.")
    return roots_text(zeros, poles, gain[0], convention)


def _zpk_parts(value: object) -> Sequence[object]:
    """From a list, a table, or text such as `[], [-1 -2], 3`."""
    if isinstance(value, str):
        vector = r"\s*+(\[[^\[\]]*+\]|[^\[\]{},;]++)\s*+"
        match = re.fullmatch(f"{vector}[,;]{vector}[,;]{vector}", value)
        value = match.groups() if match else read_table(value)
    if isinstance(value, Mapping):
        named = {str(name).lower(): part for name, part in value.items()}
        for names in _ZPK_NAMES:
            if named.keys() == set(names) and len(value) == 3:
                return [named[name] for name in names]
    elif isinstance(value, list | tuple) and len(value) == 3:
        return value
    raise InputError("must be the zeros, the poles and the gain, such as [[], [-1, -2], 3]")


def _said(keys: Mapping[str, object]) -> str | None:
    if "convention" not in keys:
        return None
    with located("convention"):
        word = quoted(keys["convention"])[1:-1]
        return "1/z" if word == "z^-1" else read_choice(word, (*_CONVENTIONS, "filter"))


def _convention(keys: Mapping[str, object], name: str, denominators: list[list[str]] | None) -> str:
    """`s`, `z` or `1/z`. `denominators` are given if the form suggests a digital filter."""
    if (said := _said(keys)) in _CONVENTIONS:
        return str(said)
    if "scheme" in keys:
        return "z" if read_scheme(keys, Scheme.DISCRETE) is Scheme.DISCRETE else "s"
    if "h" in keys:
        return "z"
    if denominators is None:
        raise InputError(f"{name}: nothing says whether the system is in s or in z; {_ASK_TIME}")
    if _may_be_analog(denominators):
        raise InputError(f"{name}: this may well be an analog filter; {_ASK_TIME}")
    note("It was taken for a digital filter. For an analog one: --scheme continuous.")
    return "z"


def _may_be_analog(denominators: list[list[str]]) -> bool:
    """Whether it looks like a working filter in s and not in z. Floats only decide to ask."""
    import numpy as np

    try:
        rows = [[_approximate(text) for text in row] for row in denominators]
        with np.errstate(all="ignore"):
            roots: Any = np.concatenate([np.roots(row) for row in rows])
    except (InputError, OverflowError, np.linalg.LinAlgError):
        return True
    is_stable_in_z = all(row[0] for row in rows) and all(abs(roots) < 1 - 1e-9)
    return not is_stable_in_z and all(roots.real <= 1e-9 * abs(roots))


def _approximate(text: str) -> float:
    number = read_number(text)
    if not isinstance(number, Fraction):
        raise InputError("not rational")
    return float(number)
