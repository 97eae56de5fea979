"""A system given by exact matrices."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from exactstab.model.errors import InputError, located
from exactstab.model.exact.matrix import Matrix, transpose
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.notes import note
from exactstab.model.operators import Scheme, family_of
from exactstab.model.system import System
from exactstab.readers.systems.loops import with_loop_closed
from exactstab.readers.systems.operators import read_operator, read_orders, read_scheme
from exactstab.readers.tables.matrices import read_matrix, shape_text
from exactstab.readers.values.names import MATRIX_KEYS
from exactstab.readers.values.scalars import read_flag

DEFAULT_SCHEME_NOTE = "The model is in discrete time. For continuous: --scheme continuous."


def state_system(keys: Mapping[str, object], binary: bool) -> System:
    matrices = read_matrices(keys, partial(read_exact, binary=binary))
    size, scheme = len(matrices["A"]), read_scheme(keys, Scheme.FORWARD)
    with located("alpha"):
        orders = read_orders(keys["alpha"], binary) if "alpha" in keys else []
        require_orders(orders, size, scheme)
    orders = orders or [ONE]
    operator = read_operator(keys, scheme, orders[0], binary)
    if len(set(orders)) == 1:
        operators = (operator,) * size
    else:
        operators = tuple(replace(operator, alpha=order) for order in orders)
    if "scheme" not in keys:
        note(DEFAULT_SCHEME_NOTE)
    A, B, C, D, K = (matrices.get(key, ()) for key in MATRIX_KEYS)
    return System(operators, A, B, C, D, K)


def require_orders(orders: Sequence[object], size: int, scheme: Scheme) -> None:
    family = family_of(scheme)
    if orders and not family.takes_order:
        raise InputError(f"does not go with scheme '{scheme}', which has no order")
    if not orders and family.is_fractional:
        raise InputError(
            "missing; give the order, or scheme 'discrete' for x(k+1) = A x(k), or scheme "
            "'continuous' with alpha 1 for x' = A x"
        )
    if len(orders) not in (0, 1, size):
        raise InputError(f"has {len(orders)} orders, but A has {size} states")
    if len(set(orders)) > 1 and not family.is_fractional:
        raise InputError(f"scheme '{scheme}' is one operator and takes no order per state")


def read_exact(key: str, value: object, binary: bool) -> Matrix:
    return read_matrix(value, binary, flat_is_column=key == "B", square=key == "A")


def read_matrices(
    keys: Mapping[str, object], read: Callable[[str, object], Any]
) -> dict[str, Matrix]:
    """A, B, C, D and K, each from `read(key, value)`, with shapes that fit each other.

    With `feedback` they are those of the closed loop.
    """
    if "A" not in keys:
        raise InputError("A: missing; a system needs a matrix A, a tf or a characteristic")
    found: dict[str, Matrix] = {}
    for key in MATRIX_KEYS:
        if key in keys:
            with located(key):
                found[key] = read(key, keys[key])
    size = len(found["A"])
    # MATLAB files and text have no flat lists, so a single row that fits stands for the column.
    if "B" in found and len(found["B"]) == 1 and len(found["B"][0]) == size:
        found["B"] = transpose(found["B"])
    if len(found["A"][0]) != size:
        hint = "; the b and a of a filter are num and den" * (size == 1 and "B" in found)
        raise InputError(f"A: must be square, but is {shape_text(found['A'])}{hint}")
    for key, needed in (("K", "B"), ("D", "B"), ("D", "C")):
        if key in found and needed not in found:
            raise InputError(f"{key}: needs {needed} too")
    inputs = len(found["B"][0]) if "B" in found else 0
    outputs = len(found.get("C", ()))
    if found.get("D") == ((ZERO,),):
        found["D"] = ((ZERO,) * inputs,) * outputs
    shapes = {"B": (size, inputs), "C": (outputs, size), "D": (outputs, inputs)}
    for key, (rows, columns) in (shapes | {"K": (inputs, size)}).items():
        if key in found and (len(found[key]), len(found[key][0])) != (rows, columns):
            wanted = {"B": f"have {size} rows, as A has", "C": f"have {size} columns, as A has"}
            raise InputError(
                f"{key}: must {wanted.get(key, f'be {rows} x {columns}')}, "
                f"but is {shape_text(found[key])}"
            )
    with located("feedback"):
        return with_loop_closed(found) if read_flag(keys.get("feedback", False)) else found
