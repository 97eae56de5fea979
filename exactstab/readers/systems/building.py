"""Keys in, a validated System out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from exactstab.model.errors import InputError, located, quoted
from exactstab.model.exact.matrix import Matrix, transpose
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.notes import note
from exactstab.model.operators import Scheme, family_of
from exactstab.model.system import System
from exactstab.readers.systems.operators import read_operator, read_orders, read_scheme
from exactstab.readers.systems.transfers import FUNCTION_KEYS, transfer_system
from exactstab.readers.tables.matrices import read_matrix, shape_text
from exactstab.readers.values.names import MATRIX_KEYS
from exactstab.readers.values.scalars import read_choice, read_flag

DEFAULT_SCHEME_NOTE = "The model is in discrete time. For continuous: --scheme continuous."


def build_system(given: Mapping[str, object], free: Sequence[str] = ()) -> System:
    """The system with these keys, under their standard names. None leaves a key unset."""
    keys = {key: value for key, value in given.items() if value is not None}
    if quoted(keys.get("memory"))[1:-1].lower() in ("inf", "+inf", "oo", "infinite", "infinity"):
        del keys["memory"]
    is_function = any(key in keys for key in FUNCTION_KEYS)
    stand_ins = {"memory": 1, "weight": 0} | ({} if is_function else {"alpha": 1})
    stand_ins = {key: value for key, value in stand_ins.items() if key in free and key not in keys}
    keys |= stand_ins
    with located("floats"):
        binary = read_choice(keys.get("floats", "decimal"), ("decimal", "binary")) == "binary"
    with located("feedback"):
        feedback = read_flag(keys.get("feedback", False))
        if feedback and "tf" not in keys:
            raise InputError("goes with tf; for state feedback give B and K")
    made = transfer_system(keys, binary, feedback) if is_function else _state_system(keys, binary)
    return replace(made, stand_ins=tuple(stand_ins))


def _state_system(keys: Mapping[str, object], binary: bool) -> System:
    matrices = _read_matrices(keys, binary)
    size, scheme = len(matrices["A"]), read_scheme(keys, Scheme.FORWARD)
    family = family_of(scheme)
    with located("alpha"):
        if not family.takes_order and "alpha" in keys:
            raise InputError(f"does not go with scheme '{scheme}', which has no order")
        if "alpha" not in keys and family.is_fractional:
            raise InputError("missing; give the order, or scheme 'discrete' for x(k+1) = A x(k)")
        orders = read_orders(keys["alpha"], binary) if "alpha" in keys else [ONE]
        if len(orders) not in (1, size):
            raise InputError(f"has {len(orders)} orders, but A has {size} states")
        if len(set(orders)) > 1 and not family.is_fractional:
            raise InputError(f"scheme '{scheme}' is one operator and takes no order per state")
    operator = read_operator(keys, scheme, orders[0], binary)
    if len(set(orders)) == 1:
        operators = (operator,) * size
    else:
        operators = tuple(replace(operator, alpha=order) for order in orders)
    if "scheme" not in keys:
        note(DEFAULT_SCHEME_NOTE)
    A, B, C, D, K = (matrices.get(key, ()) for key in MATRIX_KEYS)
    return System(operators, A, B, C, D, K)


def _read_matrices(keys: Mapping[str, object], binary: bool) -> dict[str, Matrix]:
    if "A" not in keys:
        raise InputError("A: missing; a system needs a matrix A, a tf or a characteristic")
    found: dict[str, Matrix] = {}
    for key in MATRIX_KEYS:
        if key in keys:
            with located(key):
                found[key] = read_matrix(
                    keys[key], binary, flat_is_column=key == "B", square=key == "A"
                )
    size = len(found["A"])
    # MATLAB files and text have no flat lists, so a single row that fits stands for the column.
    if "B" in found and len(found["B"]) == 1 and len(found["B"][0]) == size:
        found["B"] = transpose(found["B"])
    if len(found["A"][0]) != size:
        raise InputError(f"A: must be square, but is {shape_text(found['A'])}")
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
    return found
