"""A checked proof as a document: the system, the claim, the steps and the conclusion."""

from typing import Any

from exactstab.checker.claims import Trace
from exactstab.model.operator import Scheme
from exactstab.model.system import System
from exactstab.report.equation import equation_parts
from exactstab.report.layout import plural
from exactstab.report.log_numbers import count_text, entry_text
from exactstab.report.log_steps import describe
from exactstab.report.markup import Document, Paragraph

_LARGEST_SHOWN = 6


def proof_log(system: System, claim: dict[str, Any], trace: Trace) -> Document:
    statement = _verdict_statement(system, claim)
    total = f"Adding up with multiplicities gives {count_text(trace[0][1].count())}."
    return Document(
        f"Proof that the system is {claim['verdict']}",
        [*_system_paragraphs(system), Paragraph("Claim", statement)],
        _steps(trace),
        Paragraph("Conclusion", f"{total} {statement}"),
    )


def _steps(trace: Trace) -> list[Paragraph]:
    """The table of a root isolation already shows on which side each of its roots lies."""
    shown = {child for step, goal in trace if step["rule"] == "roots" for child, _ in goal.children}
    return [describe(step, goal) for step, goal in trace if goal not in shown]


def _system_paragraphs(system: System, free: str = "") -> list[Paragraph]:
    paragraphs = [Paragraph("System", "; ".join(equation_parts(system, free)) + ".")]
    for name in "ABCDK":
        matrix = getattr(system, name)
        if matrix and max(len(matrix), len(matrix[0])) <= _LARGEST_SHOWN:
            rows = [[f"${entry_text(entry)}$" for entry in row] for row in matrix]
            header = [f"column {j + 1}" for j in range(len(matrix[0]))]
            paragraphs.append(Paragraph("", f"The matrix ${name}$ is:", [header, *rows]))
        elif matrix:
            paragraphs.append(Paragraph("", f"The matrix ${name}$ is given in the proof file."))
    return paragraphs


def _verdict_statement(system: System, claim: dict[str, Any]) -> str:
    inside, outside, edge = "inside", "outside", "the unit circle"
    mapping = ""
    if system.scheme is Scheme.CONTINUOUS:
        inside, outside, edge = "left of", "right of", "the imaginary axis"
        mapping = " (the unit circle, under $s = (z-1)/(z+1)$)"
    if claim["verdict"] == "stable":
        return f"The system is stable: every root lies strictly {inside} {edge}{mapping}."
    if claim["verdict"] == "marginal":
        return f"The system is marginal: a root lies on {edge}{mapping}, and none {outside} it."
    count = claim["roots_outside"]
    roots = "at least one root" if count is None else "exactly " + plural(count, "root")
    return f"The system is unstable: it has {roots} {outside} {edge}{mapping}."
