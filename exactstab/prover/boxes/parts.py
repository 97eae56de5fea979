"""A family's function as the parts that are tested, each in the form that encloses best."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exactstab.model.errors import TooLarge
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.formulas import ring
from exactstab.model.formulas.ring import Atom, Formula, Q, S, Scalar, power, term
from exactstab.model.formulas.values import Box
from exactstab.prover.blocks import irreducible_blocks
from exactstab.prover.counts.counting import balanced, balancing_shifts
from exactstab.prover.function import algebra
from exactstab.prover.function.algebra import polynomial_in
from exactstab.prover.function.building import Function, Rows
from exactstab.prover.function.rays import Ray
from exactstab.prover.tree import Step

# A determinant that is multiplied out keeps how it depends on each parameter, and has roots that
# can be followed. Past these sizes that costs more than it gains.
_MOST_EXPANDED, _MOST_TERMS = 6, 400
_MOST_IN_SIGMA = 6


@dataclass
class Part:
    rows: Rows
    times: int
    hint: Step = field(default_factory=dict)
    """How it was rewritten, for the checker."""
    ray: Ray | None = None
    """From the end of an interval at which the part loses its leading term."""

    @property
    def value(self) -> Scalar | None:
        """None for a determinant."""
        return self.rows[0][0] if len(self.rows) == 1 else None

    def rewritten(self, how: str, value: Scalar) -> Part:
        return Part([[value]], self.times, {"rewrite": [*self.hint.get("rewrite", ()), how]})


def middle_of(box: Box) -> dict[str, tuple[Fraction, Fraction]]:
    """A point near the middle, as a box. It is off centre, where special values tend to lie."""
    points = {name: low + (high - low) * Fraction(517, 1024) for name, (low, high) in box.items()}
    return {name: (point, point) for name, point in points.items()}


def parts_of(whole: Function) -> tuple[list[Part], list[list[int]] | None]:
    """The parts, and the states of each if they are the blocks of a matrix."""
    factors, states = whole.factors, None
    if len(factors[0][0]) == 1:  # A number other than 0 has no roots.
        factors = [
            (rows, n) for rows, n in factors if isinstance(rows[0][0], Formula) or not rows[0][0]
        ]
    else:
        matrix: Any = factors[0][0]
        states = irreducible_blocks(matrix)
        factors = [([[matrix[i][j] for j in group] for i in group], 1) for group in states]
    parts = [_expanded(Part(*each)) for each in factors]
    return list(map(_without_cancellation, parts)) if whole.is_bounded else parts, states


def _expanded(part: Part) -> Part:
    if part.value is not None:
        return part
    if len(part.rows) <= _MOST_EXPANDED:
        with suppress(TooLarge):
            value = algebra.determinant(part.rows)
            if len(ring.terms_of(value)) <= _MOST_TERMS:
                return part.rewritten("minors", value)
    shifts = balancing_shifts(part.rows)
    return Part(balanced(part.rows, shifts), part.times, {"shifts": shifts})


def symmetric_lead(value: Scalar, is_bounded: bool) -> Scalar | None:
    """The leading coefficient of a polynomial whose roots come in pairs σ and -σ."""
    parts = polynomial_in(value, Q if is_bounded else S)
    degree = max(parts or [0])
    if not (parts and degree):
        return None
    if is_bounded:
        mirrored = {degree - k: coefficient for k, coefficient in parts.items()}
    else:
        mirrored = {k: coefficient * (-1) ** k for k, coefficient in parts.items()}
    return parts[degree] if parts in (mirrored, {k: -c for k, c in mirrored.items()}) else None


def _by_whole_powers(value: Scalar) -> dict[int, Scalar] | None:
    """What multiplies each q^k, if that varies only by a power of q that holds names."""
    parts: dict[int, Scalar] = {}
    for exponent, coefficient in ring.by_powers(ring.multiplied_out(value), Q).items():
        whole: Any = ring.terms_of(exponent).get(frozenset(), ZERO)
        if ring.varies(coefficient) or not ring.is_whole(whole) or whole < 0:
            return None
        parts[int(whole)] = parts.get(int(whole), ZERO) + coefficient * term({Q: exponent - whole})
    return parts


def _without_cancellation(part: Part) -> Part:
    """A short polynomial in q is better written in σ, above all if its roots crowd z = ±1."""
    parts = None if part.value is None else _by_whole_powers(part.value)
    degree = max(parts or [0])
    if parts is None or not 1 < degree <= _MOST_IN_SIGMA or symmetric_lead(part.rows[0][0], True):
        return part
    sigma = term({S: ONE})
    top = ring.total(
        power(1 - sigma, ONE * k) * power(1 + sigma, ONE * (degree - k)) * coefficient
        for k, coefficient in parts.items()
    )
    bottom = term({Atom("group", 1 + sigma): -ONE * degree})
    return part.rewritten("sigma", ring.multiplied_out(top) * bottom)
