"""`feedback` on a state-space model: u = r - y, written with the matrices that proofs know."""

from collections.abc import Collection, Mapping
from typing import Any

from exactstab.model.errors import InputError
from exactstab.model.exact.matrix import Matrix, add, diagonal, solve
from exactstab.model.exact.numbers import ONE
from exactstab.model.formulas.ring import Formula, total
from exactstab.model.notes import note

LOOP_NOTE = "The loop was closed by u = r - y"


def with_loop_closed(matrices: Mapping[str, Any]) -> dict[str, Any]:
    """The matrices under negative unity output feedback. Their entries may be formulas.

    Without D that is K = C, so a gain on K is the loop's gain. With D it would not be, so there is
    no K to vary: the closed loop's own A, B, C and D take the place of the plant's.
    """
    if "K" in matrices:
        raise InputError("closes the loop from y and K from x; give one of them")
    if "B" not in matrices or "C" not in matrices:
        raise InputError("goes with tf, or with B and C; for state feedback give B and K")
    A, B, C, D = (matrices.get(key, ()) for key in "ABCD")
    if len(B[0]) != len(C):
        raise InputError(
            f"needs as many outputs as inputs, but C gives {len(C)} and B takes {len(B[0])}"
        )
    if not any(map(any, D)):
        note(f"{LOOP_NOTE}, which is K = C.")
        return {**matrices, "K": C}
    if any(isinstance(entry, Formula) for row in D for entry in row):
        raise InputError("D must hold plain numbers; or give B and K = (I + D)^-1 C")
    identity = diagonal([ONE] * len(D))
    inverse = solve(add(identity, D), identity)
    if inverse is None:
        raise InputError("I + D is singular, so the loop is not well posed")
    note(
        f"{LOOP_NOTE}, and A, B, C and D are the closed loop's: its A is A - B (I + D)^-1 C. "
        "As D is not 0, the loop's gain is no factor of a K, and cannot be varied as 'gain'."
    )
    output = _product(inverse, C)
    return {
        **matrices,
        "A": add(A, _product(B, output), -ONE),
        "B": _product(B, inverse),
        "C": output,
        "D": _product(inverse, D),
    }


def require_loop_unchanged(notes: Collection[str], changed: Collection[str]) -> None:
    """A system with these notes may hold only its closed loop, from which no plant can be had."""
    if not any(text.startswith(LOOP_NOTE) for text in notes):
        return
    for key in ("A", "B", "C", "D", "K", "feedback"):
        if key in changed:
            raise InputError(
                f"{key}: cannot be changed once feedback has closed the loop; make the system "
                "anew from the plant's keys"
            )


def _product(left: Matrix, right: Matrix) -> Any:
    """Unlike the product of exact matrices, this takes formulas."""
    columns = list(zip(*right))
    return tuple(
        tuple(total(a * b for a, b in zip(row, column)) for column in columns) for row in left
    )
