"""A checked proof as a document: the system, the claim, the steps and the conclusion."""

from typing import Any

from exactstab.checker.claims import Trace
from exactstab.checker.goals import (
    BoxGoal,
    Goal,
    PolynomialGoal,
)
from exactstab.checker.kernel.hints import rational
from exactstab.checker.rules.ranges import span_of
from exactstab.checker.statements import statement as claim_text
from exactstab.model.exact.digits import exact_text
from exactstab.model.members import equation_of
from exactstab.model.ranges import written
from exactstab.model.system import System
from exactstab.report.log.markup import Document, Paragraph, capped
from exactstab.report.log.numbers import count_text, entry_text, polynomial_text, variable_of
from exactstab.report.log.steps import describe
from exactstab.report.text.equation import equation_parts
from exactstab.report.text.layout import plural
from exactstab.report.text.range_result import span_text
from exactstab.report.text.tolerances import entry_places, tolerances_of

_LARGEST_SHOWN = 6


def proof_log(system: System, claim: dict[str, Any], trace: Trace) -> Document:
    if "over" in claim:
        return _range_log(system, claim, trace)
    if "margins" in claim:
        return _margins_log(system, claim, trace)
    if "family" in claim:
        return _family_log(system, claim, trace)
    if "chart" in claim:
        return _chart_log(system, claim, trace)
    if "phase" in claim:
        return _phase_log(system, claim["phase"], trace)
    statement = _verdict_statement(system, claim)
    title, opening = f"the system is {claim['verdict']}", []
    if "law" in claim:
        title = f"the loop under the perfect {claim['law']} law is {claim['verdict']}"
        statement = statement.replace("The system", "The closed loop")
        opening = [
            _pencil_paragraph(
                (
                    "The law holds part of the state at its target. The rest moves with the "
                    "f-poles that"
                ),
                trace,
            )
        ]
    if "radius" in claim:
        radius = exact_text(rational(claim["radius"]))
        statement += f" So is $A + E$, for every $E$ with a 2-norm under ${radius}$."
    total = f"Adding up with multiplicities gives {count_text(trace[0][1].count())}."
    return Document(
        f"Proof that {title}",
        [*_system_paragraphs(system), Paragraph("Claim", statement)],
        opening + _steps(trace),
        Paragraph("Conclusion", f"{total} {statement}"),
    )


def _pencil_paragraph(start: str, trace: Trace) -> Paragraph:
    goal = trace[0][1]
    assert isinstance(goal, PolynomialGoal)
    text = polynomial_text(goal.poly, variable_of(goal))
    return Paragraph("The system pencil", f"{start} are exactly the roots of ${text}$.")


def _phase_log(system: System, phase: str, trace: Trace) -> Document:
    which = "Every f-zero is" if phase == "minimum" else "An f-zero is not"
    statement = f"{which} strictly on the stable side: the system has {phase} phase."
    first = _pencil_paragraph("With the modes that cancel removed, the transmission f-zeros", trace)
    total = f"As f-poles, the f-zeros would give {count_text(trace[0][1].count())}."
    return Document(
        f"Proof of {phase} phase",
        [*_system_paragraphs(system), Paragraph("Claim", statement)],
        [first, *_steps(trace)],
        Paragraph("Conclusion", f"{total} {statement}"),
    )


def _margins_log(system: System, claim: dict[str, Any], trace: Trace) -> Document:
    statement = claim_text(system.to_dict(), claim, "system")
    return Document(
        "Proof of the margins of a loop" if system.feedback else "Proof of a safe rounding",
        [*_system_paragraphs(system), Paragraph("Claim", statement)],
        _steps(trace),
        Paragraph("Conclusion", f"No root lies outside or on the boundary. {statement}"),
    )


def _family_log(system: System, claim: dict[str, Any], trace: Trace) -> Document:
    statement = claim_text(system.to_dict(), claim, "system")
    stated = Paragraph("Claim", statement)
    title, finding = "every member of a family is stable", "No root lies outside or on the boundary"
    if claim["family"] == "not_stable":
        title = "a family has a member that is not stable"
        finding = f"For the member, the steps give {count_text(trace[0][1].count())}"
        statement = "So not every member of the family is stable."
        stated = _member_paragraph(system, claim["member"])
    elif rational(claim.get("share", "1")) < 1:
        title = "a part of a family is stable"
    return Document(
        f"Proof that {title}",
        [*_system_paragraphs(system), stated],
        _steps(trace),
        Paragraph("Conclusion", f"{finding}. {statement}"),
    )


def _member_paragraph(system: System, member: dict[str, Any]) -> Paragraph:
    if not member:
        return Paragraph("Claim", "The system is the family's only member, and is not stable.")
    equation = equation_of(system)
    labels = tolerances_of(equation) | entry_places(equation)
    rows = [
        [f"${labels.get(name, name)}$", exact_text(rational(value))]
        for name, value in member.items()
    ]
    text = "Each value below lies in its interval, and the member that has them is not stable:"
    return Paragraph("Claim", text, capped([["in place of", "value"], *rows]))


def _chart_log(system: System, claim: dict[str, Any], trace: Trace) -> Document:
    axes = [claim["chart"][axis] for axis in "xy"]
    x, y = (name for name, _, _ in axes)
    rectangle = " and ".join(f"{name} from {low} to {high}" for name, low, high in axes)
    statement = claim_text(system.to_dict(), claim, "system")
    return Document(
        f"Proof of a stability chart in {x} and {y}",
        [
            *_system_paragraphs(system, x, y),
            Paragraph("Claim", f"The proof file lists cells for {rectangle}. {statement}"),
        ],
        _steps(trace),
        Paragraph("Conclusion", f"The decided pieces are exactly those cells. {statement}"),
    )


def _range_log(system: System, claim: dict[str, Any], trace: Trace) -> Document:
    over, names = claim["over"], ("stable", "not_stable", "undecided")
    spans = sorted((span_of(over, span), name) for name in names for span in claim[name])
    rows = [[span_text(written(span, over)), name.replace("_", " ")] for span, name in spans]
    subject, otherwise = "every f-pole", "where one has"
    if isinstance(trace[0][1], BoxGoal):
        subject, otherwise = "its characteristic function", "where that has one"
    return Document(
        f"Proof of the stable range of {over}",
        [
            *_system_paragraphs(system, over),
            Paragraph(
                "Claim", f"For every value of {over} in each row:", [[over, "verdict"], *rows]
            ),
        ],
        _steps(trace),
        Paragraph(
            "Conclusion",
            f"The system is stable where {subject} has no root outside or on the boundary, "
            f"and not stable {otherwise}. That gives the table of the claim.",
        ),
    )


def _steps(trace: Trace) -> list[Paragraph]:
    """A step with a table of its own results stands for all the steps below it."""
    tabled: set[Goal] = set()
    paragraphs = []
    for step, goal in trace:
        if goal not in tabled:
            paragraphs.append(describe(step, goal))
        if goal in tabled or step["rule"] in ("roots", "cases", "sweep", "boxes"):
            tabled.update(child for child, _ in goal.children)
        elif step["rule"] == "margins":
            tabled.update(child for child, _ in goal.children if isinstance(child, BoxGoal))
    return paragraphs


def _system_paragraphs(system: System, *free: str) -> list[Paragraph]:
    paragraphs = [Paragraph("System", "; ".join(equation_parts(system, *free)) + ".")]
    equation = equation_of(system)
    delayed = [(f"A_{number}", delay.A) for number, delay in enumerate(equation.delays, 1)]
    tolerances = tolerances_of(equation)
    typed = {name: tolerances[name] for name in entry_places(equation)}
    for name, matrix in [*equation.matrices, *delayed]:
        if matrix and max(len(matrix), len(matrix[0])) <= _LARGEST_SHOWN:
            rows = [
                [f"${typed.get(text, text)}$" for text in map(entry_text, row)] for row in matrix
            ]
            header = [f"column {j + 1}" for j in range(len(matrix[0]))]
            paragraphs.append(Paragraph("", f"The matrix ${name}$ is:", [header, *rows]))
        elif matrix:
            paragraphs.append(Paragraph("", f"The matrix ${name}$ is given in the proof file."))
    return paragraphs


def _verdict_statement(system: System, claim: dict[str, Any]) -> str:
    inside, outside, edge = "inside", "outside", "the unit circle"
    mapping = ""
    if system.operators[0].is_continuous:
        inside, outside, edge = "left of", "right of", "the imaginary axis"
        mapping = " (the unit circle, under $s = (z-1)/(z+1)$)"
    if claim["verdict"] == "stable":
        return f"The system is stable: every root lies strictly {inside} {edge}{mapping}."
    if claim["verdict"] == "marginal":
        return f"The system is marginal: a root lies on {edge}{mapping}, and none {outside} it."
    count = claim["roots_outside"]
    roots = "at least one root" if count is None else "exactly " + plural(count, "root")
    return f"The system is unstable: it has {roots} {outside} {edge}{mapping}."
