"""The transfer functions of sympy.physics.control, and their connections, as text."""

from math import prod
from typing import Any

from exactstab.model.errors import InputError, quoted
from exactstab.model.notes import note
from exactstab.readers.values.foreign import library_of, sympy_text


def is_symbolic_model(value: object) -> bool:
    return library_of(value) == "sympy" and ".physics.control." in type(value).__module__


def symbolic_transfer_text(model: Any, binary: bool) -> str:
    """A function of s, or of z if that is its variable. Other symbols are parameters."""
    from sympy import Symbol

    top, bottom = _sides(model)
    variable = Symbol("z" if model.var.name in ("z", "Z") else "s")
    if model.var.name.lower() not in ("s", "p", "z"):
        note(
            f"The variable {quoted(model.var.name)} was taken for s; in discrete time, call it z.",
            warn=True,
        )
    for symbol in (top.free_symbols | bottom.free_symbols) - {model.var}:
        if symbol.name in ("s", "z"):
            raise InputError(f"the symbol {quoted(symbol.name)} cannot be the name of a parameter")
    texts = [sympy_text(side.xreplace({model.var: variable}), binary) for side in (top, bottom)]
    return f"({texts[0]})/({texts[1]})"


def _sides(model: Any) -> tuple[Any, Any]:
    """Numerator and denominator. They are kept apart, since sympy would cancel unstable poles."""
    kind = type(model).__name__
    if kind in ("TransferFunction", "PIDController"):
        return model.num, model.den
    if kind == "Feedback":
        (top, bottom), (back_top, back_bottom) = _sides(model.sys1), _sides(model.sys2)
        _require_well_posed(top * back_top, bottom * back_bottom, model)
        return top * back_bottom, bottom * back_bottom - model.sign * top * back_top
    if kind not in ("Series", "Parallel"):
        raise InputError(
            f"sympy's {kind} is not read; give a TransferFunction, Series, Parallel or Feedback, "
            "or one StateSpace"
        )
    tops, bottoms = zip(*map(_sides, model.args))
    if kind == "Series":
        return prod(tops), prod(bottoms)
    terms = (top * prod(bottoms[:k] + bottoms[k + 1 :]) for k, top in enumerate(tops))
    return sum(terms), prod(bottoms)


def _require_well_posed(top: Any, bottom: Any, loop: Any) -> None:
    if not (top.is_polynomial(loop.var) and bottom.is_polynomial(loop.var)):
        return
    closed = (bottom - loop.sign * top).as_poly(loop.var)
    if closed.degree() < bottom.as_poly(loop.var).degree():
        raise InputError("the loop is not well posed: its return difference vanishes at infinity")
