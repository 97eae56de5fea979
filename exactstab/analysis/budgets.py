"""The budgets that callers give, checked and enforced."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import TypeVar

from exactstab.model import limits
from exactstab.model.errors import InputError, located
from exactstab.prover.effort import DEFAULT_MAX_ARCS, DEFAULT_MAX_BITS, Effort, Method
from exactstab.readers.values.scalars import read_choice, read_integer, read_rational
from exactstab.runtime.progress import is_watched

Answer = TypeVar("Answer")


def read_effort(
    method: str = "auto", max_bits: int = DEFAULT_MAX_BITS, max_arcs: int = DEFAULT_MAX_ARCS
) -> Effort:
    with located("method"):
        chosen = Method(read_choice(method, tuple(Method)))
    with located("max_bits"):
        bits = read_integer(max_bits, 2, limits.PRECISION_BITS)
    with located("max_arcs"):
        return Effort(chosen, bits, read_integer(max_arcs, 2, 10**9))


def read_timeout(timeout: float | None) -> float | None:
    if timeout is None:
        return None
    with located("timeout"):
        seconds = read_rational(timeout)
        if seconds <= 0:
            raise InputError("must be a positive number of seconds")
        return float(seconds) if seconds < 10**9 else None


def with_deadline(effort: Effort, timeout: float | None) -> Effort:
    """A search stops early enough to hand over what it has proved before `within` ends it."""
    seconds = read_timeout(timeout)
    return effort if seconds is None else replace(effort, deadline=monotonic() + 0.8 * seconds)


def within(
    timeout: float | None, work: Callable[[], Answer], otherwise: Callable[[str], Answer]
) -> Answer:
    """`work()`, or `otherwise(reason)` if it does not finish in time.

    With a time limit or a progress display the work moves to a child process, since neither
    could otherwise act during a FLINT call.
    """
    seconds = read_timeout(timeout)
    if seconds is None and not is_watched():
        return work()

    from exactstab.runtime.supervision import Stopped, supervised

    try:
        (answer,) = supervised(partial(_once, work), seconds)
    except Stopped as stop:
        return otherwise(str(stop))
    return answer


def _once(work: Callable[[], Answer]) -> Iterator[Answer]:
    yield work()
