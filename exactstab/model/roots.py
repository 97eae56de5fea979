"""What the search for roots hands on."""

from dataclasses import dataclass
from typing import NamedTuple

from exactstab.model.exact.digits import Bounds
from exactstab.model.finding import Count, Square, Verdict
from exactstab.pickles import pickled_by_kind


@pickled_by_kind
class Enclosure(NamedTuple):
    """`multiplicity` roots in a square of the s- or z-plane.

    The other bounds are of s, or of log(z)/h. They are None where that has no value.
    """

    square: Square
    multiplicity: int
    side: Verdict
    is_real: bool
    growth: Bounds | None
    frequency: Bounds | None
    damping: Bounds | None


@pickled_by_kind
@dataclass(frozen=True)
class Survey:
    """Disjoint enclosures, the least stable first, with the count of `certify`."""

    count: Count
    enclosures: tuple[Enclosure, ...] = ()
    are_nearest: bool = False
    """Whether every root that is not listed is proved to be more stable than those that are."""
    is_endless: bool = False
    has_cut: bool = False
    reason: str | None = None
