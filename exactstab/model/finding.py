"""What the prover hands on: verdicts, located f-poles, and how far each is from the boundary."""

from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from math import inf
from typing import NamedTuple

from exactstab.model.exact.digits import Bounds
from exactstab.model.exact.numbers import Number
from exactstab.model.operators import Operator
from exactstab.pickles import pickled_by_kind


@pickled_by_kind
class Verdict(StrEnum):
    """The answer of `certify`. Each member is equal to its name in lower case."""

    STABLE = "stable"
    MARGINAL = "marginal"
    UNSTABLE = "unstable"
    UNDECIDED = "undecided"


@pickled_by_kind
class Count(NamedTuple):
    """Roots outside and on the boundary. Unless `complete`, `outside` is a lower bound."""

    outside: int = 0
    on_boundary: bool = False
    complete: bool = True

    @property
    def verdict(self) -> Verdict:
        if self.outside:
            return Verdict.UNSTABLE
        if not self.complete:
            return Verdict.UNDECIDED
        return Verdict.MARGINAL if self.on_boundary else Verdict.STABLE

    @property
    def roots_outside(self) -> int | None:
        return self.outside if self.complete else None


def _rounded(value: Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        return inf if value > 0 else -inf


@pickled_by_kind
class Square(NamedTuple):
    """The points within `radius` of re + i·im in each coordinate."""

    re: Fraction
    im: Fraction
    radius: Fraction

    def mirrored(self) -> "Square":
        return Square(self.re, -self.im, self.radius)

    def __complex__(self) -> complex:
        """The centre. A coordinate beyond floating point is infinite, as it is in NumPy."""
        return complex(_rounded(self.re), _rounded(self.im))

    @property
    def real(self) -> Bounds:
        return Bounds(self.re - self.radius, self.re + self.radius)

    @property
    def imag(self) -> Bounds:
        return Bounds(self.im - self.radius, self.im + self.radius)


@pickled_by_kind
@dataclass(frozen=True)
class Site:
    """`multiplicity` f-poles inside `square`, each with `count` roots in the z-plane.

    `roots` holds those roots where they were isolated; `exact` the f-pole where it is known.
    """

    square: Square
    operator: Operator
    count: Count
    bits: int
    multiplicity: int = 1
    exact: Number | None = None
    roots: tuple[Square, ...] = ()


@pickled_by_kind
@dataclass(frozen=True)
class Distance:
    """How far an f-pole is from the boundary: `gap` = |value - limit|, in terms of `measure`.

    The measures are "modulus" and "angle" of the f-pole, "radius" (the largest |z| among its
    roots) and "distance" to the contour, which has no value and limit.
    """

    measure: str
    gap: Bounds
    value: Bounds | None = None
    limit: Bounds | None = None


@pickled_by_kind
@dataclass(frozen=True)
class Finding:
    """The outcome of one count. `reason` names the budget that ran out, if one did."""

    count: Count
    steps: list[dict[str, object]]
    sites: tuple[Site, ...]
    boundary_roots: tuple[Square, ...] = ()
    reason: str | None = None
    partly_located: bool = False
    """Whether some roots were counted with no f-pole to show for them."""

    @property
    def is_endless(self) -> bool:
        """Whether infinitely many roots were shown to lie outside."""
        return any(step["rule"] == "chain" for step in self.steps)


@pickled_by_kind
@dataclass(frozen=True)
class Details:
    """What only the report needs, worked out when it is first asked for."""

    margins: list[Distance | None]
    spectral_radius: Bounds | None = None
    root_at_infinity: bool = False
    shared_factor: str | None = None
    kind: str | None = None
    """Retarded, neutral or advanced, for delays in continuous time."""
    nearest: tuple[float, float] | None = None
    """Unproved: the frequency at which the equation comes nearest to 0, and its modulus there."""
    shares_origin: bool = False
    """Whether s = 0, or z = 1, is both a root and a zero of the numerator."""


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
    at_infinity: int = 0
    """How many of the roots outside are shown to lie at z = ∞."""


Margin = Distance
"""The name under which pickles of version 0.1.0 look for that class."""
