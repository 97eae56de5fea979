"""Transfer functions whose numbers are still in arrays, and the text that they become."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

Texts: TypeAlias = Callable[[object], list[str]]
"""Gives the text of each entry of a vector."""


@dataclass(frozen=True)
class StoredFunction:
    """A value of `tf` that becomes text only once it is known what its floats mean."""

    write: Callable[[Texts], str]


def sum_text(coefficients: Sequence[str], orders: Iterable[object], variable: str) -> str:
    terms = (f"({c})*{variable}^({order})" for c, order in zip(coefficients, orders, strict=True))
    return f"({'+'.join(terms)})"


def polynomial_text(coefficients: Sequence[str], convention: str) -> str:
    """In descending powers of `s` or `z`, or in ascending powers of `1/z`."""
    count = len(coefficients)
    if convention == "1/z":
        return sum_text(coefficients, range(0, -count, -1), "z")
    return sum_text(coefficients, reversed(range(count)), convention)


def roots_text(zeros: Sequence[str], poles: Sequence[str], gain: str, convention: str) -> str:
    """The quotient with these roots, each of which stays a factor."""

    def product(constant: str, roots: Sequence[str]) -> str:
        factor = "(1-({})*z^-1)" if convention == "1/z" else f"({convention}-({{}}))"
        return "*".join([polynomial_text([constant], convention), *map(factor.format, roots)])

    return f"({product(gain, zeros)})/({product('1', poles)})"
