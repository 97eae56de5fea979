"""Telling floats that were computed from floats that were typed, by the digits they need."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_computed: ContextVar[list[object] | None] = ContextVar("computed", default=None)


def is_computed(value: Any) -> bool:
    """Whether a float needs more digits than its type always keeps: 15, or 6 for float32."""
    if isinstance(value, float):
        return math.isfinite(value) and float(f"{value:.15g}") != value
    if hasattr(value, "_mpf_"):  # Of mpmath or sympy. One that is no double never ran as one.
        _, mantissa, _, _ = value._mpf_
        return int(mantissa).bit_length() <= 53 and is_computed(float(value))
    kind = getattr(getattr(value, "dtype", None), "kind", "")
    if isinstance(value, complex) or kind == "c":
        return is_computed(value.real) or is_computed(value.imag)
    if kind != "f":
        return False

    import numpy as np

    mantissa = np.format_float_scientific(value, unique=True).partition("e")[0]
    return bool(sum(map(str.isdigit, mantissa)) > np.finfo(value.dtype).precision)


@contextmanager
def watching_floats() -> Iterator[list[object]]:
    """A list that receives the first computed float to be read as a decimal inside the block."""
    seen: list[object] = []
    token = _computed.set(seen)
    try:
        yield seen
    finally:
        _computed.reset(token)


def notice_float(value: object) -> None:
    """Tell the watcher, if there is one, that this float is being read as its decimal."""
    seen = _computed.get()
    if seen is not None and not seen and is_computed(value):
        seen.append(value)
