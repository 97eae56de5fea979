"""All memory lengths: whole runs by the tail bound, the rest one by one."""

from collections.abc import Callable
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
from exactstab.prover.tree import Node
from exactstab.runtime.progress import progress

LONGEST = 10**30
# On the infinite-memory contour the tail never gets small enough, so the search must stop.
_LONGEST_IF_MARGINAL = 200

ARCS_FOR_A_RUN = 2000
"""Past so many arcs, two shorter runs are likelier to help."""


def profile_of_lengths(square: Square, operator: Operator, search: Search) -> Profile:
    """For one f-pole."""
    pole, quarters = square_ball(square), half_circle()
    marginal = roots_by_region(pole, Settings(changed(operator, memory=None))) is None

    def test(run: Span) -> Node | None:
        circle = Circle(operator, search.bits, lengths_of(run), quarters)
        most_arcs = ARCS_FOR_A_RUN + 10**5 * is_single(run)
        try:
            return wind_round(pole, circle, min(search.effort.max_arcs, most_arcs))
        except OutOfArcs:
            return None

    return by_runs(search, test, marginal)


def is_single(run: Span) -> bool:
    return run[1] == run[0] + 1


def lengths_of(run: Span) -> Varied:
    return Varied("memory", run[0], None if run[1] == ENDLESS else run[1] - 1)


def by_runs(search: Search, test: Callable[[Span], Node | None], marginal: bool) -> Profile:
    """Cut the runs on which `test` fails. `marginal` says that no run without end will pass."""
    longest = search.within[0] + _LONGEST_IF_MARGINAL - 1 if marginal else LONGEST
    pieces, stack, budget = [], [search.within], search.effort.max_arcs // 10
    while stack and not search.time_is_up():
        run, budget = stack.pop(), budget - 1
        low = run[0]
        if search.is_settled(run):
            continue
        if budget < 0 or (low > longest and search.within[1] == ENDLESS):
            search.reason = _why_stopped(search, budget, marginal)
            break
        progress(f"memory lengths from {int(low):,}")
        node = test(run)
        if node is not None:
            pieces.append((run, node))
        elif not is_single(run):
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
            "with infinite memory a root is on the boundary, or too near it, so no bound covers "
            "all long lengths; give a finite --within to go further"
        )
    return "lengths above 10^30 are not searched"
