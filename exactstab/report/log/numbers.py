"""The checker's numbers, squares and polynomials in the notation of a proof log."""

from fractions import Fraction
from typing import TypeVar

from exactstab.checker.goals import (
    Count,
    Goal,
    SquareGoal,
)
from exactstab.checker.kernel import exact
from exactstab.checker.kernel.interval import Interval
from exactstab.checker.operators.rational import DISCRETE
from exactstab.model.exact.digits import Bounds, certain, exact_text, round_up
from exactstab.model.exact.numbers import Number, collect
from exactstab.model.finding import Square
from exactstab.model.formulas.ring import Formula, Scalar
from exactstab.model.formulas.text import formula_text
from exactstab.model.transfer import power_sum, sum_text
from exactstab.report.text.layout import plural, shortened
from exactstab.report.text.points import complex_text

Kind = TypeVar("Kind", bound=Goal)

_TERMS_SHOWN = 7


def children_of(goal: Goal, kind: type[Kind]) -> list[tuple[Kind, int]]:
    return [(child, times) for child, times in goal.children if isinstance(child, kind)]


def bounds_of(value: Interval) -> Bounds:
    unit = Fraction(2) ** value.exp if value.lo or value.hi else Fraction(0)
    return Bounds(value.lo * unit, value.hi * unit)


def interval_text(value: Interval, digits: int = 6) -> str:
    return certain(bounds_of(value), digits)


def number_of(value: exact.Number) -> Number:
    return collect(value.terms.items()) if isinstance(value, exact.Radical) else Fraction(value)


def entry_text(value: Scalar) -> str:
    text = formula_text(value)
    return text if isinstance(value, Formula) else shortened(text, 30)


def polynomial_text(poly: exact.Poly, variable: str) -> str:
    """The polynomial in full if it is short, or else its ends. Long numbers lose their middle."""
    terms = power_sum((Fraction(k), number_of(c)) for k, c in poly.terms.items())
    text = sum_text(terms[:_TERMS_SHOWN], variable)
    if len(terms) > _TERMS_SHOWN:
        text = f"{sum_text(terms[:3], variable)} + ... + {sum_text(terms[-1:], variable)}"
    return " ".join(shortened(word, 40) for word in text.replace("+ -", "- ").split(" "))


def variable_of(goal: Goal) -> str:
    return "z" if goal.operators[0] == DISCRETE else "w"


def square_text(goal: SquareGoal, digits: int = 6) -> str:
    return complex_text(Square(*goal.square), digits=digits)


def radius_text(goal: SquareGoal) -> str:
    return exact_text(round_up(goal.square[2], 2))


def count_text(count: Count) -> str:
    text = "at least " * (not count.complete) + plural(count.outside, "root") + " outside"
    return text + " and a root on the boundary" * count.on_boundary
