"""Enclosed roots in the s- or z-plane: their side, their order, and what they mean in time."""

from dataclasses import dataclass, replace
from math import inf

from flint import acb, arb

from exactstab.model.finding import Enclosure, Verdict
from exactstab.prover.arithmetic.balls import bounds_of, excludes_zero, sign, square_of

_SIDES = {1: Verdict.UNSTABLE, -1: Verdict.STABLE, 0: Verdict.UNDECIDED}


@dataclass(frozen=True, eq=False)
class Found:
    """At least `multiplicity` roots in the ball `place`."""

    place: acb
    in_z: bool
    multiplicity: int = 1
    is_real: bool = False
    known_side: Verdict | None = None
    """What the count says, where the ball alone cannot tell."""

    @property
    def growth(self) -> arb:
        """Re s, or log |z|."""
        return abs(self.place).log() if self.in_z else self.place.real

    @property
    def side(self) -> Verdict:
        beyond = abs(self.place) - 1 if self.in_z else self.place.real
        return self.known_side or _SIDES[sign(beyond)]

    @property
    def rank(self) -> float:
        """The growth, for sorting. It is the same for the two roots of a pair."""
        if self.side is Verdict.MARGINAL:
            return 0.0
        return float(f"{float(self.growth):.10g}") if self.growth.is_finite() else -inf

    def mirrored(self) -> "Found":
        return replace(self, place=self.place.conjugate())

    def enclosure(self, period: arb) -> Enclosure:
        square = square_of(self.place)
        head = square, self.multiplicity, self.side, self.is_real
        if self.in_z and not excludes_zero(self.place):
            return Enclosure(*head, None, None, None)
        if self.in_z:
            # The angle is taken from the nearer half of the real axis, away from the cut of arg.
            is_left = sign(self.place.real) < 0
            angle = arb.pi() - abs((-self.place).arg()) if is_left else abs(self.place.arg())
            growth, frequency = self.growth / period, angle / period
        else:
            growth, frequency = self.growth, abs(self.place.imag)
        if self.is_real and (not self.in_z or sign(self.place.real) > 0):
            frequency = arb(0)
        if self.side is Verdict.MARGINAL:
            growth = arb(0)
        damping = -growth / abs(acb(growth, frequency))
        bounds = (bounds_of(x) if x.is_finite() else None for x in (growth, frequency, damping))
        return Enclosure(*head, *bounds)


def in_order(found: list[Found]) -> list[Found]:
    """The least stable first; of a pair, the upper one."""

    def key(root: Found) -> tuple[float, float, float]:
        height = float(root.place.imag)
        return -root.rank, float(f"{abs(height):.10g}"), -height

    return sorted(found, key=key)


def merged(found: list[Found]) -> list[Found]:
    """Roots of different factors, with those whose balls overlap taken as one."""
    kept: list[Found] = []
    for root in found:
        while same := next((other for other in kept if other.place.overlaps(root.place)), None):
            kept = [other for other in kept if other is not same]
            root = Found(
                root.place.union(same.place),
                root.in_z,
                root.multiplicity + same.multiplicity,
                root.is_real and same.is_real,
                root.known_side if root.known_side is same.known_side else None,
            )
        kept.append(root)
    return kept


def total(found: list[Found], *sides: Verdict) -> int:
    return sum(root.multiplicity for root in found if root.side in sides)


def nearest_only(found: list[Found], wanted: int) -> list[Found]:
    """In order, with `wanted` stable roots and those that tie with the last, as its mirror does."""
    ordered = in_order(found)
    stable = [root.rank for root in ordered if root.side is Verdict.STABLE][:wanted]
    last = stable[-1] if stable else inf
    return [root for root in ordered if root.side is not Verdict.STABLE or root.rank >= last]


def without_ties(ordered: list[Found], wanted: int) -> list[Found]:
    """With no more than `wanted` stable roots, unless that would split a pair."""
    stable = [root for root in ordered if root.side is Verdict.STABLE]
    mirrors = [root.place.conjugate() for root in stable[:wanted]]
    extra = [root for root in stable[wanted:] if not any(map(root.place.overlaps, mirrors))]
    return [root for root in ordered if root not in extra]
