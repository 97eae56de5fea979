"""Fractional powers of sums, which are analytic on the unstable side if they keep off the cut."""

from typing import Any

from flint import ctx

from exactstab.model.errors import InputError
from exactstab.model.exact.numbers import HALF
from exactstab.model.formulas import ring
from exactstab.model.formulas.ring import Atom, Scalar, term
from exactstab.model.formulas.text import formula_text
from exactstab.prover.circle.arcs import Arc, cover, half_circle
from exactstab.prover.counts.winding import halves_of
from exactstab.prover.function.affine import TooWide
from exactstab.prover.function.building import Function
from exactstab.prover.function.cells import Cell, Evaluator, Region
from exactstab.prover.function.directions import TERMS, remote_arc
from exactstab.prover.function.ends import End
from exactstab.prover.tree import Step

_BITS = 256


def roots_in(value: Scalar) -> list[Atom]:
    """The sums in s or z that stand under a fractional power."""
    powers = ring.all_powers(value)
    found = {a for a, e in powers if a.kind == "group" and a.varies and not ring.is_whole(e)}
    return sorted(found, key=lambda atom: formula_text(atom.argument))


def require_analytic(function: Function) -> None:
    """Raise InputError unless each such base keeps off the negative real axis on the boundary."""
    entries = [entry for rows, _ in function.factors for row in rows for entry in row]
    roots = {atom: None for entry in [*entries, function.numerator] for atom in roots_in(entry)}
    for atom in roots:
        if not all(_cover(half[0][0]) for half in halves_of([[term({atom: HALF})]])):
            raise InputError(
                f"the fractional power of {formula_text(atom.argument)} has a branch point or cut "
                "on the boundary or on its unstable side; its base must keep off the negative real "
                "axis there, and may vanish only at s = 0 or z = 1"
            )
    if not all(ring.is_real(atom.argument) for atom in roots_in(function.numerator)):
        raise InputError("a fractional power of a complex sum in a numerator is not supported")


def roots_in_numerator(function: Function) -> Scalar:
    """A formula that can be enclosed only where each root of a sum there keeps off its cut."""
    return ring.total(term({atom: HALF}) for atom in roots_in(function.numerator))


def numerator_hints(function: Function) -> Step | None:
    """The keys by which a step shows the numerator to be analytic; None if none were found."""
    roots = roots_in_numerator(function)
    if not roots:
        return {}
    cuts = _cover(roots)
    return cuts and {"bits": _BITS, "cuts": cuts}  # type: ignore[return-value]


def _cover(value: Scalar) -> list[Any] | None:
    """The exact terms for the two ends, and arcs on which the value can be enclosed."""
    with ctx.workprec(_BITS):
        evaluator, region = Evaluator(), Region({})

        def is_enclosed(arc: Arc, terms: int) -> bool:
            cell = Cell(evaluator, evaluator.place(arc), region)
            try:
                End(cell, terms).series(value) if arc.end else cell.of(value)
            except TooWide:
                return False
            return True

        def fewest_terms(side: int) -> int:
            return next((terms for terms in TERMS if is_enclosed(remote_arc(side), terms)), 0)

        terms = {side: fewest_terms(side) for side in (1, -1)}
        if not all(terms.values()):
            return None
        arcs = cover(
            half_circle(), lambda arc: is_enclosed(arc, terms.get(arc.end, 1)) or None, _BITS, 10**5
        )
    return arcs and [list(terms.values()), [arc.text() for arc, _ in arcs]]
