"""Check a proof, and optionally that it is about a given system."""

import os
from numbers import Real

from exactstab import checker
from exactstab.analysis.proofs.coverage import match, varied_keys
from exactstab.checker import Verified
from exactstab.model.errors import InputError, quoted
from exactstab.model.files import PathLike
from exactstab.model.proof import Proof
from exactstab.model.system import System
from exactstab.readers import sources


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def check(
    proof: Proof | PathLike, system: System | PathLike | None = None, *, budget: float = 1
) -> Verified:
    """Replay a proof or proof file with the independent checker, and return what it proves.

    With `system`, a system or its file, the proof must also be about that system, or for a range,
    chart or family about its equation. The result then has `covered`, whether the claim says
    something of that very system, and `coverage`, the same in sentences.
    Raises ProofRejected otherwise, and InputError if a file cannot be read.

    `budget` multiplies the work and memory that a proof of its size is allowed. Running out raises
    `exactstab.checker.OverBudget`, a ProofRejected that does not mean that the proof is wrong.
    """
    if not (_is_number(budget) and budget > 0):
        raise InputError(f"budget: expected a number above 0, found {quoted(budget)}")
    if isinstance(proof, Proof):
        verified = checker.check_text(proof.to_json().encode(), budget=float(budget))
    elif isinstance(proof, str | os.PathLike):
        try:
            verified = checker.check(proof, budget=float(budget))
        except OSError as error:
            raise InputError(f"{os.fspath(proof)}: cannot read: {error.strerror}") from None
    else:
        raise InputError(f"expected a proof or its path, found {type(proof).__name__}")
    if system is None:
        return verified
    if not isinstance(system, System):
        system = sources.read_system(system, {}, varied_keys(verified))
    return match(verified, system)
