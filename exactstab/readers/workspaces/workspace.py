"""Saved variables, among which there may be some that have nothing to do with the system.

A variable is used, or refused because it may change the system, or named in a note.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from exactstab.model.errors import InputError, located, quoted
from exactstab.model.exact.matrix import Matrix
from exactstab.model.exact.numbers import ONE
from exactstab.model.notes import note
from exactstab.readers.tables.titles import require_default_scheme
from exactstab.readers.values.names import EQUATION_KEYS, KEYS, canonical_keys, standard_name
from exactstab.readers.workspaces.variables import (
    Variable,
    is_meant_as_key,
    key_resembled,
    listed,
    unread_part,
)


@dataclass(frozen=True)
class Workspace:
    """The variables of the file that is called `place` in notes. `text` holds its titles."""

    place: str
    variables: Mapping[str, Variable]
    text: str = ""

    def keys(self, overridden: Mapping[str, object]) -> dict[str, object]:
        """The keys of the system, other than those that are `overridden`."""
        used = self._used()
        if not used and len(self.variables) == 1 and "A" not in overridden:
            used = {"A": self._lone_matrix()}
        ignored = self._other_than(used.values())
        given = used.keys() | overridden.keys()
        self._refuse_unread_parts(used, given)
        if "scheme" not in given:
            require_default_scheme(self.text)
        for name, variable in ignored.items():
            if key := key_resembled(name, variable, given):
                raise InputError(
                    f"is the variable {quoted(name)} meant as {key}? Rename it, or give --{key}"
                )
        if ignored:
            note(f"{self.place}: ignored the variables {listed(ignored)}", warn=True)
        used = {key: name for key, name in used.items() if key not in overridden}
        if "E" in used:
            note(f"{self.place}: read the variable 'E' as the descriptor in E x' = A x", warn=True)
        elif "E" in ignored:
            note(f"{self.place}: 'E' is the identity or has another shape than A, so no descriptor")
        for key, name in used.items():
            if standard_name(name) is None or (len(name) == 1 and name != key):
                # In a workspace k may well be a counter, and H a Hessian.
                doubtful = key in ("h", "K")
                note(f"{self.place}: read the variable {quoted(name)} as {key}", warn=doubtful)
        return {
            key: self._value(name)
            for key, name in used.items()
            if key == "A" or not self.variables[name].is_empty()
        }

    def pick(self, key: str, chosen: str | None) -> object:
        """The value for one key: the variable that was `chosen`, or else the one that fits."""
        name = chosen or (key if key in self.variables else self._used().get(key))
        if name is None and len(self.variables) == 1:
            (only,) = self.variables
            if standard_name(only) in (None, "A"):
                name = self._lone_matrix() if key == "A" else only
                note(f"{self.place}: read the variable {quoted(name)} as {key}")
        if name is None or name not in self.variables:
            names = ", ".join(map(quoted, list(self.variables)[:10])) or "none"
            raise InputError(
                f"no variable {name or key}; it has {names}. Choose one as FILE:VARIABLE"
            )
        if key == "A" and chosen is None:
            plain = {k: n for k, n in self._used().items() if k not in EQUATION_KEYS}
            self._refuse_unread_parts(plain | {"A": name}, plain)
        if others := self._other_than([name]):
            note(f"{self.place}: took {quoted(name)} for {key}, and not {listed(others)}")
        return self._value(name)

    def _value(self, name: str) -> object:
        with located(name):
            return self.variables[name].read()

    def _matrix(self, name: str | None) -> Matrix | None:
        return (
            self.variables[name].matrix() if name is not None and name in self.variables else None
        )

    def _other_than(self, names: Collection[str]) -> dict[str, Variable]:
        return {name: found for name, found in self.variables.items() if name not in names}

    def _used(self) -> dict[str, str]:
        """The variable for each key. Of `A` and `a`, the exact spelling is meant."""
        state_matrix = next((name for name in self.variables if standard_name(name) == "A"), None)

        def states() -> int | None:
            return len(self._matrix("A" if "A" in self.variables else state_matrix) or ()) or None

        names = [name for name in self.variables if is_meant_as_key(name, self.variables, states)]
        exact = {name.lower() for name in names if name in KEYS}
        names = [name for name in names if name in KEYS or name.lower() not in exact]
        return {key: str(name) for key, name in canonical_keys((n, n) for n in names).items()}

    def _lone_matrix(self) -> str:
        """The name of the only variable, unless it shows itself to be something else than A."""
        ((name, variable),) = self.variables.items()
        # With no A beside it, Ad is the state matrix of a discrete model.
        is_state_matrix = name.startswith("A") and "delay" not in name.lower()
        part = None if is_state_matrix else unread_part(name, variable, lambda: None)
        if part is None and not is_state_matrix and are_sections(variable):
            part = "second-order sections, which must be written as tf"
        if part is not None:
            raise _unread(name, part, name)
        key = key_resembled(name, variable, ["A"])
        if key and not is_state_matrix and len(variable.matrix() or ()) < 2:
            raise _unread(name, f"the key {key}", name)
        return name

    def _refuse_unread_parts(self, used: Mapping[str, str], given: Collection[str]) -> None:
        def states() -> int | None:
            return len(self._matrix(used.get("A")) or ()) or None

        for name, variable in self._other_than(used.values()).items():
            if f"w_{name}" not in given and (part := unread_part(name, variable, states)):
                raise _unread(name, part, used.get("A", "VARIABLE"))
        for top, bottom in ("ba", "BA"):
            if self._is_filter(top, bottom, given):
                raise InputError(
                    f"the variables '{top}' and '{bottom}' look like the coefficients of a filter, "
                    f"which cannot be read as such; write it as tf, such as "
                    '"(1 + 2z^-1)/(1 - 0.5z^-1)"'
                )

    def _is_filter(self, top: str, bottom: str, given: Collection[str]) -> bool:
        """Two vectors; or a vector over 1, unless other keys show a model with one state."""
        has_state = any(key in given for key in ("C", "K", "alpha"))
        if has_state and bottom == "A":
            return False
        taps = _length(self._matrix(top))
        denominator = self._matrix(bottom) if taps else None
        if denominator == ((ONE,),):
            return taps > 1 and not has_state
        return _length(denominator) > 1


def are_sections(variable: Variable) -> bool:
    """Six second-order sections are square. Each has a0 = 1 in its fourth column."""
    rows = variable.matrix() or ()
    return len(rows) == 6 and all(len(row) == 6 and row[3] == ONE for row in rows)


def _length(matrix: Matrix | None) -> int:
    """The length of a row or column, and 0 for anything else."""
    if not matrix or min(len(matrix), len(matrix[0])) > 1:
        return 0
    return len(matrix) * len(matrix[0])


def _unread(name: str, part: str, state_matrix: str) -> InputError:
    return InputError(
        f"the variable {quoted(name)} looks like {part}; no verdict is given without it. If it is "
        f"something else, rename it, or choose each matrix, as in -A FILE:{state_matrix}"
    )
