"""The roots of one factor: those proposed, and those proved so far."""

from dataclasses import replace

from flint import acb

from exactstab.prover.roots.factors import Factor
from exactstab.prover.roots.inclusion import enclose
from exactstab.prover.roots.places import Found
from exactstab.prover.roots.proposals import propose


class Search:
    def __init__(self, factor: Factor) -> None:
        self.factor = factor
        self.waiting: list[complex] = []
        """Values of v that have not been put to the test."""
        self._met: list[complex] = []
        self._proved: list[Found] = []

    def widen(self, attempt: int) -> None:
        fresh = propose(self.factor, attempt, self._met)
        self._met += fresh
        self.waiting += fresh

    def test(self, guess: complex, follows: bool = True) -> None:
        """Enclose the root at the guess, and keep it unless it may be one that is kept already."""
        factor = self.factor
        disc = enclose(factor, guess)
        if disc is None:
            return
        place = disc.ball.exp() if factor.plane.in_z else disc.ball
        if disc.is_real:
            place = acb(place.real)
        root = Found(place, factor.plane.in_z, disc.multiplicity, disc.is_real)
        for each in (root, root.mirrored()) if factor.is_real else (root,):
            same = [other for other in self._proved if other.place.overlaps(each.place)]
            if each.multiplicity > sum(other.multiplicity for other in same):
                self._proved = [other for other in self._proved if other not in same] + [each]
        if follows and disc.neighbour is not None:
            self.test(disc.neighbour, follows=False)

    @property
    def found(self) -> list[Found]:
        """The proved roots of the factor to its power, and of its mirror image."""
        roots = [replace(r, multiplicity=r.multiplicity * self.factor.times) for r in self._proved]
        return roots + [root.mirrored() for root in roots if self.factor.has_mirror]
