"""The second reading of a system whose floats were computed rather than typed: their stored bits.

A key is read by its bits as a whole, since some entries of a computed array are short by chance.
A key that holds only typed floats keeps its decimals in both readings. Each parameter, and each tau
and A of a delay, counts as a key of its own.
"""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any

from exactstab.model.notes import taking_notes
from exactstab.model.system import System
from exactstab.readers.systems.building import build_system
from exactstab.readers.systems.filters import with_filter_as_text
from exactstab.readers.tables.matrices import Sourced, as_sequence
from exactstab.readers.values.foreign import library_of, sympy_text
from exactstab.readers.values.names import FILTER_KEYS, MATRIX_KEYS
from exactstab.readers.values.precision import is_computed
from exactstab.readers.values.scalars import read_number


def computed_keys(keys: Mapping[str, object]) -> dict[str, object]:
    """The keys that hold a computed float, copied so that the caller may reuse its arrays.

    The arrays of a filter give the text of a `tf`.
    """
    plain = {key: value for key, value in keys.items() if key not in FILTER_KEYS}
    computed = {key: _copied(value) for key, value in plain.items() if _has_computed(value)}
    with taking_notes():
        as_decimals = with_filter_as_text(keys, lambda _: False, is_checked=True).get("tf")
        as_bits = with_filter_as_text(keys, _has_computed, is_checked=True).get("tf")
    return computed | ({"tf": as_bits} if as_bits != as_decimals else {})


def stored_reading(system: System) -> System:
    """The system with its computed keys read by their bits. It has no second reading itself."""
    if not system.computed:
        return system
    if system.equation is not None:
        return _built_from_bits(system, _with_computed(system.to_dict(), system.computed))
    # Writing out a large matrix is slow, so those that are about to be replaced are left out.
    emptied: dict[str, Any] = {key: () for key in MATRIX_KEYS if key in system.computed}
    removed = [key for key in emptied if not getattr(system, key)]
    computed = {key: value for key, value in system.computed.items() if key not in removed}
    computed.pop("parameters", None)  # With no equation left, they have all cancelled out.
    return _built_from_bits(system, replace(system, **emptied).to_dict() | computed)


def _built_from_bits(system: System, keys: dict[str, object]) -> System:
    free = ["gain"] * ("gain" in system.stand_ins)
    with taking_notes():
        return replace(build_system(keys | {"floats": "binary"}, free), notes=system.notes)


def _with_computed(keys: dict[str, Any], computed: Mapping[str, Any]) -> dict[str, object]:
    """The keys of an equation. A matrix or a parameter that it no longer has stays away."""
    merged = keys | {k: v for k, v in computed.items() if k in keys or k not in MATRIX_KEYS}
    bits = computed.get("parameters", {})
    merged["parameters"] = {n: bits.get(n, own) for n, own in keys.get("parameters", {}).items()}
    return merged


def _has_computed(value: object) -> bool:
    return any(map(is_computed, _entries(value)))


def _is_array(value: object) -> bool:
    return hasattr(value, "toarray") or hasattr(value, "__array__")


def _entries(value: Any) -> Iterator[object]:
    if isinstance(value, Sourced):
        yield from _entries(value.content)
    elif isinstance(value, Mapping):
        yield from _entries(list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _entries(item)
    elif library_of(value) in ("sympy", "mpmath") and hasattr(value, "tolist"):
        yield from _entries(value.tolist())
    elif library_of(value) == "sympy" and value.args:
        yield from _entries(value.args)
    elif hasattr(value, "_mpc_"):
        yield from (value.real, value.imag)
    elif _is_array(value):
        import numpy as np

        array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
        yield from np.unique(array) if array.dtype.kind in "fc" else array.flat
    else:
        yield value


def _copied(value: Any, binary: bool = True) -> object:
    """Numbers of other libraries become exact ones, because not all of them can be pickled.

    Unless `binary`, floats become their decimals.
    """
    if value is None or isinstance(value, str) or (binary and isinstance(value, float | complex)):
        return value
    if isinstance(value, Sourced):
        return _copied(value.content, binary)
    if isinstance(value, Mapping):
        return {str(name): _copied(item, _has_computed(item)) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_copied(item, binary) for item in value]
    if library_of(value) in ("sympy", "mpmath") and hasattr(value, "tolist"):
        return _copied(value.tolist(), binary)
    if library_of(value) == "sympy":
        return sympy_text(value, binary)
    if binary and _is_array(value):
        return deepcopy(value)
    rows = as_sequence(value)
    return read_number(value, binary) if rows is None else _copied(rows, binary)
