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

Interval: TypeAlias = tuple[Fraction, Fraction]


def union(intervals: Iterable[Interval]) -> list[Interval]:
    merged: list[Interval] = []
    for low, high in sorted(intervals):
        if merged and low <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], high)
        else:
            merged.append((low, high))
    return merged


def complement(intervals: Iterable[Interval], whole: Interval) -> list[Interval]:
    ends = [whole[0], *(end for interval in union(intervals) for end in interval), whole[1]]
    return [(low, high) for low, high in zip(ends[::2], ends[1::2]) if low < high]


def written(interval: Interval, over: str) -> list[Any]:
    """As in JSON and in proofs: exact strings, or for memory the first and the last length."""
    low, high = interval
    if over == "memory":
        return [int(low), None if high == ENDLESS else int(high) - 1]
    return [exact_text(low), exact_text(high)]


@dataclass(frozen=True)
class RangeFinding:
    """`reason` names the budget that ran out, if more is undecided than was asked for."""

    stable: list[Interval]
    not_stable: list[Interval]
    steps: list[dict[str, Any]]
    reason: str | None = None
