"""Many rows on all cores or on a cluster: in order, in constant memory, and losing none."""

import os
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from itertools import islice
from multiprocessing import get_context
from typing import Generic, TypeVar

from exactstab.model.errors import InputError, located
from exactstab.model.extras import require_extra
from exactstab.readers.values.scalars import read_integer
from exactstab.runtime.progress import listening
from exactstab.runtime.supervision import Stopped, TimedOut, die_with_parent, supervised

Item = TypeVar("Item")
Row = TypeVar("Row")

_CHUNK_SECONDS, _LARGEST_CHUNK, _ATTEMPTS = 0.25, 500, 5


@dataclass(frozen=True)
class Job(Generic[Item, Row]):
    """`work` makes the row of an item; `give_up` makes it when `work` ran out of time or died."""

    work: Callable[[Item], Row]
    give_up: Callable[[Item, str], Row]
    timeout: float | None

    def run(self, items: Sequence[Item]) -> tuple[list[Row], float]:
        """The rows and the seconds they took. A child process does the work, so that one item's
        time-out or crash costs only its own row, and so that threads never share FLINT's precision.
        """
        import_module(
            "exactstab.prover.coupled.orders"
        )  # Loaded once here, not again in each child.
        rows: list[Row] = []
        started, died_at = time.monotonic(), -1
        while len(rows) < len(items):
            try:
                with listening(None):
                    for row in supervised(
                        partial(map, self.work, items[len(rows) :]), self.timeout
                    ):
                        rows.append(row)
            except Stopped as stop:
                # A first death may have come from outside, so the item gets another try.
                if len(rows) < len(items) and (isinstance(stop, TimedOut) or died_at == len(rows)):
                    rows.append(self.give_up(items[len(rows)], str(stop)))
                else:
                    died_at = len(rows)
        return rows, time.monotonic() - started


class _Workers:
    """An executor that is replaced when a dead process has broken it."""

    def __init__(self, workers: int | None, scheduler: str | None, stack: ExitStack) -> None:
        self.stack, self.remote = stack, scheduler is not None
        cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
        with located("workers"):
            self.count = cores if workers is None else read_integer(workers, 1, 1024)
        self.executor = self._local() if scheduler is None else self._cluster(scheduler)

    def _local(self) -> Executor:
        context = get_context("fork" if sys.platform == "linux" else "spawn")
        pool = ProcessPoolExecutor(self.count, context, initializer=die_with_parent)
        self.stack.callback(pool.shutdown, wait=False, cancel_futures=True)
        return pool

    def _cluster(self, address: str) -> Executor:
        try:
            client = require_extra("distributed", "cluster").Client(
                address, timeout=10, set_as_default=False
            )
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(f"scheduler: cannot reach {address}: {error}") from None
        self.stack.callback(client.close)
        self.count = max(sum(client.nthreads().values()), 1)
        executor: Executor = client.get_executor(pure=False)
        return executor

    def submit(self, work: Callable[[], Row]) -> Future[Row]:
        try:
            return self.executor.submit(work)
        except BrokenExecutor:
            self.executor = self._local()
            return self.executor.submit(work)


def in_order(
    job: Job[Item, Row],
    items: Iterable[Item],
    workers: int | None = None,
    scheduler: str | None = None,
) -> Iterator[Row]:
    """The row of each item, in the order of the items. Only a few chunks are ever in memory."""
    with ExitStack() as stack:
        pool, source, size = _Workers(workers, scheduler, stack), iter(items), 1
        pending: deque[tuple[list[Item], Future[tuple[list[Row], float]]]] = deque()
        while True:
            while len(pending) < 4 * pool.count and (chunk := list(islice(source, size))):
                pending.append((chunk, pool.submit(partial(job.run, chunk))))
            if not pending:
                return
            rows, seconds = _collect(job, pool, pending)
            yield from rows
            size = max(min(int(len(rows) * _CHUNK_SECONDS / seconds), 2 * size, _LARGEST_CHUNK), 1)


def _collect(
    job: Job[Item, Row],
    pool: _Workers,
    pending: deque[tuple[list[Item], Future[tuple[list[Row], float]]]],
) -> tuple[list[Row], float]:
    """Take the oldest chunk's rows. When a worker has died, whatever it cost is submitted again."""
    for _ in range(_ATTEMPTS):
        try:
            found = pending[0][1].result()
        except (Exception, CancelledError) as error:
            if not (pool.remote or isinstance(error, BrokenExecutor)):
                raise
            cause = f"{type(error).__name__}: {error}"
            for index, (chunk, future) in enumerate(list(pending)):
                if future.done() and (future.cancelled() or future.exception()):
                    pending[index] = chunk, pool.submit(partial(job.run, chunk))
        else:
            pending.popleft()
            return found
    raise InputError(f"the workers failed {_ATTEMPTS} times in a row: {cause}")
