"""Inclusion discs gathered into disjoint squares, each with a known number of roots."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactstab.model.exact.digits import exact_text, round_up
from exactstab.model.finding import Square


@dataclass(frozen=True)
class Cluster:
    """A square round the inclusion discs of `members`, whose centres are `points`."""

    square: Square
    members: tuple[int, ...]
    points: tuple[tuple[Fraction, Fraction], ...]

    def written(self) -> list[object]:
        text: list[object] = [exact_text(value) for value in self.square]
        if len(self.points) > 1:
            text.append([[exact_text(re), exact_text(im)] for re, im in self.points])
        return text


def gather(discs: Sequence[Square]) -> list[Cluster]:
    """Merge squares until no two meet. Mirror images come out next to each other."""
    clusters = [Cluster(disc, (i,), ((disc.re, disc.im),)) for i, disc in enumerate(discs)]
    while True:
        merged = _sweep(clusters)
        if len(merged) == len(clusters):
            return sorted(merged, key=lambda c: (-c.square.re, abs(c.square.im), -c.square.im))
        clusters = merged


def _sweep(clusters: list[Cluster]) -> list[Cluster]:
    done: list[Cluster] = []
    active: list[Cluster] = []
    for cluster in sorted(clusters, key=lambda c: c.square.re - c.square.radius):
        left = cluster.square.re - cluster.square.radius
        still_active = []
        for other in active:
            a, b = cluster.square, other.square
            if b.re + b.radius < left:
                done.append(other)
            elif abs(a.im - b.im) <= a.radius + b.radius:
                cluster = _joined(other, cluster)
            else:
                still_active.append(other)
        active = [*still_active, cluster]
    return done + active


def _joined(first: Cluster, second: Cluster) -> Cluster:
    a, b = first.square, second.square
    left, right = min(a.real.low, b.real.low), max(a.real.high, b.real.high)
    low, high = min(a.imag.low, b.imag.low), max(a.imag.high, b.imag.high)
    radius = round_up(max(right - left, high - low) / 2, 3)
    square = Square((left + right) / 2, (low + high) / 2, radius)
    return Cluster(square, first.members + second.members, first.points + second.points)
