"""The tuples in which scipy.signal passes systems round, as keys."""

from collections.abc import Mapping, Sequence
from typing import Any

from exactstab.model.errors import InputError
from exactstab.readers.tables.matrices import as_sequence


def keys_of_tuple(parts: Sequence[Any], given: Mapping[str, object]) -> dict[str, object]:
    """From (num, den), (z, p, k) or (A, B, C, D), each with or without a last entry dt.

    `given` holds the keys that will override these.
    """
    if not 2 <= len(parts) <= 5:
        raise InputError(
            "a tuple must be (num, den), (z, p, k) or (A, B, C, D), with or without dt; "
            "give a matrix as A=..."
        )
    scheme = str(given.get("scheme") or "").lower()
    keys: dict[str, object] = {}
    if _ends_with_period(parts, is_in_s=scheme not in ("", "discrete")):
        *parts, period = parts
        if scheme not in ("", "discrete"):
            raise InputError("scheme: the tuple ends with a sampling period, so it is discrete")
        scheme = "discrete"
        keys = {"scheme": scheme} | ({} if period is True else {"h": period})
        keys |= {"convention": "z"} if len(parts) == 2 else {}
    if len(parts) == 2:
        return keys | {"num": parts[0], "den": parts[1]}
    if len(parts) == 3:
        return keys | {"zpk": list(parts)}
    if not scheme:
        raise InputError("(A, B, C, D) may be continuous or discrete; give scheme")
    return keys | dict(zip("ABCD", parts)) | ({} if scheme == "discrete" else {"alpha": 1})


def _ends_with_period(parts: Sequence[Any], is_in_s: bool) -> bool:
    """Three entries may be (num, den, dt), and four may be (z, p, k, dt)."""
    depths = [_depth(part) for part in parts]
    if len(parts) == 4:
        return depths == [1, 1, 0, 0]
    if len(parts) != 3:
        return len(parts) == 5
    if depths[0] == 2 or parts[2] is True:  # cont2discrete gives num as a matrix of one row.
        return True
    zeros, poles = (as_sequence(part) for part in parts[:2])
    is_complex = any(isinstance(entry, complex) for entry in [*(zeros or ()), *(poles or ())])
    if is_in_s or is_complex or zeros == [] or zeros == ():
        return False
    raise InputError(
        "three entries may be (z, p, k) or (num, den, dt); give zpk=..., or num=..., den=..., h=..."
    )


def _depth(value: object) -> int:
    items = as_sequence(value)
    return 0 if items is None else 1 + (len(items) > 0 and as_sequence(items[0]) is not None)
