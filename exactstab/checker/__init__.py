"""Replays a proof, using the standard library alone and no code of the prover.

Everything is derived from the proof's `system`; the steps are untrusted hints. The rules are in
docs/proof-format.md. Run it as `python -m exactstab.checker PROOF`.
"""

import json
import math
import os
import textwrap
from dataclasses import dataclass, field
from typing import Any

from exactstab.checker.claims import Trace, verify
from exactstab.checker.kernel.account import OverBudget, opened
from exactstab.checker.kernel.hints import MAX_BYTES, ProofRejected, parse_document
from exactstab.checker.kernel.packed import unpacked_system
from exactstab.checker.replay import at
from exactstab.checker.statements import statement

__all__ = ["OverBudget", "ProofRejected", "Verified", "check"]
_NOT_SHOWN = "(too long to show: read it in the proof, or use exactstab check --system)"


@dataclass(frozen=True)
class Verified:
    """A claim that has been proved about a system, both as the proof file states them."""

    system: dict[str, Any]
    claim: dict[str, Any]
    _trace: Trace = field(repr=False, compare=False)
    _without_excess: bool = field(default=False, repr=False, compare=False)

    @property
    def verdict(self) -> str | None:
        """The verdict, if the claim is one."""
        return self.claim.get("verdict")

    @property
    def roots_outside(self) -> int | None:
        return self.claim.get("roots_outside")

    @property
    def rules(self) -> list[str]:
        """The rules that the proof used, and that a reader of it has to trust."""
        return sorted({step["rule"] for step, _ in self._trace})

    @property
    def left_out(self) -> str | None:
        """What the claim seems to cover but does not, as a sentence."""
        if not self._without_excess:
            return None
        return (
            "The transfer function is improper. This proof of version 1 counts the roots of its "
            "denominator alone, and leaves out the poles that the excess brings; certify it again."
        )

    @property
    def statement(self) -> str:
        """The claim in words."""
        subject = "denominator" if self.left_out else "system"
        return " ".join(filter(None, [statement(self.system, self.claim, subject), self.left_out]))

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the steps in place of the goals, and is checked again when it loads."""
        state = {name: value for name, value in vars(self).items() if name != "_trace"}
        steps = [step for step, _ in self._trace]
        return state | {"steps": steps, "version": 1 if self.left_out else 2}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_trace" in state:  # The first pickles held the trace, and no version.
            steps = [step for step, _ in state.pop("_trace")]
            is_newer = "characteristic" in state["system"] or steps[0]["rule"] == "excess"
            state |= {"steps": steps, "version": 2 if is_newer else 1}
        document = {key: state.pop(key) for key in ("version", "system", "claim", "steps")}
        data = json.dumps({"format": "exactstab-proof"} | document).encode()
        checked = check_text(data, budget=math.inf)  # It has passed once, on some budget.
        vars(self).update(state | vars(checked))

    def __str__(self) -> str:
        lines = []
        for title, keys in (("system", self.system), ("claim", self.claim)):
            for key, value in keys.items():
                text = json.dumps(value).replace('"', "")
                if keys is self.claim and "chart" in keys and key != "chart":
                    text = f"{len(value)} cell{'s' * (len(value) != 1)}"
                shown = text if len(text) <= 4000 else _NOT_SHOWN
                lines.append(f"  {title:<7}{key} = {shown}")
                title = ""
        lines += textwrap.wrap(self.statement, 80, initial_indent="  ", subsequent_indent="  ")
        return "\n".join(lines)


def check_text(data: bytes, *, budget: float = 1) -> Verified:
    with opened(budget) as account:
        with at("file"):
            document = parse_document(data)
            system, claim, steps = document["system"], document["claim"], document["steps"]
            account.allow_for_proof(system, claim, steps)
        if document["version"] > 1:
            with at("system"):
                system = unpacked_system(system)
        return Verified(system, claim, *verify(system, claim, steps, document["version"]))


def check(path: str | os.PathLike[str], *, budget: float = 1) -> Verified:
    """What the file proves. Raises ProofRejected, or OSError if the file cannot be read.

    `budget` multiplies the work and memory that a proof of this size is allowed. Past that, the
    rejection is an OverBudget.
    """
    with open(path, "rb") as stream:
        return check_text(stream.read(MAX_BYTES + 1), budget=budget)
