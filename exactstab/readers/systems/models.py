"""State-space and transfer-function objects of python-control, SciPy and sympy, as keys."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from exactstab.model.errors import InputError, NotPlain, located
from exactstab.model.exact.matrix import matrix_text
from exactstab.model.exact.numbers import number_text
from exactstab.model.notes import note
from exactstab.readers.systems.computed import computed_keys
from exactstab.readers.systems.states import read_exact, read_matrices
from exactstab.readers.systems.symbolic import is_symbolic_model, symbolic_transfer_text
from exactstab.readers.tables.matrices import read_vector
from exactstab.readers.text.displays import read_display
from exactstab.readers.values.foreign import library_of
from exactstab.readers.values.scalars import read_flag, read_number

_IS_ZERO = re.compile(r"=\s*+0(?=[\s$]*+\Z)")


def is_model(value: object) -> bool:
    is_numeric = library_of(value) in ("control", "scipy") and hasattr(value, "dt")
    return is_numeric or is_symbolic_model(value)


def keys_of_model(model: Any, given: Mapping[str, object]) -> dict[str, object]:
    """An ordinary system in the model's time base. `given` holds the keys that will override it."""
    binary = str(given.get("floats")).lower() == "binary"
    is_symbolic = is_symbolic_model(model)
    if is_symbolic and type(model).__name__ != "StateSpace":
        with located("tf"):
            return {"tf": symbolic_transfer_text(model, binary)}
    discrete = not is_symbolic and _is_discrete(model, given)
    keys: dict[str, object] = (
        {"h": model.dt} if discrete and model.dt is not True and model.dt else {}
    )
    if matrices := _matrices(model):
        keys |= {name: matrix for name, matrix in zip("ABCD", matrices) if all(matrix.shape)}
        scheme = str(given.get("scheme") or ("discrete" if discrete else "continuous"))
        if discrete and scheme.lower() != "discrete" and "alpha" not in given:
            raise InputError(
                "scheme: the model is discrete; to read its A as a fractional one, give alpha too"
            )
        return keys | {"scheme": scheme} | ({} if scheme.lower() == "discrete" else {"alpha": 1})
    with located("tf"):
        return keys | {"tf": _transfer_text(model, "z" if discrete else "s", binary)}


def _matrices(model: Any) -> list[Any]:
    """A, B, C and D of a state-space model, and nothing for any other."""
    if is_symbolic_model(model):
        return list(model.args) if type(model).__name__ == "StateSpace" else []
    return [getattr(model, name) for name in "ABCD"] if hasattr(model, "A") else []


def with_models_as_text(keys: dict[str, object]) -> dict[str, object]:
    """The keys, where models, displays and a loop of computed floats have become plain text."""
    return _with_loop_written(_with_controller_written(_with_displays_read(keys)))


def _with_displays_read(keys: dict[str, object]) -> dict[str, object]:
    """A display gives its formula, and its sample time as h."""
    for key in ("tf", "characteristic", "controller"):
        if isinstance(text := keys.get(key), str):
            with located(key):
                is_equation = key == "characteristic"
                formula, period = read_display(_IS_ZERO.sub("", text) if is_equation else text)
                keys = keys | {key: formula} | _period_key(period, keys)
    return keys


def _period_key(own: object, keys: Mapping[str, object]) -> dict[str, object]:
    """The h of a model with the sampling period `own`, unless the keys have it already."""
    if own is None:
        return {}
    if keys.get("h") is None:
        return {"h": own}
    if read_number(keys["h"]) != read_number(own):
        raise InputError(f"its sampling period is {own}, but h is {keys['h']}")
    return {}


def _with_loop_written(keys: dict[str, object]) -> dict[str, object]:
    """Computed floats are read twice, key by key, so the keys must be the closed loop's."""
    if keys.get("feedback") is None or keys.get("A") is None:
        return keys
    given = {key: value for key, value in keys.items() if value is not None}
    with located("feedback"):
        is_closed = read_flag(keys["feedback"])
    if not is_closed or not computed_keys({key: given[key] for key in "ABCD" if key in given}):
        return keys
    if given.keys().isdisjoint(("parameters", "rounded")):
        binary = str(keys.get("floats")).lower() == "binary"
        with suppress(NotPlain):
            matrices = read_matrices(given, partial(read_exact, binary=binary))
            texts = {key: str(matrix_text(m)).replace("'", "") for key, m in matrices.items()}
            return keys | texts | {"feedback": None}
    if "floats" not in given:
        note("The floats of the loop were read as their shortest decimals.")
    return keys | {"floats": given.get("floats", "decimal")}


def _with_controller_written(keys: dict[str, object]) -> dict[str, object]:
    """The keys, where a `controller` that is a model has become text, and has given its h."""
    model: Any = keys.get("controller")
    if not is_model(model):
        return keys
    binary = str(keys.get("floats")).lower() == "binary"
    with located("controller"):
        if _matrices(model):
            raise InputError("must be a transfer function, not a state-space model")
        # python-control gives a plain gain no time base.
        if library_of(model) == "control" and model.dt is None and _is_gain(model):
            return keys | {"controller": _transfer_text(model, "1", binary)}
        own = keys_of_model(model, keys)
        return keys | {"controller": own["tf"]} | _period_key(own.get("h"), keys)


def _is_gain(model: Any) -> bool:
    return hasattr(model, "den") and len(model.num[0][0]) == len(model.den[0][0]) == 1


def _is_discrete(model: Any, given: Mapping[str, object]) -> bool:
    """In scipy the class tells, whatever dt is. In python-control dt = None leaves it open."""
    if library_of(model) == "scipy":
        return any(base.__name__ == "dlti" for base in type(model).__mro__)
    if model.dt is None:
        if not given.get("scheme"):
            raise InputError(
                "the model's dt is None, so it may be continuous or discrete; give scheme"
            )
        return str(given["scheme"]).lower() == "discrete"
    return bool(model.dt)


def _transfer_text(model: Any, variable: str, binary: bool) -> str:
    def texts(values: Any) -> list[str]:
        return (
            [number_text(v) for v in read_vector(values, binary)]
            if getattr(values, "size", 1)
            else []
        )

    def polynomial(coefficients: Any) -> str:
        return "+".join(
            f"({c})*{variable}^{k}" for k, c in enumerate(reversed(texts(coefficients)))
        )

    def product(roots: Any) -> str:
        return "*".join([f"{variable}^0", *(f"({variable}-({root}))" for root in texts(roots))])

    if library_of(model) == "scipy" and hasattr(model, "gain"):
        if len(texts(model.gain)) != 1:
            raise InputError("it has several gains, so several outputs; give one of them")
        return f"({texts(model.gain)[0]})*{product(model.zeros)}/({product(model.poles)})"
    if not hasattr(model, "den"):
        raise InputError(
            f"a {type(model).__name__} is neither a state-space model nor a transfer function"
        )
    top, bottom = model.num, model.den
    if library_of(model) == "control" and model.issiso():
        top, bottom = top[0][0], bottom[0][0]
    elif library_of(model) == "control" or top.ndim > 1:
        raise InputError("it has several inputs or outputs; convert it to state space first")
    return f"({polynomial(top)})/({polynomial(bottom)})"
