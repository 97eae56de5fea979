"""Polynomials such as s² + π², whose roots all lie on the boundary: the rule `signs`."""

from __future__ import annotations

from contextlib import suppress
from itertools import pairwise

from flint import acb, acb_poly, arb, ctx

from exactstab.model.exact.numbers import ONE, ZERO, to_fmpq
from exactstab.model.finding import Count
from exactstab.model.formulas import ring
from exactstab.model.formulas.ring import Q, S, Scalar, term
from exactstab.model.formulas.values import ball_of
from exactstab.prover.arithmetic.balls import decimal_point, square_of
from exactstab.prover.circle.arcs import Arc, Point
from exactstab.prover.function.affine import TooWide
from exactstab.prover.function.algebra import polynomial_in
from exactstab.prover.function.cells import Cell, Evaluator, Region
from exactstab.prover.tree import Node


def count_by_signs(value: Scalar, is_bounded: bool, in_s: bool) -> Node | None:
    """For a function that is real on the boundary, and changes sign there as often as it can.

    The roots are given in the s-plane with `in_s`, and otherwise in the z-plane.
    """
    parts = polynomial_in(value, Q if is_bounded else S)
    degree = max(parts or [0])
    if not parts or not degree or degree % 2 or not ring.is_real(value):
        return None
    if is_bounded and parts != {degree - k: part for k, part in parts.items()}:
        return None
    if not is_bounded and any(k % 2 for k in parts):
        return None
    frequencies = _frequencies(parts, is_bounded)
    if len(frequencies) != degree // 2:
        return None
    logs = [frequency.log() for frequency in frequencies]
    between = [logs[0] - 1, *((a + b) / 2 for a, b in pairwise(logs)), logs[-1] + 1]
    points = [Point(to_fmpq(decimal_point(acb(x), ctx.prec // 2)[0])) for x in between]
    real = value * term({Q: -ONE * (degree // 2)}) if is_bounded else value
    signs = [_sign_at(real, point) for point in points]
    if any(a * b != -1 for a, b in pairwise(signs)):
        return None
    sigmas = (acb(0, side * frequency) for frequency in frequencies for side in (1, -1))
    roots = [square_of(sigma if in_s else (1 + sigma) / (1 - sigma)) for sigma in sigmas]
    step = {"rule": "signs", "bits": ctx.prec, "points": [point.text() for point in points]}
    return Node(step, Count(on_boundary=True), boundary_roots=roots, unlocated=True)


def _frequencies(parts: dict[int, Scalar], is_bounded: bool) -> list[arb]:
    """Rising: Im σ at each root where that is positive. Empty if the roots are not told apart."""
    poly = acb_poly([ball_of(parts.get(k, ZERO)) for k in range(max(parts) + 1)])
    try:
        roots = poly.roots(tol=arb((1, -ctx.prec // 2)))
    except ValueError:
        return []
    sigmas = [(1 - q) / (1 + q) for q in roots] if is_bounded else roots
    return sorted((sigma.imag for sigma in sigmas if sigma.imag > 0), key=arb.mid)


def _sign_at(value: Scalar, point: Point) -> int:
    evaluator = Evaluator()
    with suppress(TooWide):
        form = Cell(evaluator, evaluator.place(Arc(point, point)), Region({})).of(value)
        return form.lies_towards(acb(1)) - form.lies_towards(acb(-1))
    return 0
