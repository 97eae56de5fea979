"""The packed forms in which a proof holds a large matrix. docs/format/packed.md defines them."""

import struct
from base64 import b64encode
from collections.abc import Callable
from math import isfinite
from typing import Any

from exactstab.model.exact.doubles import binary_texts, decimal_texts

PACKED_FROM = 300
"""With fewer states a proof is small enough as plain text, and so can keep to version 1."""


def packed_system(system: dict[str, Any]) -> dict[str, Any]:
    """The system with A packed, where A is large and that is exact and shorter."""
    rows = system.get("A", ())
    if len(rows) >= PACKED_FROM:
        for reading, texts in (("decimal", decimal_texts), ("binary", binary_texts)):
            if packed := _packed_rows(rows, texts):
                return system | {"A": {"doubles": packed, "floats": reading}}
    return system


def _packed_rows(rows: Any, texts: Callable[[list[float]], list[str]]) -> list[str] | None:
    """None unless `texts` gives every entry back from its double, and the file gets shorter."""
    packed, saved = [], 0
    for row in rows:
        try:
            doubles = list(map(float, row))
        except (TypeError, ValueError):
            return None
        if not all(map(isfinite, doubles)) or texts(doubles) != row:
            return None
        packed.append(b64encode(struct.pack(f"<{len(row)}d", *doubles)).decode())
        saved += sum(map(len, row)) + len(row) * len('"", ') - len(packed[-1])
    return packed if saved > 0 else None
