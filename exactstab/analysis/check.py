"""Check a proof, and optionally that it is about a given system."""

import os

from exactstab import checker
from exactstab.checker import ProofRejected, Verified
from exactstab.model.errors import InputError
from exactstab.model.files import PathLike
from exactstab.model.proof import Proof
from exactstab.model.system import System
from exactstab.readers import sources


def check(proof: Proof | PathLike, system: System | PathLike | None = None) -> Verified:
    """Replay a proof or proof file with the independent checker, and return what it proves.

    With `system`, a system or its file, the proof must also be about exactly that system.
    Raises ProofRejected otherwise, and InputError if a file cannot be read.
    """
    if isinstance(proof, Proof):
        verified = checker.check_text(proof.to_json().encode())
    elif isinstance(proof, str | os.PathLike):
        try:
            verified = checker.check(proof)
        except OSError as error:
            raise InputError(f"{os.fspath(proof)}: cannot read: {error.strerror}") from None
    else:
        raise InputError(f"expected a proof or its path, found {type(proof).__name__}")
    if isinstance(system, System):
        require_about(verified, system)
    elif system is not None:
        require_about(verified, sources.read_system(system, {}, varied_keys(verified)))
    return verified


def varied_keys(verified: Verified) -> list[str]:
    """The key that the claim ranges over, if any. The system's own value for it does not matter."""
    return [verified.claim["over"]] if "over" in verified.claim else []


def require_about(verified: Verified, system: System) -> None:
    """Raise ProofRejected unless both are the same system, however their numbers are spelt."""
    wanted = system.to_dict()
    if verified.system == wanted:
        return
    try:
        found = sources.system(**verified.system).to_dict()
    except InputError as error:
        raise ProofRejected(f"system: {error}") from None
    keys = [key for key in found | wanted if key not in varied_keys(verified)]
    if differing := [key for key in keys if found.get(key) != wanted.get(key)]:
        raise ProofRejected(
            f"system: the proof is about another system: it differs in {', '.join(differing)}"
        )
