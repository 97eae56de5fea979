"""Named values that are not keys, and which of them may change the system all the same."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from functools import partial

from exactstab.model import limits
from exactstab.model.errors import InputError, quoted
from exactstab.model.exact.matrix import Matrix
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.notes import taking_notes
from exactstab.readers.tables.matrices import read_matrix, vector_length
from exactstab.readers.tables.titles import names_other_scheme
from exactstab.readers.values.names import FILTER_KEYS, KEYS, standard_name

# Names that people give to keys.
_USUAL_NAMES = {
    "h": r"T|(?i:t_?[sp]|dt|f_?s|period|step_?size|time_?step|sampl\w*(time|period|rate|freq\w*))",
    "memory": r"J|L|(?i:j_?bar|mem|mem(ory)?_?len(gth)?)",
    "scheme": r"(?i:method|discreti[sz]ation|(is_?)?(discrete|continuous))",
    "K": r"(?i:gain|k_?(fb|lqr))",
}
_DESCRIPTOR = re.compile(r"E|E_?f|e|(?i:descriptor|mass_?matrix)")
_DELAYED_STATE = re.compile(r"A_?(d|tau|h)_?\d*")
_DELAY = re.compile(r"(?i:tau(s|_\w+|\d+)?|\w*delay\w*|dead_?time|lags?)|T_?d")
_FILTER = re.compile(r"(?i:(num|den)(erator|ominator|[dsz]|_?\d+)?|sos\w*|\w+_sos|zpk)")
_CONTROLLER = re.compile(r"(?i:controller)")
_OTHER_MODEL = re.compile(r"\b(dss|delayss|feedback|lft)\s*\(|['\"]\w*Delay['\"]")
_STRUCT_FIELD = re.compile(r"""[(,]\s*['"](\w+)['"]\s*,""")
_HARMLESS_LOOKALIKES = ("E", "delays", "controller", "parameters", *FILTER_KEYS)
"""Keys that `params` or `control` resemble by chance. `unread_part` finds the real ones."""
_LONGEST_QUOTE = 2000


@dataclass(frozen=True)
class Variable:
    """`read` gives the value, or raises InputError. `source` is the text that assigns it."""

    read: Callable[[], object]
    source: str = ""
    is_model: bool = False
    """It holds a `Model`, or should hold one and cannot be read."""
    is_intermediate: bool = False
    """A script has accounted for it already, so it is neither a hazard nor ignored."""

    def matrix(self) -> Matrix | None:
        """The value as a matrix, if it is one."""
        try:
            with taking_notes():  # A look at a value is no reading to report.
                return read_matrix(self.read(), False)
        except InputError:
            return None

    def length(self) -> int:
        """The length of a row or column, and 0 for anything else."""
        matrix = self.matrix()
        if matrix is None:
            with suppress(InputError), taking_notes():
                length = vector_length(self.read())
                return length if length > limits.STATES else 0  # Too long for a matrix.
        if not matrix or min(len(matrix), len(matrix[0])) > 1:
            return 0
        return len(matrix) * len(matrix[0])

    def is_empty(self) -> bool:
        """MATLAB writes [] for a matrix that is not there."""
        try:
            value = self.read()
        except InputError:
            return False
        if isinstance(value, str):
            return value.replace(" ", "") == "[]"
        return getattr(value, "size", 1) == 0


@dataclass(frozen=True)
class Model:
    """The value of a variable that holds a whole system, such as an object of MATLAB's."""

    keys: Mapping[str, object]
    """Those of a system file."""
    time_unit: str = ""
    """Its unit of time, if it states another than seconds."""


class UnreadModel(InputError):
    """Stands for the value of a variable that holds a system which cannot be read."""


def variables_of(values: Mapping[str, object], prefix: str = "") -> dict[str, Variable]:
    """A variable for each value, and for each field of a struct as `outer.inner`.

    A value that is an InputError is raised when it is read.
    """
    found: dict[str, Variable] = {}
    for name, value in values.items():
        if isinstance(value, dict) and value and standard_name(name) in (None, "parameters"):
            found |= variables_of(value, f"{prefix}{name}.")
        else:
            is_model = isinstance(value, Model | UnreadModel)
            found[f"{prefix}{name}"] = Variable(partial(_usable, value), is_model=is_model)
    return found


def _usable(value: object) -> object:
    if isinstance(value, InputError):
        raise value
    return value


def one_line(text: str) -> str:
    """Input as a note quotes it."""
    joined = " ".join(text.strip().replace("\n", "; ").split())
    return joined[:_LONGEST_QUOTE] + "..." * (len(joined) > _LONGEST_QUOTE)


def source_text(line: int, statement: str) -> str:
    return f"line {line}: {one_line(statement)}"


def listed(variables: Mapping[str, Variable]) -> str:
    return ", ".join(
        f"{quoted(name)} ({variable.source})" if variable.source else quoted(name)
        for name, variable in variables.items()
    )


def key_resembled(name: str, variable: Variable, given: Collection[str]) -> str | None:
    """A key that is not among `given`, and that the variable or a field of it may be meant as."""
    words = [name.rpartition(".")[2]]
    if "struct(" in variable.source:
        words += _STRUCT_FIELD.findall(variable.source)
    for key in (key for key in KEYS if key not in given and key not in _HARMLESS_LOOKALIKES):
        for word in words:
            # In a struct k may well be a stiffness; and B, C and D alone change no verdict.
            if standard_name(word) == key and (len(word) > 1 or word in ("A", "K", "h")):
                return key
            if len(key) > 3 and get_close_matches(key, [word.lower()[:100]], cutoff=0.75):
                return key
            is_usual = key in _USUAL_NAMES and re.fullmatch(_USUAL_NAMES[key], word)
            if is_usual and (key != "K" or "B" in given):
                return key
    return "scheme" if "scheme" not in given and _is_name_of_scheme(variable) else None


def _is_name_of_scheme(variable: Variable) -> bool:
    """Such as `domain = 'continuous'`. Longer text is a description."""
    try:
        value = variable.read()
    except InputError:
        return False
    return isinstance(value, str) and len(value.split()) <= 2 and names_other_scheme(value)


def unread_part(name: str, variable: Variable, states: Callable[[], int | None]) -> str | None:
    """What the variable seems to be, if that is a part of a model that would be lost.

    `states` gives the size of A, where that is known.
    """
    words = name.split(".")
    if _DESCRIPTOR.fullmatch(words[-1]) and _is_descriptor(words[-1], variable, states()):
        return "the matrix E of a descriptor system E x' = A x"
    if _DELAYED_STATE.fullmatch(words[-1]) and not _is_nothing(variable):
        return "the matrix of a delayed state, or a discretised A"
    if any(map(_DELAY.fullmatch, words)) and not _is_nothing(variable):
        return "a delay, which must be written in delays or tf"
    if any(map(_FILTER.fullmatch, words)) and not variable.is_empty():
        return "the coefficients of a filter, which can be given as --num and --den, or --sos"
    if any(map(_CONTROLLER.fullmatch, words)) or _OTHER_MODEL.search(variable.source):
        return "a loop or model that differs from the matrices"
    return None


def is_meant_as_key(
    name: str, variables: Mapping[str, Variable], states: Callable[[], int | None]
) -> bool:
    """Whether a variable that is named as a key holds what that key does."""
    key, variable = standard_name(name), variables[name]
    if key == "E":
        return len(variables) > 1 and _is_descriptor(name, variable, states())
    if key == "delays":
        return variable.matrix() is None and not variable.is_empty()
    if key == "controller":
        return any(standard_name(other) == "tf" for other in variables)
    # A struct of that name holds physical constants, which the matrices already contain.
    # The variables of a filter are found together.
    return key not in (None, "parameters", *FILTER_KEYS)


def _is_nothing(variable: Variable) -> bool:
    matrix = variable.matrix()
    if matrix is None:
        return variable.is_empty()
    return all(entry == ZERO for row in matrix for entry in row)


def _is_descriptor(word: str, variable: Variable, states: int | None) -> bool:
    """Not so the identity, or a matrix of another shape than A, such as a disturbance input."""
    matrix = variable.matrix()
    if matrix is None:
        is_identity = re.search(r"= ?(np\.|sp)?eye\([\w, ]+\)$", variable.source)
        # A lower-case e that is computed is usually eig(A).
        return not (word == "e" or is_identity or variable.is_empty())
    if len(matrix) != len(matrix[0]) or states not in (None, len(matrix)):
        return False
    return any(
        entry != (ONE if i == j else ZERO)
        for i, row in enumerate(matrix)
        for j, entry in enumerate(row)
    )
