"""Saved variables, among which there may be some that have nothing to do with the system.

A variable is used, or refused because it may change the system, or named in a note.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from exactstab.model.errors import InputError, located, quoted
from exactstab.model.exact.matrix import Matrix
from exactstab.model.notes import note
from exactstab.readers.tables.titles import require_default_scheme
from exactstab.readers.values.names import (
    EQUATION_KEYS,
    KEYS,
    MATRIX_KEYS,
    canonical_keys,
    standard_name,
)
from exactstab.readers.workspaces.filters import (
    Filter,
    are_sections,
    filters_among,
    orders_beside,
)
from exactstab.readers.workspaces.variables import (
    Model,
    Variable,
    is_meant_as_key,
    key_resembled,
    listed,
    unread_part,
)

_MODEL_KEYS = (*MATRIX_KEYS, "tf", "characteristic", "feedback", "controller", "delays")
"""What belongs to one model of a workspace, and so not to another matrix that is chosen."""


def keys_given(
    overrides: Mapping[str, object], free: Collection[object], names: Collection[str]
) -> dict[str, object]:
    """The keys that variables with these `names` need not supply.

    An order that is about to be varied completes a state matrix, just as one that is given.
    """
    given = {key: value for key, value in overrides.items() if key != "parameters"}
    if "alpha" in free and "alpha" not in map(standard_name, names):
        given.setdefault("alpha", 1)
    return given


@dataclass(frozen=True)
class Workspace:
    """The variables of the file that is called `place` in notes. `text` holds its titles."""

    place: str
    variables: Mapping[str, Variable]
    text: str = ""

    def keys(
        self, overridden: Mapping[str, object], chosen: str | None = None
    ) -> dict[str, object]:
        """The keys of the system, other than those that are `overridden`.

        `chosen` names a model, a struct, a variable of a filter, or a matrix to be taken as A.
        By default the system is the last model, unless the variables that are named as keys
        describe one of their own.
        """
        if chosen is not None:
            return self._chosen_keys(chosen, overridden)
        models = [name for name, variable in self.variables.items() if variable.is_model]
        if models and not self._has_own_system(overridden):
            return self._model_keys(models[-1], overridden)
        used = self._used()
        if found := self._lone_filter(used, overridden):
            return self._filter_keys(found, overridden, is_chosen=False)
        results = self._other_than([]) or self.variables
        if not used and len(results) == 1 and "A" not in overridden:
            used = {"A": self._lone_matrix(*results)}
        self._refuse_unread_parts(used, used.keys() | overridden.keys())
        return self._keys_from(used, overridden)

    def _chosen_keys(self, name: str, overridden: Mapping[str, object]) -> dict[str, object]:
        if name not in self.variables:
            fields = {
                field.removeprefix(f"{name}."): variable
                for field, variable in self.variables.items()
                if field.startswith(f"{name}.")
            }
            if not fields:
                raise self._missing(name)
            if others := self._other_than([f"{name}.{field}" for field in fields]):
                note(f"{self.place}: took {quoted(name)}, and not {listed(others)}")
            return Workspace(self.place, fields).keys(overridden)
        if self.variables[name].is_model or isinstance(self._value(name), Model):
            return self._model_keys(name, overridden)
        for found in filters_among(self.variables, overridden):
            if name in found.names:
                return self._filter_keys(found, overridden, is_chosen=True)
        used = {k: n for k, n in self._used().items() if k not in _MODEL_KEYS and n != name}
        return self._keys_from(used | {"A": name}, overridden)

    def _lone_filter(
        self, used: Mapping[str, str], overridden: Mapping[str, object]
    ) -> Filter | None:
        """The filter that is the only system here, if there is one."""
        filters = filters_among(self.variables, used.keys() | overridden.keys())
        names = {name for found in filters for name in found.names}
        for key in ("A", "tf", "characteristic"):
            if key in overridden or (key in used and used[key] not in names):
                return None
        spare = self._other_than([])
        filters = [found for found in filters if found.names[-1] in spare] or filters
        if len(filters) > 1:
            choices = " or ".join(f"FILE:{found.names[-1]}" for found in filters)
            raise InputError(f"it holds several filters, which may differ; choose {choices}")
        return filters[0] if filters else None

    def _filter_keys(
        self, found: Filter, overridden: Mapping[str, object], is_chosen: bool
    ) -> dict[str, object]:
        if orders := orders_beside(found, self.variables):
            raise InputError(
                f"does the variable {quoted(orders)} hold the orders of {quoted(found.names[1])}? "
                "Then write the system as tf or build it with fotf; otherwise rename it"
            )
        spare = self._other_than(found.names)
        used = {k: n for k, n in self._used().items() if k not in _MODEL_KEYS and n in spare}
        used |= {
            key: key for key in ("feedback", "controller", "convention") if key in self.variables
        }
        given = used.keys() | overridden.keys()
        if self._scheme(used, overridden) in (None, "discrete", "continuous"):
            # No verdict depends on the period then, and h may well be the impulse response.
            used.pop("h", None)
            given |= {"h"}
        rest = Workspace(
            self.place, {n: v for n, v in self.variables.items() if n not in found.names}, self.text
        )
        if not is_chosen:
            rest._refuse_unread_parts(used, given)
        gains = [name for name in ("g", "G", "k", "K") if name in spare]
        if gains and not given.isdisjoint(("feedback", "controller")):
            raise InputError(
                f"is the variable {quoted(gains[0])} a gain in the loop? Multiply it in"
            )
        note(f"{self.place}: the system is in {', '.join(map(quoted, found.names))}")
        keys = found.keys([self._value(name) for name in found.names])
        keys |= rest._keys_from(used, dict.fromkeys(given - used.keys()) | dict(overridden))
        return {key: value for key, value in keys.items() if key not in overridden}

    def _has_own_system(self, overridden: Mapping[str, object]) -> bool:
        """Whether the variables named as keys say something that the models beside them do not."""
        spare = self._other_than([])
        plain = [name for name, variable in spare.items() if not variable.is_model]
        spare_keys = set(map(standard_name, plain))
        if not spare_keys.isdisjoint(("tf", "characteristic")):
            return True
        is_saved = not any(variable.source for variable in self.variables.values())
        if is_saved and overridden.get("A") is not None and spare_keys & {"B", "C", "K", "alpha"}:
            return True
        spellings = [name for name in self.variables if name in ("A", "Af", "A_f")]
        spellings += [name for name in plain if standard_name(name) == "A"]
        state_matrix = next((name for name in spellings if not self.variables[name].is_model), None)
        if state_matrix is None:
            return False
        if not spare_keys.isdisjoint(("alpha", "scheme")):
            return True
        scheme = str(overridden.get("scheme")).lower()
        is_complete = "alpha" in overridden or scheme in ("discrete", "rational")
        rows = self._matrix(state_matrix) or ((),)
        # In a script a lone number A is more often an amplitude or an area.
        is_number = len(rows) == 1 and bool(self.variables[state_matrix].source)
        has_states = len(rows) == len(rows[0]) and not is_number
        has_gain = "K" in spare and self._matrix("K") is not None
        return is_complete and has_states and (state_matrix in spare or has_gain)

    def _model_keys(self, name: str, overridden: Mapping[str, object]) -> dict[str, object]:
        model = self._value(name)
        if not isinstance(model, Model):
            raise InputError(f"the variable {quoted(name)} holds no system")
        others = {n: found for n, found in self.variables.items() if found.is_model and n != name}
        choice = f", and not {listed(others)}; choose another as FILE:NAME" if others else ""
        note(f"{self.place}: the system is {listed({name: self.variables[name]})}{choice}")
        ignored = self._other_than([name, *others])
        if "alpha" in ignored and "A" in model.keys and "alpha" not in overridden:
            raise InputError(
                f"is the variable 'alpha' meant as the order of {quoted(name)}? Rename it, or "
                "give --alpha"
            )
        if ignored:
            note(f"{self.place}: ignored the variables {listed(ignored)}", warn=True)
        if model.time_unit:
            note(f"{self.place}: all times, also those of options, are in {model.time_unit}")
        keys = dict(model.keys)
        if "A" in keys and str(overridden.get("scheme")).lower() == "discrete":
            keys.pop("alpha", None)  # That scheme has no order.
        return {key: value for key, value in keys.items() if key not in overridden}

    def _keys_from(
        self, used: Mapping[str, str], overridden: Mapping[str, object]
    ) -> dict[str, object]:
        """The value of the variable that is `used` for each key, with notes on the rest."""
        ignored = self._other_than(used.values())
        given = used.keys() | overridden.keys()
        if "scheme" not in given:
            require_default_scheme(self.text)
        if self._scheme(used, overridden) == "continuous":
            given |= {"h"}  # There is no period, so ts or T is the time of a simulation.
        named_as_keys = self._used().values()
        for name, variable in ignored.items():
            if standard_name(name) in _MODEL_KEYS and name in named_as_keys:
                continue  # Another system was chosen in its place.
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

    def _scheme(self, used: Mapping[str, str], overridden: Mapping[str, object]) -> str | None:
        is_own = "scheme" in used and "scheme" not in overridden
        scheme = self._value(used["scheme"]) if is_own else overridden.get("scheme")
        return None if scheme is None else str(scheme).strip("'\" ").lower()

    def pick(self, key: str, chosen: str | None) -> object:
        """The value for one key: the variable that was `chosen`, or else the one that fits."""
        name = chosen or (key if key in self.variables else self._used().get(key))
        if name is None and len(self.variables) == 1:
            (only,) = self.variables
            if standard_name(only) in (None, "A"):
                name = self._lone_matrix(only) if key == "A" else only
                note(f"{self.place}: read the variable {quoted(name)} as {key}")
        if name is None or name not in self.variables:
            raise self._missing(name or key)
        if key == "A" and chosen is None:
            plain = {k: n for k, n in self._used().items() if k not in EQUATION_KEYS}
            self._refuse_unread_parts(plain | {"A": name}, plain)
        if others := self._other_than([name]):
            note(f"{self.place}: took {quoted(name)} for {key}, and not {listed(others)}")
        value = self._value(name)
        if not isinstance(value, Model):
            return value
        if key not in value.keys or (
            key == "A" and not value.keys.keys().isdisjoint(EQUATION_KEYS)
        ):
            raise InputError(
                f"{quoted(name)} is a whole system, not a matrix; give it as FILE:{name}, "
                "with no option before it"
            )
        return value.keys[key]

    def _missing(self, name: str) -> InputError:
        names = ", ".join(map(quoted, list(self.variables)[:10])) or "none"
        return InputError(f"no variable {name}; it has {names}. Choose one as FILE:VARIABLE")

    def _value(self, name: str) -> object:
        with located(name):
            return self.variables[name].read()

    def _matrix(self, name: str | None) -> Matrix | None:
        return (
            self.variables[name].matrix() if name is not None and name in self.variables else None
        )

    def _other_than(self, names: Collection[str]) -> dict[str, Variable]:
        """The variables that are still to be accounted for, once `names` are."""
        return {
            name: found
            for name, found in self.variables.items()
            if name not in names and not found.is_intermediate
        }

    def _used(self) -> dict[str, str]:
        """The variable for each key. Of `A` and `a`, the exact spelling is meant."""
        spellings = [name for name in self.variables if standard_name(name) == "A"]
        state_matrix = "A" if "A" in spellings else next(iter(spellings), None)

        def states() -> int | None:
            return len(self._matrix(state_matrix) or ()) or None

        names = [name for name in self.variables if is_meant_as_key(name, self.variables, states)]
        names = [name for name in names if not self._is_constant_of(name, state_matrix)]
        exact = {name.lower() for name in names if name in KEYS}
        names = [name for name in names if name in KEYS or name.lower() not in exact]
        return {key: str(name) for key, name in canonical_keys((n, n) for n in names).items()}

    def _is_constant_of(self, name: str, state_matrix: str | None) -> bool:
        """Such as the stiffness k in A = [0 1; -k -c], which is not the key K."""
        if not self.variables[name].is_intermediate or name not in tuple("bcdk"):
            return False
        return self.variables[name].length() == 1 and len(self._matrix(state_matrix) or ()) > 1

    def _lone_matrix(self, name: str) -> str:
        """The name of the only variable, unless it shows itself to be something else than A."""
        variable = self.variables[name]
        # With no A beside it, Ad is the state matrix of a discrete model.
        is_state_matrix = name.startswith("A") and "delay" not in name.lower()
        part = None if is_state_matrix else unread_part(name, variable, lambda: None)
        if part is None and not is_state_matrix and are_sections(variable):
            part = "second-order sections, which can be given as --sos FILE"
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
        for found in filters_among(self.variables, given):
            if found.form == "taps":
                top, bottom = found.names
                raise InputError(
                    f"the variables '{top}' and '{bottom}' look like the coefficients of a filter; "
                    f"choose it as FILE:{bottom}, or each matrix, as in -A FILE:VARIABLE"
                )


def _unread(name: str, part: str, state_matrix: str) -> InputError:
    return InputError(
        f"the variable {quoted(name)} looks like {part}; no verdict is given without it. If it is "
        f"something else, rename it, or choose each matrix, as in -A FILE:{state_matrix}"
    )
