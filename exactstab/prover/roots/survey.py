"""The roots of a system whose count is known: search until the count is met, then look further."""

from dataclasses import replace
from fractions import Fraction
from math import floor, log2

from flint import acb, ctx

from exactstab.model.exact.numbers import to_ball
from exactstab.model.finding import Finding, Site, Survey, Verdict
from exactstab.model.formulas import ring
from exactstab.model.formulas.values import ball_of
from exactstab.model.members import equation_of
from exactstab.model.system import System
from exactstab.prover.arithmetic.balls import less, real_ball, square_ball
from exactstab.prover.details.solvability import has_root_at_infinity
from exactstab.prover.roots.beyond import can_count, count_beyond
from exactstab.prover.roots.factors import Factor, factors_of, order_at_infinity, pole_factor
from exactstab.prover.roots.places import Found, merged, nearest_only, total, without_ties
from exactstab.prover.roots.proposals import ATTEMPTS
from exactstab.prover.roots.search import Search
from exactstab.runtime.progress import progress

# A proposal that is this near the boundary, relative to its size, may lie on either side.
_DOUBT = 1e-4
_OF_ENDLESS = 5
"""How many of infinitely many roots outside are put to the test, pairs counted once."""
_MOST_TIES = 20
"""A delay in continuous time can give infinitely many roots that are equally stable."""
_TIE = 1e-6


def survey(system: System, finding: Finding, wanted: int) -> Survey:
    """The roots outside and on the boundary, and `wanted` stable ones."""
    equation = equation_of(system).resolved
    bits = max((int(str(step.get("bits", 64))) for step in finding.steps), default=64)
    progress("locating the roots")
    with ctx.workprec(64 + 2 * max(bits, 64)):
        if _has_poles(system, finding):
            is_real = all(map(ring.is_real, equation.formulas()))
            given, factors = _from_poles(finding.sites, is_real)
        else:
            given, factors = [], factors_of(equation)
        at_infinity = _at_infinity(system, finding)
        hunt = _Hunt(finding, given, factors, wanted, not equation.operator.is_continuous)
        listed, are_nearest = hunt.run(at_infinity)
        period = ball_of(equation.h).real
        enclosures = tuple(root.enclosure(period) for root in listed)
    has_cut = any(factor.has_cut for factor in factors)
    return Survey(
        finding.count,
        enclosures,
        are_nearest,
        finding.is_endless,
        has_cut,
        finding.reason,
        at_infinity,
    )


def _at_infinity(system: System, finding: Finding) -> int:
    """A lower bound on how many of the roots outside lie at z = ∞."""
    if not finding.count.outside or system.operators[0].is_continuous:
        return 0
    if not system.is_plain:
        return order_at_infinity(equation_of(system).resolved)
    if not has_root_at_infinity(system):
        return 0
    known = (site for site in finding.sites if site.exact is not None)
    return max(sum(s.multiplicity for s in known if s.exact == s.operator.value_at_infinity()), 1)


def _has_poles(system: System, finding: Finding) -> bool:
    """Whether the roots are just those of w = λ, for the f-poles λ that the count located."""
    is_continuous = system.operators[0].is_continuous
    return (
        system.is_plain
        and bool(finding.sites)
        and finding.count.complete
        and not finding.partly_located
        and not system.excess
        and all(site.operator.is_continuous == is_continuous for site in finding.sites)
    )


def _from_poles(sites: tuple[Site, ...], is_real: bool) -> tuple[list[Found], list[Factor]]:
    """The f-poles that are roots themselves, and a factor for each other one or pair."""
    given, factors = [], []
    squares = {(site.square, site.operator, site.multiplicity) for site in sites}
    for site in sites:
        square, operator, times = site.square, site.operator, site.multiplicity
        pole = square_ball(square) if site.exact is None else to_ball(site.exact)
        if is_real and not square.im and times == 1:
            pole = acb(pole.real)
        if operator.is_plain_z or (operator.is_continuous and operator.alpha == 1):
            side = site.count.verdict
            given.append(Found(pole, operator.is_plain_z, times, pole.imag.is_zero(), side))
            continue
        is_paired = is_real and bool(square.im) and (square.mirrored(), operator, times) in squares
        if not is_paired or square.im > 0:
            factors.append(pole_factor(operator, pole, times, is_paired))
    return given, factors


class _Hunt:
    def __init__(
        self, finding: Finding, given: list[Found], factors: list[Factor], wanted: int, in_z: bool
    ) -> None:
        self.count, self.is_endless = finding.count, finding.is_endless
        self.given, self.wanted, self.in_z = given, wanted, in_z
        self.searches = [Search(factor) for factor in factors]
        # In continuous time the count gives a root on the axis by its imaginary part alone.
        balls = map(square_ball, finding.boundary_roots)
        self.on_boundary = [ball if in_z else acb(0, ball.imag) for ball in balls]

    def run(self, at_infinity: int) -> tuple[list[Found], bool]:
        """The roots to list, and whether the stable ones are proved to be the nearest."""
        is_countable = self.count.complete and all(can_count(s.factor) for s in self.searches)
        for search in self.searches:
            for ball in self.on_boundary:
                search.test(complex(ball.mid().log() if self.in_z else ball))
        for attempt in range(len(ATTEMPTS)):
            for search in self.searches:
                search.widen(attempt)
            self._test_proposals()
            found = self._found()
            listed = nearest_only(found, self.wanted)
            if is_countable and self._are_nearest(listed, found):
                return listed, True
            lacks_outside = self.count.complete and self._missing(found) > at_infinity
            # A second look is cheap unless there are many factors, and a count may reward it.
            looks_again = attempt == 0 and (is_countable or self._is_small())
            if not (lacks_outside or looks_again):
                break
        return without_ties(listed, self.wanted), False

    def _is_small(self) -> bool:
        return sum(search.factor.size for search in self.searches) <= 10

    def _missing(self, found: list[Found]) -> int:
        return self.count.outside - total(found, Verdict.UNSTABLE)

    def _test_proposals(self) -> None:
        """From the least stable on, until those that are left cannot be among the nearest."""
        queue = [(v, search) for search in self.searches for v in search.waiting]
        if self.is_endless:
            outside = sorted((item for item in queue if item[0].real > 0), key=lambda i: abs(i[0]))
            is_first = not total(self._found(), Verdict.UNSTABLE)
            queue = [item for item in queue if item[0].real <= 0]
            queue += outside[: _OF_ENDLESS * is_first]
        queue.sort(key=lambda item: (-float(f"{item[0].real:.6e}"), abs(item[0].imag)))
        for v, search in queue:
            is_stable = v.real < -_DOUBT * min(abs(v), 1 / (1 + search.factor.reach))
            if is_stable and self._is_past_the_nearest(-v.real, search.factor):
                return
            search.waiting.remove(v)
            search.test(v)

    def _is_past_the_nearest(self, decay: float, factor: Factor) -> bool:
        decays = sorted(-root.rank for root in self._found() if root.side is Verdict.STABLE)
        if len(decays) < self.wanted or not self.wanted:
            return not self.wanted
        has_chain = bool(factor.reach) and not self.in_z
        skips_ties = has_chain and len(decays) >= self.wanted + _MOST_TIES
        return decay > decays[self.wanted - 1] * (1 - _TIE if skips_ties else 1 + _TIE)

    def _proved(self) -> list[Found]:
        return [*self.given, *(root for search in self.searches for root in search.found)]

    def _found(self) -> list[Found]:
        """All that is proved so far, with the sides that only the count can tell."""
        found = merged(self._proved())
        for ball in self.on_boundary:
            same = [root for root in found if root.place.overlaps(ball)]
            doubtful = [root for root in same if root.side in (Verdict.UNDECIDED, Verdict.MARGINAL)]
            place = ball
            for root in doubtful:
                place = place.union(root.place)
            times = max(sum(root.multiplicity for root in doubtful), 1)
            is_real = ball.imag.is_zero() or any(root.is_real for root in doubtful)
            found = [root for root in found if root not in doubtful]
            found.append(Found(place, self.in_z, times, is_real, Verdict.MARGINAL))
        if self.count.complete and not self.count.on_boundary and not self._missing(found):
            return [
                replace(root, known_side=Verdict.STABLE) if root.side is Verdict.UNDECIDED else root
                for root in found
            ]
        return found

    def _are_nearest(self, listed: list[Found], found: list[Found]) -> bool:
        """Whether a count beyond a level below the listed roots finds no other that is stable."""
        if not self.searches:
            return True
        stable = [root for root in listed if root.side is Verdict.STABLE]
        level = self._level(stable, [root for root in found if root not in listed])
        bound = real_ball(level)
        if level >= 0 or not all(less(bound, root.growth) for root in listed):
            return False
        beyond = 0
        for root in self.given:
            if not (less(bound, root.growth) or less(root.growth, bound)):
                return False
            beyond += root.multiplicity * less(bound, root.growth)
        for search in self.searches:
            count = count_beyond(search.factor, level)
            if count is None:
                return False
            beyond += count
        # A pole of an improper system may be on the boundary, and yet be no root of a factor.
        proved = self._proved()
        marginal = [root.place for root in listed if root.side is Verdict.MARGINAL]
        on_boundary = [root for root in proved if any(map(root.place.overlaps, marginal))]
        expected = total(on_boundary, Verdict.MARGINAL, Verdict.UNDECIDED)
        return beyond == self.count.outside + expected + total(listed, Verdict.STABLE)

    def _level(self, stable: list[Found], others: list[Found]) -> Fraction:
        """A short number between the growth of the last listed root and that of the next."""
        last = max(min((root.rank for root in stable), default=0.0), -1e300)
        later = [v.real for search in self.searches for v in search.waiting]
        later += [root.rank for root in others]
        floor_level = 1.5 * last if last else -1.0
        gap = last - max([floor_level, *(rank for rank in later if rank < last)])
        unit = Fraction(2) ** floor(log2(gap) - 2)
        return round(Fraction(last - gap / 2) / unit) * unit
