"""A system given by a transfer function, or by its characteristic function."""

import re
from collections.abc import Mapping
from fractions import Fraction

from exactstab.model.errors import InputError, located
from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.numbers import ONE
from exactstab.model.formulas.equation import derived_base_order, side_of
from exactstab.model.formulas.typed import typed_factor
from exactstab.model.notes import note
from exactstab.model.operators import Operator, Scheme, family_of
from exactstab.model.system import System
from exactstab.model.transfer import Product, TransferFunction, common_order
from exactstab.readers.systems.operators import read_operator, read_orders, read_scheme
from exactstab.readers.text.expression import parse_transfer
from exactstab.readers.values.foreign import library_of, sympy_text
from exactstab.readers.values.names import MATRIX_KEYS

FUNCTION_KEYS = ("tf", "characteristic")
BASE_ORDER_NOTE = "The base order"


def transfer_system(
    keys: Mapping[str, object], binary: bool, feedback: bool, any_gain: bool = False
) -> System:
    """With `any_gain`, a loop need not be well posed at its own gain."""
    key = require_one_model(keys)
    if feedback and key != "tf":
        raise InputError("feedback: goes with tf")
    with located(key):
        text = text_of(keys[key], binary)
        transfer = parse_transfer(text)
        if key == "characteristic":
            transfer = _reciprocal(transfer)
        elif not feedback and _is_polynomial(transfer):
            require_quotient(text)
        transfer.denominator.expanded()  # The checker multiplies it out, so that must be possible.
        if feedback and not any_gain:
            transfer.closed().denominator.expanded()
    in_z = transfer.variable == "z"
    scheme = read_scheme(keys, Scheme.DISCRETE if in_z else Scheme.CONTINUOUS)
    if in_z != family_of(scheme).is_plain_z:
        raise InputError(f"scheme: '{scheme}' does not go with a {key} in {transfer.variable}")
    with located("alpha"):
        if in_z and "alpha" in keys:
            raise InputError(f"does not go with a {key} in z, which has no order")
        base = ONE if in_z else _base_order(transfer, keys.get("alpha"), binary)
    operator = read_operator(keys, scheme, base, binary)
    if "alpha" not in keys:
        note_base_order(max(transfer.numerator.top_order, transfer.denominator.top_order), operator)
    return System(
        (operator,), tf=transfer, feedback=feedback, is_characteristic=key == "characteristic"
    )


def require_one_model(keys: Mapping[str, object]) -> str:
    """The key that gives the function."""
    key, *others = (key for key in (*FUNCTION_KEYS, *MATRIX_KEYS, "E", "delays") if key in keys)
    if others:
        raise InputError(
            f"{key} and {others[0]}: give a transfer function or matrices or a characteristic "
            "function, not both"
        )
    return key


def text_of(value: object, binary: bool) -> str:
    if library_of(value) == "sympy":
        return sympy_text(value, binary)
    if not isinstance(value, str | TransferFunction):
        raise InputError('must be text such as "1/(s^0.9 + 2)"')
    return str(value)


def _reciprocal(function: TransferFunction) -> TransferFunction:
    """The transfer function whose poles are the roots of `function`."""
    if not function.numerator.gain:
        raise InputError("it is zero, so every point is a root")
    if function.numerator.top_order < function.denominator.top_order:
        raise InputError(
            "it vanishes at infinity, as 1 + G does for a loop that is not well posed; if only its "
            "finite roots are meant, give its numerator"
        )
    if function.denominator.factors or (function.denominator.order and function.variable == "s"):
        text = typed_factor(side_of(function.denominator, function.variable))
        note(f"The characteristic function was multiplied by its denominator, {text}.")
    return TransferFunction(function.variable, Product(), function.numerator)


def _is_polynomial(transfer: TransferFunction) -> bool:
    top, bottom = transfer.numerator, transfer.denominator
    in_delays = transfer.variable == "z" and bool(top.factors)
    polynomial = top.gain and top.top_order and not bottom.factors
    return bool(polynomial) and (in_delays or not bottom.order)


def require_quotient(text: str) -> None:
    """A polynomial alone, in s, z or 1/z, is far more often meant as a denominator."""
    if not _is_one_quotient(text):
        raise InputError(
            "this is a polynomial with no denominator, so its roots are zeros and not poles. To "
            "count its roots, give it as characteristic; if it is meant as a transfer function, "
            "write (...)/1"
        )


def _is_one_quotient(text: str) -> bool:
    """Whether the text is a fraction as a whole, such as (s + 1)/1, and not only in one term."""
    depth, outside = 0, ""
    for character in text:
        outside += character * (depth == 0 and not character.isspace())
        depth += (character in "({") - (character in ")}")
    whole = re.fullmatch(r"(\w+\(?=)?-?[^+\-−]*/(1|\(|z(\^\d+)?)", outside)
    return bool(whole)


def _base_order(transfer: TransferFunction, given: object, binary: bool) -> Fraction:
    """The order given, or else the largest under 2 that divides all orders (1 for integers)."""
    common = common_order(transfer.orders())
    if given is None:
        return derived_base_order(common)
    base, *others = read_orders(given, binary)
    if others:
        raise InputError("a tf has one base order, not a list")
    if common % base:
        raise InputError(
            f"{exact_text(base)} does not divide every order of the tf; "
            f"the largest number that does is {exact_text(common)}"
        )
    return base


def note_base_order(top: Fraction, operator: Operator) -> None:
    """Powers of the operator are not operators under the forward scheme, or when it is finite."""
    base = operator.alpha
    if base == 1 or top <= base or operator.has_exact_powers:
        return
    power = top / base
    shift = f", which brings the factor z^{power}" * operator.is_forward
    note(
        f"{BASE_ORDER_NOTE} {exact_text(base)} was derived from the orders, and the verdict "
        f"depends on it: s^{exact_text(top)} becomes w^{power}{shift}. "
        "Give alpha to choose another."
    )
