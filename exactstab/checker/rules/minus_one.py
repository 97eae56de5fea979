"""Whether z = -1 is a root of a formula with delays under Tustin's rule."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from exactstab.checker.formulas import ring
from exactstab.checker.formulas.cells import Evaluator, Region
from exactstab.checker.formulas.ring import ONE, ZERO, Q, S, Scalar
from exactstab.checker.goals import FunctionGoal
from exactstab.checker.kernel.hints import require
from exactstab.checker.kernel.matrices import Matrix


def orders_at_minus_one(
    rows: Matrix, is_bounded: bool, is_kept: Callable[[Scalar], Any] = bool
) -> set[Scalar]:
    """Under Tustin's rule, z = -1 is a root of a formula with q whose order is above one of these.

    They are the orders of its terms as written, of those whose coefficients are kept.
    """
    if is_bounded or len(rows) > 1 or all(atom != Q for atom, _ in ring.all_powers(rows[0][0])):
        return set()
    value = ring.multiplied_out(rows[0][0])
    return _written_orders(value, is_kept) if _holds_q(value, is_kept) else set()


def _holds_q(value: Scalar, is_kept: Callable[[Scalar], Any]) -> bool:
    return any(
        atom == Q or (atom.kind == "group" and _holds_q(atom.argument, is_kept))
        for monomial, coefficient in ring.classes(value, lambda atom: atom.varies).items()
        if is_kept(coefficient)
        for atom, _ in monomial
    )


def _written_orders(value: Scalar, is_kept: Callable[[Scalar], Any]) -> set[Scalar]:
    found: set[Scalar] = set()
    for monomial, coefficient in ring.classes(value, lambda atom: atom.varies).items():
        orders = {ZERO} if is_kept(coefficient) else set()
        for atom, exponent in monomial:
            own = {-ONE if atom == S else ZERO}
            if atom.kind == "group":
                own = _written_orders(ring.multiplied_out(atom.argument), is_kept)
            orders = {ring.total([a, b * exponent]) for a in orders for b in own}
        found |= orders
    return found


def has_root_at_minus_one(goal: FunctionGoal, far: Fraction) -> bool:
    """Only a coefficient that is shown not to be 0 can make one."""
    cell = Evaluator().cell((None, None), Region({}))

    def is_outgrown(is_kept: Callable[[Scalar], Any]) -> bool:
        orders = orders_at_minus_one(goal.matrix, goal.is_bounded, is_kept)
        return any(ring.bounds(order, {})[0] < far for order in orders)

    if not is_outgrown(bool):
        return False
    is_certain = is_outgrown(lambda coefficient: cell.of(coefficient).direction())
    require(is_certain, "the terms that make a root at z = -1 may be 0")
    return True
