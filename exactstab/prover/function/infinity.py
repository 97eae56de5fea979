"""What a function does at σ = ∞: its kind, endless chains of roots, and improper growth."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product
from typing import Any, TypeVar

from flint import fmpq

from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.formulas import ring
from exactstab.model.formulas.ring import DELAY, Atom, Q, S, Scalar, term
from exactstab.prover.circle.arcs import Arc, Point
from exactstab.prover.function.affine import Form, TooWide
from exactstab.prover.function.building import Function, Rows
from exactstab.prover.function.cells import Cell, Evaluator, Region
from exactstab.prover.function.directions import TERMS, remote_arc
from exactstab.prover.function.ends import End
from exactstab.prover.tree import Step

Outcome = TypeVar("Outcome")


def far_ends(evaluator: Evaluator, region: Region, tried: Sequence[int]) -> Iterator[End]:
    for terms in tried:
        for x in (4, 16, 64, 256):
            arc = Arc(Point(fmpq(x)), Point(fmpq(0), -1))
            yield End(Cell(evaluator, evaluator.place(arc), region), terms)


def first_at_infinity(
    test: Callable[[End], Outcome | None],
    evaluator: Evaluator,
    region: Region,
    tried: Sequence[int] = TERMS,
) -> tuple[Outcome, Step] | None:
    """The first outcome on some far arc, with the hints that name that arc."""
    for end in far_ends(evaluator, region, tried):
        with suppress(TooWide):
            if (outcome := test(end)) is not None:
                return outcome, {"start": end.arc.start.text(), "terms": end.terms}
    return None


def _undelayed(atom: Atom, exponent: Scalar) -> Scalar:
    if atom.kind == "group":
        return term({Atom("group", ring.mapped(atom.argument, _undelayed)): exponent})
    return ONE if atom == DELAY else term({atom: exponent})


def certain_order(end: End, value: Scalar) -> Fraction | None:
    """The power of t like which it grows, if its leading coefficient is shown not to be 0."""
    series = end.series(value)
    if not series:
        return None
    order = end.sorted_orders(series)[0]
    lead = series[order]
    form = lead if isinstance(lead, Form) else end.cell.of(ring.mapped(lead, _undelayed))
    return None if form.direction() is None else end.bounds(order)[0]


def orders_at_minus_one(
    rows: Rows, is_bounded: bool, is_kept: Callable[[Scalar], bool] = bool
) -> set[Scalar]:
    """Under Tustin's rule, z = -1 is a root of a formula with q whose order is above one of these.

    The formula counts as multiplied by the least power of 1 + q that clears every denominator as
    written, under roots too. Only terms whose coefficients are kept count.
    """
    if is_bounded or len(rows) > 1 or all(a != Q for a, _ in ring.all_powers(rows[0][0])):
        return set()
    value = ring.multiplied_out(rows[0][0])
    return set(_written_orders(value, is_kept)) if _has_delay(value, is_kept) else set()


def _has_delay(value: Scalar, is_kept: Callable[[Scalar], bool]) -> bool:
    kept = (monomial for monomial, number in ring.by_varying(value).items() if is_kept(number))
    atoms = {atom for monomial in kept for atom, _ in monomial}
    return Q in atoms or any(_has_delay(a.argument, is_kept) for a in atoms if a.kind == "group")


def _written_orders(value: Scalar, is_kept: Callable[[Scalar], bool]) -> Iterator[Scalar]:
    def of_power(atom: Atom, exponent: Scalar) -> set[Scalar]:
        if atom.kind != "group":
            return {-exponent if atom == S else ZERO}
        inner = _written_orders(ring.multiplied_out(atom.argument), is_kept)
        return {order * exponent for order in inner}

    for monomial, coefficient in ring.by_varying(value).items():
        if is_kept(coefficient):
            yield from map(ring.total, product(*(of_power(*power) for power in monomial)))


def has_root_at_minus_one(cell: Cell, rows: Rows, is_bounded: bool, far: Fraction) -> bool | None:
    """For a function of the order `far` there. None if that rests on a number that may be 0."""

    def is_outgrown(is_kept: Callable[[Scalar], bool]) -> bool:
        orders: set[Any] = orders_at_minus_one(rows, is_bounded, is_kept)
        return any(order < far for order in orders)

    if is_bounded:
        return far > 0
    if not is_outgrown(bool):
        return False
    with suppress(TooWide):
        return is_outgrown(lambda value: cell.of(value).direction() is not None) or None
    return None


def is_improper(end: End, function: Function) -> bool | None:
    """Whether the numerator outgrows the product of the factors; None if that is not shown."""
    total = ZERO
    for ((value,),), times in function.factors:
        order = certain_order(end, value)
        if order is None:
            return None
        total += order * times
    if all(end.bounds(order)[0] >= total for order in end.series(function.numerator)):
        return False
    return None if certain_order(end, function.numerator) is None else True


def leading_delays(end: End, value: Scalar) -> dict[Scalar, Scalar] | None:
    """The coefficient of each delay in the terms that grow fastest, if those are exact."""
    series = end.series(value)
    orders = end.sorted_orders(series)
    lead = series[orders[0]] if orders else None
    if lead is None or isinstance(lead, Form):
        return None
    if any(end.bounds(order - orders[0])[0] <= 0 for order in orders[1:]):
        return None
    parts = ring.by_powers(lead, DELAY)
    return None if any(map(ring.varies, parts.values())) else parts


def has_chain(end: End, value: Scalar) -> bool | None:
    """True if the longest leading delay outweighs the undelayed term: see the rule `chain`."""
    cell, parts = end.cell, leading_delays(end, value)
    by_delay = ring.by_powers(value, DELAY)
    if parts is None or ZERO not in by_delay:
        return None

    def is_positive(difference: Scalar) -> bool:
        return cell.of(difference).lies_towards(cell.of(ONE).centre)

    if not all(is_positive(tau) for tau in by_delay if tau):
        return None
    longest = [tau for tau in parts if all(is_positive(tau - o) for o in parts if o != tau)]
    if not longest or not longest[0]:
        return None
    last, first = cell.of(parts[longest[0]]), cell.of(parts.get(ZERO, ZERO))
    if not abs(last.centre) - last.spread > abs(first.centre) + first.spread:
        return None
    if abs(first.centre) > first.spread:
        return True
    if any(atom == DELAY for atom, _ in ring.all_powers(by_delay[ZERO])):
        return None  # Such terms may fade as fast as a delay does.
    start = Arc(end.arc.start, end.arc.start)
    there = Cell(cell.evaluator, cell.evaluator.place(start), cell.region)
    return None if there.of(by_delay[ZERO]).direction() is None else True


def kind_of(value: Scalar, evaluator: Evaluator) -> str | None:
    """Retarded, neutral or advanced, for the report. None without a delay in continuous time."""
    if not any(atom == DELAY for atom, _ in ring.all_powers(value)):
        return None
    cell = Cell(evaluator, evaluator.place(remote_arc(-1)), Region({}))
    for terms in TERMS:
        with suppress(TooWide):
            if parts := leading_delays(End(cell, terms), value):
                return (
                    "advanced" if ZERO not in parts else "neutral" if len(parts) > 1 else "retarded"
                )
    return "neutral"
