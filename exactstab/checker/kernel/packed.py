"""Large matrices in base64, as docs/format/packed.md defines them."""

import struct
from base64 import b64decode
from decimal import Decimal
from math import isfinite
from typing import Any

from exactstab.checker.kernel.account import keep, spend
from exactstab.checker.kernel.hints import integer, keyed, listed, require
from exactstab.checker.kernel.matrices import Complex


def _bytes(text: Any) -> bytes:
    require(type(text) is str, "expected base64 as a string")
    return b64decode(text, validate=True)


def unpacked_system(system: Any) -> Any:
    """The system with a packed A written out in decimals. No arithmetic is done on doubles."""
    if type(system) is not dict or type(system.get("A")) is not dict:
        return system
    packed = keyed(system["A"], {"doubles", "floats"})
    require(packed["floats"] in ("decimal", "binary"), "floats is not decimal or binary")
    write = _shortest_decimal if packed["floats"] == "decimal" else _in_full
    rows = listed(packed["doubles"], 1, 1000)
    matrix = []
    for data in map(_bytes, rows):
        require(len(data) == 8 * len(rows), "a packed row has the wrong length")
        doubles = struct.unpack(f"<{len(rows)}d", data)
        require(all(map(isfinite, doubles)), "a packed double is not finite")
        matrix.append([write(value) if value else "0" for value in doubles])
        keep(0, 8 * sum(map(len, matrix[-1])))
    return system | {"A": matrix}


def _shortest_decimal(value: float) -> str:
    text = repr(value)
    return _in_full(text) if "e" in text else text.removesuffix(".0")


def _in_full(value: float | str) -> str:
    """As a system file spells it: with an exponent only below 10^-5."""
    exact = Decimal(value)
    return format(exact, "e" if exact.adjusted() < -5 else "f")


def unpacked_vectors(hint: Any, size: int) -> Complex:
    """`size` Gaussian integer vectors of that length, as rows."""
    spend(200 * size**2)
    reals: list[list[int]] = []
    imaginaries: list[list[int]] = []
    for vector in listed(hint, size, size):
        if type(vector) is list:
            re, im = (_integers(part, size) for part in listed(vector, 2, 2))
        else:
            twin = integer(vector, 0, len(reals) - 1)
            re, im = reals[twin], [-entry for entry in imaginaries[twin]]
        reals.append(re)
        imaginaries.append(im)
    return reals, imaginaries


def _integers(text: Any, count: int) -> list[int]:
    data = _bytes(text)
    width, rest = divmod(len(data), count)
    require(not rest and width <= 25, "a packed vector has the wrong length")
    fields = (data[i * width : (i + 1) * width] for i in range(count))
    return [int.from_bytes(field, "little", signed=True) for field in fields]
