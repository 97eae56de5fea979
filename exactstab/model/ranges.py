"""Sets of parameter values, as sorted lists of intervals.

A run of memory lengths from a to b is the interval from a to b + 1, so that neighbours touch.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from exactstab.model.exact.digits import exact_text

ENDLESS = Fraction(10**40)
"""Stands for "no end". Memory lengths are searched up to a much smaller number."""

Span: TypeAlias = tuple[Fraction, Fraction]


def union(intervals: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for low, high in sorted(intervals):
        if merged and low <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], high)
        else:
            merged.append((low, high))
    return merged


def complement(intervals: Iterable[Span], whole: Span) -> list[Span]:
    ends = [whole[0], *(end for interval in union(intervals) for end in interval), whole[1]]
    return [(low, high) for low, high in zip(ends[::2], ends[1::2]) if low < high]


def written(interval: Span, over: str) -> list[Any]:
    """As in JSON and in proofs: exact strings, or for memory the first and the last length."""
    low, high = interval
    if over == "memory":
        return [int(low), None if high == ENDLESS else int(high) - 1]
    return [exact_text(low), exact_text(high)]


@dataclass(frozen=True)
class RangeFinding:
    """`reason` names the budget that ran out, if more is undecided than was asked for."""

    stable: list[Span]
    not_stable: list[Span]
    steps: list[dict[str, Any]]
    reason: str | None = None
