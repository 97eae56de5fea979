"""One f-pole over all memory lengths: whole runs by the tail bound, the rest one by one."""

from fractions import Fraction
from math import isqrt

from exactstab.model.finding import Square
from exactstab.model.operators import Operator, changed
from exactstab.model.ranges import ENDLESS, Span
from exactstab.prover.arithmetic.balls import square_ball
from exactstab.prover.circle.arcs import half_circle
from exactstab.prover.circle.circles import Circle
from exactstab.prover.circle.settings import Settings, Varied
from exactstab.prover.circle.winding import wind_round
from exactstab.prover.effort import OutOfArcs
from exactstab.prover.families.spans import Profile, Search, by_cases
from exactstab.prover.poles.regions import roots_by_region
from exactstab.runtime.progress import progress

LONGEST = 10**30
# On the infinite-memory contour the tail never gets small enough, so the search must stop.
_LONGEST_IF_MARGINAL = 200


def profile_of_lengths(square: Square, operator: Operator, search: Search) -> Profile:
    pole, quarters = square_ball(square), half_circle()
    marginal = roots_by_region(pole, Settings(changed(operator, memory=None))) is None
    longest = search.within[0] + _LONGEST_IF_MARGINAL - 1 if marginal else LONGEST
    pieces, stack, budget = [], [search.within], search.effort.max_arcs // 10
    while stack:
        run, budget = stack.pop(), budget - 1
        low, high = run
        if search.is_settled(run):
            continue
        if budget < 0 or (low > longest and search.within[1] == ENDLESS):
            search.reason = _why_stopped(search, budget, marginal)
            break
        progress(f"memory lengths from {int(low):,}")
        span = Varied("memory", low, None if high == ENDLESS else high - 1)
        circle = Circle(operator, search.bits, span, quarters)
        try:
            node = wind_round(
                pole, circle, min(search.effort.max_arcs, 2000 + 10**5 * (high == low + 1))
            )
        except OutOfArcs:
            node = None
        if node is not None:
            pieces.append((run, node))
        elif high > low + 1:
            stack += reversed(_parts(run))
    return by_cases(pieces, "memory")


def _parts(run: Span) -> tuple[Span, Span]:
    """The tail falls like a power of the length, so runs are cut on a logarithmic scale."""
    low, high = int(run[0]), int(run[1])
    middle = Fraction(2 * low if run[1] == ENDLESS else max(isqrt(low * high), low + 1))
    return (run[0], middle), (middle, run[1])


def _why_stopped(search: Search, budget: int, marginal: bool) -> str:
    if budget < 0:
        return search.effort.out_of_arcs
    if marginal:
        return (
            "with infinite memory an f-pole is on the boundary, or too near it, so no bound covers "
            "all long lengths; give a finite --within to go further"
        )
    return "lengths above 10^30 are not searched"
