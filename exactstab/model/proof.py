"""A proof as the prover writes it. docs/proof-format.md defines the format."""

import json
from dataclasses import dataclass
from typing import Any

from exactstab.model.exact.packing import packed_system
from exactstab.model.files import PathLike, write_text
from exactstab.pickles import pickled_by_kind

FORMAT = "exactstab-proof"
_KEYS_OF_VERSION_2 = {"characteristic", "controller", "delays", "E", "parameters", "termwise"}
_RULES_OF_VERSION_2 = {
    *("excess", "factors", "function", "minors", "combine", "divide", "chain", "signs"),
    *("deflate", "diagonalise"),
    *("boxes", "margins", "follow"),
}


@pickled_by_kind
@dataclass(frozen=True, repr=False)
class Proof:
    """A system, a claim about it, and steps that `exactstab.check` can replay."""

    system: dict[str, Any]
    claim: dict[str, Any]
    steps: list[dict[str, Any]]

    def _version(self) -> int:
        """The oldest version of the format that can hold the proof."""
        is_per_state = isinstance(self.system.get("alpha"), list)
        if (is_per_state and "over" in self.claim) or any("steady" in step for step in self.steps):
            return 2
        if any(isinstance(step.get("X"), dict) for step in self.steps):
            return 2
        rules = {step["rule"] for step in self.steps}
        has_new_key = self.system.keys() & _KEYS_OF_VERSION_2 or "family" in self.claim
        return 2 if has_new_key or rules & _RULES_OF_VERSION_2 else 1

    def to_json(self) -> str:
        """The text of the proof file, one step a line. The same input gives the same text."""
        steps = ",\n".join("  " + json.dumps(step, separators=(",", ":")) for step in self.steps)
        version = self._version()
        system = packed_system(self.system) if version > 1 else self.system
        return (
            f'{{"format": "{FORMAT}", "version": {version},\n'
            f' "system": {json.dumps(system)},\n'
            f' "claim": {json.dumps(self.claim)},\n'
            f' "steps": [\n{steps}\n]}}\n'
        )

    def save(self, path: PathLike) -> None:
        """Write the proof file atomically."""
        write_text(path, self.to_json())

    def __repr__(self) -> str:
        return f"<proof of {json.dumps(self.claim)} in {len(self.steps)} steps>"
