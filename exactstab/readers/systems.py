"""Keys in, a validated System out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from exactstab.model.digits import exact_text
from exactstab.model.errors import InputError, located, quoted
from exactstab.model.matrix import Matrix, transpose
from exactstab.model.numbers import ONE, ZERO
from exactstab.model.operator import Scheme
from exactstab.model.system import System
from exactstab.model.transfer import TransferFunction, common_order
from exactstab.readers.expression import parse_transfer
from exactstab.readers.keys import MATRIX_KEYS
from exactstab.readers.matrices import read_matrix, shape_text
from exactstab.readers.objects import library_of, sympy_text
from exactstab.readers.operators import read_operator, read_orders
from exactstab.readers.values import read_choice, read_flag

SCHEMES = tuple(str(scheme) for scheme in Scheme)


def build_system(given: Mapping[str, object], free: Sequence[str] = ()) -> System:
    """The system with these keys, under their standard names. None leaves a key unset."""
    keys = {key: value for key, value in given.items() if value is not None}
    if quoted(keys.get("memory"))[1:-1].lower() in ("inf", "+inf", "oo", "infinite", "infinity"):
        del keys["memory"]
    stand_ins = {"memory": 1, "weight": 0} | ({} if "tf" in keys else {"alpha": 1})
    keys = {key: value for key, value in stand_ins.items() if key in free} | keys
    with located("floats"):
        binary = read_choice(keys.get("floats", "decimal"), ("decimal", "binary")) == "binary"
    with located("feedback"):
        feedback = read_flag(keys.get("feedback", False))
        if feedback and "tf" not in keys:
            raise InputError("goes with tf; for state feedback give B and K")
    return _transfer_system(keys, binary, feedback) if "tf" in keys else _state_system(keys, binary)


def _read_scheme(keys: Mapping[str, object], default: Scheme) -> Scheme:
    with located("scheme"):
        return Scheme(read_choice(keys["scheme"], SCHEMES)) if "scheme" in keys else default


def _state_system(keys: Mapping[str, object], binary: bool) -> System:
    matrices = _read_matrices(keys, binary)
    size, scheme = len(matrices["A"]), _read_scheme(keys, Scheme.FORWARD)
    with located("alpha"):
        if scheme is Scheme.DISCRETE and "alpha" in keys:
            raise InputError("does not go with scheme 'discrete', which has no order")
        if "alpha" not in keys and scheme not in (Scheme.DISCRETE, Scheme.RATIONAL):
            raise InputError("missing; give the order, or scheme 'discrete' for x(k+1) = A x(k)")
        orders = read_orders(keys["alpha"], binary) if "alpha" in keys else [ONE]
        if len(orders) not in (1, size):
            raise InputError(f"has {len(orders)} orders, but A has {size} states")
        if len(set(orders)) > 1 and scheme is Scheme.RATIONAL:
            raise InputError("scheme 'rational' is one operator and takes no order per state")
    operator = read_operator(keys, scheme, orders[0], binary)
    if len(set(orders)) == 1:
        operators = (operator,) * size
    else:
        operators = tuple(replace(operator, alpha=order) for order in orders)
    A, B, C, D, K = (matrices.get(key, ()) for key in MATRIX_KEYS)
    return System(operators, A, B, C, D, K)


def _read_matrices(keys: Mapping[str, object], binary: bool) -> dict[str, Matrix]:
    if "A" not in keys:
        raise InputError("A: missing; a system needs a matrix A or a transfer function tf")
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


def _transfer_system(keys: Mapping[str, object], binary: bool, feedback: bool) -> System:
    for key in MATRIX_KEYS:
        if key in keys:
            raise InputError(f"tf and {key}: give a transfer function or matrices, not both")
    with located("tf"):
        transfer = keys["tf"]
        if library_of(transfer) == "sympy":
            transfer = sympy_text(transfer, binary)
        if isinstance(transfer, str):
            transfer = parse_transfer(transfer)
        if not isinstance(transfer, TransferFunction):
            raise InputError('must be text such as "1/(s^0.9 + 2)"')
        transfer.denominator.expanded()  # The checker multiplies it out, so that must be possible.
        if feedback:
            transfer.closed().denominator.expanded()
    in_z = transfer.variable == "z"
    scheme = _read_scheme(keys, Scheme.DISCRETE if in_z else Scheme.CONTINUOUS)
    if in_z != (scheme is Scheme.DISCRETE):
        raise InputError(f"scheme: '{scheme}' does not go with a tf in {transfer.variable}")
    with located("alpha"):
        if in_z and "alpha" in keys:
            raise InputError("does not go with a tf in z, which has no order")
        base = ONE if in_z else _base_order(transfer, keys.get("alpha"), binary)
    operator = read_operator(keys, scheme, base, binary)
    return System((operator,), tf=transfer, feedback=feedback)


def _base_order(transfer: TransferFunction, given: object, binary: bool) -> Fraction:
    """The order given, or else the largest under 2 that divides all orders (1 for integers)."""
    common = common_order(transfer.orders())
    if given is None:
        return ONE if common.denominator == 1 else common / (common // 2 + 1)
    base, *others = read_orders(given, binary)
    if others:
        raise InputError("a tf has one base order, not a list")
    if common % base:
        raise InputError(
            f"{exact_text(base)} does not divide every order of the tf; "
            f"the largest number that does is {exact_text(common)}"
        )
    return base
