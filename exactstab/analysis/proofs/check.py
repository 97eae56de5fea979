"""Check a proof, and optionally that it is about a given system."""

import os

from exactstab import checker
from exactstab.analysis.proofs.coverage import match, varied_keys
from exactstab.checker import Verified
from exactstab.model.errors import InputError
from exactstab.model.files import PathLike
from exactstab.model.proof import Proof
from exactstab.model.system import System
from exactstab.readers import sources


def check(proof: Proof | PathLike, system: System | PathLike | None = None) -> Verified:
    """Replay a proof or proof file with the independent checker, and return what it proves.

    With `system`, a system or its file, the proof must also be about that system, or for a range,
    chart or family about its equation. The result then has `covered`, whether the claim says
    something of that very system, and `coverage`, the same in sentences.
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
    if system is None:
        return verified
    if not isinstance(system, System):
        system = sources.read_system(system, {}, varied_keys(verified))
    return match(verified, system)
