"""The packed forms in which a proof holds a large matrix. docs/format/packed.md defines them."""

import struct
from base64 import b64encode
from typing import Any

from exactstab.model.exact.doubles import decimal_texts

PACKED_FROM = 300
"""With fewer states a proof is small enough as plain text, and so can keep to version 1."""

_BYTES_AS_TEXT = 11  # of a double in base64


def packed_system(system: dict[str, Any]) -> dict[str, Any]:
    """The system with A packed, where A is large and that is exact and shorter."""
    rows = system.get("A", ())
    if len(rows) < PACKED_FROM:
        return system
    packed, saved = [], 0
    for row in rows:
        try:
            doubles = list(map(float, row))
            if decimal_texts(doubles) != row or "inf" in row or "-inf" in row or "nan" in row:
                return system
        except (TypeError, ValueError):
            return system
        packed.append(b64encode(struct.pack(f"<{len(row)}d", *doubles)).decode())
        saved += sum(map(len, row)) + len(row) * (len('"", ') - _BYTES_AS_TEXT)
    return system | {"A": {"doubles": packed}} if saved > 0 else system
