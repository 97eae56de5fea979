"""The account of one check's work and memory. It can end a check, and never decides one.

An operation is charged before it runs, by the size of its operands, so that a file costs the same
on every machine. A unit of work stands for about a nanosecond, and memory is in bytes. Making a
number costs a unit or more for each bit, which also bounds the memory of passing results.
"""

import json
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from fractions import Fraction
from math import isqrt
from typing import Any

_UNLIMITED = 10**60


class ProofRejected(Exception):
    """The file does not prove its claim. The text names the step and the condition that failed."""


class OverBudget(ProofRejected):
    """The check ran out of work or memory. The proof may be right or wrong."""


@dataclass(slots=True)
class Account:
    """What is left. `results` is the check's own cache, so that no check pays less for another."""

    work: int = 0
    memory: int = 0
    budget: Fraction = Fraction(1)
    results: dict[Hashable, Any] = field(default_factory=dict)

    def allow(self, work: int, memory: int = 0) -> None:
        self.work += int(work * self.budget)
        self.memory += int(memory * self.budget)

    def allow_for_proof(self, system: Any, claim: Any, steps: Any) -> None:
        """Add what a proof of this size is allowed. docs/format/syntax.md has the table."""
        system_bytes, steps_bytes = _bytes(system), _bytes([claim, steps])
        size = system_bytes + steps_bytes
        # Exact algebra takes a higher power of a system's size than writing it down does.
        for_system = system_bytes * (5000 * min(system_bytes, 2000) + 20 * system_bytes)
        self.allow(20_000 * size + for_system + steps_bytes**2, 1000 * size)
        # A few bytes name an arc or a box, which may take a long series or n³ products.
        rate = 5_000_000 + 200 * system_bytes * isqrt(system_bytes)
        for step in steps if type(steps) is list else ():
            if type(step) is dict and "bits" in step:
                self.allow(rate * _bytes(step))


def _bytes(value: Any) -> int:
    """As JSON without spaces, so that the layout of a file does not count."""
    return len(json.dumps(value, separators=(",", ":")))


_OUTSIDE_A_CHECK = Account(_UNLIMITED, _UNLIMITED)
_ACCOUNT = ContextVar("account", default=_OUTSIDE_A_CHECK)
current_account = _ACCOUNT.get


@contextmanager
def opened(budget: float) -> Iterator[Account]:
    """An account for this thread, with what every proof is allowed, times `budget`."""
    if not budget > 0:
        raise ValueError(f"the budget must be above 0, not {budget}")
    account = Account(budget=Fraction(min(budget, _UNLIMITED)))
    account.allow(work=5 * 10**9, memory=300 * 10**6)
    token = _ACCOUNT.set(account)
    try:
        yield account
    finally:
        _ACCOUNT.reset(token)


def spend(work: int) -> None:
    account = current_account()
    account.work -= work
    if account.work < 0:
        raise OverBudget("out of work; a larger --budget allows more")


def keep(count: int, bits: int = 0) -> None:
    """Charge for numbers that may stay until the check ends, with so many bits in all."""
    account = current_account()
    account.memory -= 120 * count + bits // 7
    if account.memory < 0:
        raise OverBudget("out of memory; a larger --budget allows more")


def spend_on_integers(count: int, left_bits: int, right_bits: int) -> None:
    """Charge for `count` products of integers of these lengths."""
    spend(count * (left_bits + 200) * (right_bits + 200) // 800)
