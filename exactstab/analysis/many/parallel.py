"""Many rows on all cores or on a cluster: in order, in constant memory, and losing none."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import islice
from threading import Event
from typing import Generic, TypeAlias, TypeVar

from exactstab.analysis.many.executors import executor_for
from exactstab.runtime.progress import listening
from exactstab.runtime.supervision import Stopped, TimedOut, Unsendable, supervised

Item = TypeVar("Item")
Row = TypeVar("Row")
Timed: TypeAlias = tuple[list[Row], float]

_CHUNK_SECONDS, _LARGEST_CHUNK = 0.25, 500
_PRELOAD = ("exactstab.prover.coupled.orders",)
"""Slow to import, which must not count against a row's time limit."""


@dataclass(frozen=True)
class Job(Generic[Item, Row]):
    """`work` makes the row of an item; `give_up` makes it when `work` ran out of time or died.

    `give_up` runs in a thread of its own, so it must not compute with balls.
    """

    work: Callable[[Item], Row]
    give_up: Callable[[Item, str], Row]
    timeout: float | None

    def run(self, items: Sequence[Item], abandoned: Event | None) -> Timed[Row]:
        """The rows and the seconds they took."""
        started = time.perf_counter()
        with listening(None):
            return self._rows(items, abandoned), time.perf_counter() - started

    def _rows(self, items: Sequence[Item], abandoned: Event | None) -> list[Row]:
        """A child process does the work, so that one item's time-out or crash costs only its own
        row, and so that threads never share FLINT's precision.
        """
        rows: list[Row] = []
        died_at = -1
        while rest := items[len(rows) :]:
            work = partial(map, self.work, rest)
            try:
                for row in supervised(work, self.timeout, preload=_PRELOAD, abandoned=abandoned):
                    rows.append(row)
            except Unsendable as stop:
                if len(rest) == 1:
                    return [*rows, self.give_up(rest[0], str(stop))]
                return rows + [row for item in rest for row in self._rows([item], abandoned)]
            except Stopped as stop:
                # A first death may have come from outside, so the item gets another try.
                if len(rows) < len(items) and (isinstance(stop, TimedOut) or died_at == len(rows)):
                    rows.append(self.give_up(items[len(rows)], str(stop)))
                else:
                    died_at = len(rows)
        return rows


def in_order(
    job: Job[Item, Row],
    items: Iterable[Item],
    workers: int | None = None,
    scheduler: str | None = None,
) -> Iterator[Row]:
    """The row of each item, in the order of the items. Only a few chunks are ever in memory."""
    with closing(executor_for(workers, scheduler)) as executor:
        source, size = iter(items), 1
        pending: deque[Callable[[], Timed[Row]]] = deque()
        while True:
            while len(pending) < 4 * executor.count and (chunk := list(islice(source, size))):
                pending.append(executor.submit(partial(job.run, chunk)))
            if not pending:
                return
            rows, seconds = pending.popleft()()
            yield from rows
            size = max(min(int(len(rows) * _CHUNK_SECONDS / seconds), 2 * size, _LARGEST_CHUNK), 1)
