"""Replays a proof, using the standard library alone and no code of the prover.

Everything is derived from the proof's `system`; the steps are untrusted hints. The rules are in
docs/proof-format.md. Run it as `python -m exactstab.checker PROOF`.
"""

import json
import os
from dataclasses import dataclass, field
from typing import Any

from exactstab.checker.claims import Trace, verify
from exactstab.checker.hints import MAX_BYTES, ProofRejected, parse_document
from exactstab.checker.replay import at

__all__ = ["ProofRejected", "Verified", "check"]


@dataclass(frozen=True)
class Verified:
    """A claim that has been proved about a system, both as the proof file states them."""

    system: dict[str, Any]
    claim: dict[str, Any]
    _trace: Trace = field(repr=False, compare=False)

    @property
    def verdict(self) -> str | None:
        """The verdict, if the claim is one."""
        return self.claim.get("verdict")

    @property
    def roots_outside(self) -> int | None:
        return self.claim.get("roots_outside")

    def __str__(self) -> str:
        lines = []
        for title, keys in (("system", self.system), ("claim", self.claim)):
            for key, value in keys.items():
                text = json.dumps(value).replace('"', "")
                shown = text if len(text) <= 2000 else f"{text[:50]}... ({len(text):,} characters)"
                lines.append(f"  {title:<7}{key} = {shown}")
                title = ""
        return "\n".join(lines)


def check_text(data: bytes) -> Verified:
    with at("file"):
        document = parse_document(data)
    trace = verify(document["system"], document["claim"], document["steps"])
    return Verified(document["system"], document["claim"], trace)


def check(path: str | os.PathLike[str]) -> Verified:
    """What the file proves. Raises ProofRejected, or OSError if the file cannot be read."""
    with open(path, "rb") as stream:
        return check_text(stream.read(MAX_BYTES + 1))
