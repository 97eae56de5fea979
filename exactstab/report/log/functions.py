"""The rules for functions with delays, constants or powers of sums, in words."""

from typing import Any

from exactstab.checker.formulas import ring as theirs
from exactstab.checker.goals import FunctionGoal, PolynomialGoal, ProductGoal
from exactstab.model.exact.digits import exact_text
from exactstab.model.formulas import ring
from exactstab.model.formulas.text import formula_text
from exactstab.report.log.markup import Paragraph
from exactstab.report.log.numbers import (
    children_of,
    count_text,
    number_of,
    polynomial_text,
    variable_of,
)
from exactstab.report.text.layout import plural, shortened

_TERMS_SHOWN = 12


def _formula(value: Any) -> ring.Scalar:
    """The checker's formula as one of the model's, which can be printed."""

    def atom_of(atom: theirs.Atom) -> ring.Atom:
        if atom.kind == "memory":
            return ring.Atom("memory", (None, _formula(atom.inner)))
        return ring.Atom(atom.kind, _formula(atom.inner) if atom.inner else atom.argument)

    return ring.collect(
        (frozenset((atom_of(a), _formula(e)) for a, e in monomial), number_of(coefficient))
        for monomial, coefficient in theirs.terms_of(value).items()
    )


def _subject(goal: FunctionGoal) -> str:
    """The function itself where it is short, and in the user's own variable."""
    size = len(goal.matrix)
    if size > 1:
        return f"the determinant of size {size}"
    value = goal.matrix[0][0]
    kinds = {atom.kind for atom, _ in theirs.all_powers(value)}
    is_in_sigma = "s" in kinds and ("q" in kinds or goal.operators[0].h[0] != 2 or goal.is_bounded)
    text = formula_text(_formula(value)) if len(theirs.terms_of(value)) <= _TERMS_SHOWN else ""
    if is_in_sigma or "memory" in kinds or not text or len(text) > 400:
        return "the function"
    return (
        "$"
        + " ".join(shortened(word, 60) if "(" not in word else word for word in text.split())
        + "$"
    )


def factors(step: dict[str, Any], goal: ProductGoal) -> Paragraph:
    count = len(goal.children)
    text = "With its denominators cleared, the equation is " + (
        "a single function." if count == 1 else f"a product of {count} factors, counted in turn."
    )
    if "cuts" in step:
        text += (
            " Each base of a fractional power in the numerator keeps off the negative real axis."
        )
    if goal.own.on_boundary:
        text += " The numerator grows faster, which is a pole on the boundary, at infinity."
    elif "start" in step:
        text += " The numerator grows no faster, so there is no pole at infinity."
    return Paragraph("The characteristic function", text)


def function(step: dict[str, Any], goal: FunctionGoal) -> Paragraph:
    arcs = plural(len(step["upper"]) + len(step.get("lower") or step["upper"]), "arc")
    ends = "A series at each end gives the power like which it behaves there"
    if not goal.is_bounded:
        ends += ", and towards infinity any delay is taken anywhere in the unit disc"
    return Paragraph(
        "Winding number (argument principle)",
        f"The boundary is covered by {arcs}, on each of which affine arithmetic keeps "
        f"{_subject(goal)} in an open half plane. {ends}. Its turns round 0 show "
        f"{count_text(goal.own)}.",
    )


def chain(step: dict[str, Any], goal: FunctionGoal) -> Paragraph:
    return Paragraph(
        "A chain of roots (Jensen's formula)",
        f"Among the terms of highest order in {_subject(goal)}, the one with the longest delay "
        "has a larger coefficient than the undelayed one. With finitely many roots on the right "
        "the mean of its logarithm along vertical lines would be constant, which that forbids. So "
        "there are infinitely many.",
    )


def signs(step: dict[str, Any], goal: FunctionGoal) -> Paragraph:
    changes = len(step["points"]) - 1
    return Paragraph(
        "Changes of sign (intermediate value theorem)",
        f"By its symmetry, {_subject(goal)} is real on the boundary, but for a power of $z$ in "
        f"discrete time. It has {plural(changes, 'change')} of sign on the upper half, and is a "
        f"polynomial of degree {2 * changes}, so all its roots lie on the boundary.",
    )


def minors(step: dict[str, Any], goal: FunctionGoal) -> Paragraph:
    return Paragraph("Multiplying out", f"Laplace's expansion gives {_subject(goal)} exactly.")


def combine(step: dict[str, Any], goal: FunctionGoal) -> Paragraph:
    return Paragraph(
        "A row operation",
        f"Adding exact multiples of the other rows to row {step['state'] + 1} keeps the "
        "determinant, and cancels that row's leading terms at an end of the boundary.",
    )


def divide(step: dict[str, Any], goal: FunctionGoal) -> Paragraph:
    exact = children_of(goal, PolynomialGoal)[0][0]
    meaning = f", where $w = s^{exact_text(exact.operator.alpha[0])}$" * ("order" in step)
    infinite = f" It has {plural(goal.own.outside, 'root')} at infinity." * bool(goal.own.outside)
    return Paragraph(
        "A shared factor",
        f"All terms of {_subject(goal)} share the exact factor "
        f"${polynomial_text(exact.poly, variable_of(exact))}${meaning}.{infinite} The factor and "
        "the quotient are counted in turn.",
    )
