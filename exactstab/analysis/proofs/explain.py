"""A proof as numbered mathematical steps."""

from dataclasses import replace

from exactstab.analysis.proofs.check import check
from exactstab.analysis.proofs.coverage import system_in
from exactstab.model.errors import located
from exactstab.model.files import PathLike
from exactstab.model.proof import Proof
from exactstab.readers.values.scalars import read_choice
from exactstab.report.log.document import proof_log
from exactstab.report.log.markup import FORMATS, Paragraph, render


def explain(proof: Proof | PathLike, format: str = "text", *, budget: float = 1) -> str:
    """The proof in words and numbers, as "text", "markdown" or "latex".

    The proof is checked first, with `budget` as in `check`.
    Raises ProofRejected if it does not hold.
    """
    with located("format"):
        chosen = read_choice(format, FORMATS)
    verified = check(proof, budget=budget)
    log = proof_log(system_in(verified), verified.claim, verified._trace)
    if verified.left_out:
        log = replace(log, opening=[*log.opening, Paragraph("Left out", verified.left_out)])
    return render(log, chosen)
