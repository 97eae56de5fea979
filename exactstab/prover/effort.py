"""The budgets of a proof."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from time import monotonic
from typing import Self

DEFAULT_MAX_BITS = 4096
DEFAULT_MAX_ARCS = 100_000

# Below this precision a failure is more likely rounding than a root on the boundary.
_ALGEBRA_FROM_BITS = 128


class Method(StrEnum):
    AUTO = "auto"
    REGION = "region"
    ROOTS = "roots"
    WINDING = "winding"


@dataclass(frozen=True)
class Effort:
    method: Method = Method.AUTO
    max_bits: int = DEFAULT_MAX_BITS
    max_arcs: int = DEFAULT_MAX_ARCS
    deadline: float | None = None
    """On the monotonic clock: when a search that can keep its part of an answer must stop."""

    @property
    def is_late(self) -> bool:
        return self.deadline is not None and monotonic() > self.deadline

    def part(self, share: float) -> Self:
        """The same with that share of the time that is left."""
        now = monotonic()
        return replace(self, deadline=self.deadline and now + (self.deadline - now) * share)

    def precisions(self) -> Iterator[int]:
        bits = 64
        while bits < self.max_bits:
            yield bits
            bits *= 2
        yield self.max_bits

    def time_for_algebra(self, bits: int) -> bool:
        return bits >= min(_ALGEBRA_FROM_BITS, self.max_bits)

    @property
    def out_of_bits(self) -> str:
        return f"{self.max_bits} bits of precision were not enough; raise --max-bits"

    @property
    def out_of_time(self) -> str:
        return "the time limit was reached; raise --timeout"

    @property
    def out_of_arcs(self) -> str:
        return f"{self.max_arcs:,} arcs were not enough; raise --max-arcs"


class OutOfArcs(Exception):
    """A walk round the circle passed `max_arcs`, which more precision would not cure."""
