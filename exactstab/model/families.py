"""What is found about all members of a family."""

from fractions import Fraction
from typing import Any, NamedTuple

from exactstab.model.finding import Count


class FamilyFinding(NamedTuple):
    """Without a `claim` nothing is proved. With a `reason`, at most a share of the family is."""

    claim: dict[str, Any] | None = None
    steps: list[dict[str, Any]] | None = None
    witness: dict[str, Fraction] | None = None
    witness_count: Count | None = None
    reason: str | None = None

    @property
    def answer(self) -> str:
        return "undecided" if self.reason or not self.claim else str(self.claim["family"])
