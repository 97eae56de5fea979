"""How far each f-pole is from the boundary, for the report. Verdicts do not depend on it."""

import heapq
from fractions import Fraction
from itertools import count

from flint import acb, arb, ctx

from exactstab.model.exact.digits import Bounds
from exactstab.model.finding import Distance, Site, Square
from exactstab.model.operators import Operator
from exactstab.prover.arithmetic.balls import bounds_of, less, midpoint, sign, square_ball
from exactstab.prover.circle.arcs import Arc
from exactstab.prover.circle.circles import Circle
from exactstab.prover.poles.regions import lobe, polar


def margins_of(sites: tuple[Site, ...]) -> list[Distance | None]:
    """A margin for each site; None where it is on the boundary, or not known to be off it."""
    circles: dict[tuple[Operator, int], Circle] = {}
    known: dict[tuple[Operator, Square], Distance | None] = {}
    margins = []
    for site in sites:
        key = site.operator, site.square._replace(im=abs(site.square.im))
        bits = max(site.bits, 64)
        if key not in known:
            with ctx.workprec(bits):
                if (site.operator, bits) not in circles:
                    circles[site.operator, bits] = Circle(site.operator, bits)
                known[key] = _margin(site, circles[site.operator, bits], 40_000 // len(sites))
        margins.append(known[key])
    return margins


def largest_modulus(roots: tuple[Square, ...], bits: int) -> Bounds:
    with ctx.workprec(max(bits, 64)):
        moduli = [abs(square_ball(root)) for root in roots]
        return Bounds(
            max(midpoint(modulus.abs_lower()) for modulus in moduli),
            max(midpoint(modulus.abs_upper()) for modulus in moduli),
        )


def _margin(site: Site, circle: Circle, budget: int) -> Distance | None:
    if not site.count.complete or site.count.on_boundary:
        return None
    if site.roots:
        radius = largest_modulus(site.roots, site.bits)
        low, high = sorted(abs(end - 1) for end in radius)
        return Distance("radius", Bounds(low, high), radius, Bounds(Fraction(1), Fraction(1)))
    pole = square_ball(site.square)
    if site.operator.has_region and (margin := _by_formula(pole, circle)):
        return margin
    return _by_distance(pole if site.square.im >= 0 else pole.conjugate(), circle, budget)


def _compared(measure: str, value: arb, limit: arb) -> Distance | None:
    if not sign(value - limit):
        return None
    return Distance(measure, bounds_of(abs(value - limit)), bounds_of(value), bounds_of(limit))


def _by_formula(pole: acb, circle: Circle) -> Distance | None:
    """The papers' test: the angle against απ/2, then the modulus against the contour's."""
    if circle.operator.is_plain_z:
        return _compared("modulus", abs(pole), arb(1))
    modulus, angle = polar(pole)
    top, bottom, scale = lobe(circle.parameters, angle)
    alpha = circle.parameters.alpha
    if circle.operator.beta and less(top / bottom, arb.pi() / 2):
        return _compared("modulus", modulus, ((top / bottom).cos() / scale) ** alpha)
    return _compared("angle", angle, alpha * arb.pi() / 2)


def _by_distance(pole: acb, circle: Circle, budget: int) -> Distance | None:
    """Branch and bound on |w - λ|, until it is known to 5% or `budget` arcs have been tried."""
    heap: list[tuple[Fraction, int, Arc]] = []
    order, best = count(), arb.pos_inf()
    arcs = circle.quarters
    for _ in range(budget + 8 * circle.bits):
        for arc in arcs:
            top, bottom = circle.contour.pair(arc)
            low = arb(0)
            # The lower half of the contour is the mirror image of the upper.
            gaps = [abs(top - point * bottom) for point in (pole, pole.conjugate())]
            if all(gap.is_finite() for gap in gaps):
                low = (gaps[0].abs_lower().min(gaps[1].abs_lower()) / bottom.abs_upper()).lower()
                high = (gaps[0].abs_upper().min(gaps[1].abs_upper()) / bottom.abs_lower()).upper()
                best = high if high < best else best
            heapq.heappush(
                heap, (midpoint(low) if low.is_finite() else Fraction(0), -next(order), arc)
            )
        nearest, _, arc = heapq.heappop(heap)
        if arc.too_short(circle.bits) or (best.is_finite() and nearest * 21 >= midpoint(best) * 20):
            break
        arcs = arc.halves
    if nearest <= 0 or not best.is_finite():
        return None
    return Distance("distance", Bounds(nearest, midpoint(best)))
