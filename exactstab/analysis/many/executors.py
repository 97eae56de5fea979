"""Where chunks of rows run: on this machine's cores, or on a Dask cluster."""

import logging
import os
import sys
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from threading import Event, Thread
from typing import Any, TypeAlias, TypeVar

from exactstab.model.errors import InputError, located
from exactstab.model.extras import require_extra
from exactstab.readers.values.scalars import read_integer

Answer = TypeVar("Answer")
Work: TypeAlias = Callable[[Event | None], Answer]
"""Its argument, if any, is set once the answer is no longer wanted."""

_ATTEMPTS = 5
_DASK_LOGGERS = ("distributed.batched", "distributed.client")
_POLL_SECONDS, _CONNECT_SECONDS, _SILENT_SECONDS = 2.0, 10.0, 60.0


def executor_for(workers: int | None, scheduler: str | None) -> "Cores | Cluster":
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    with located("workers"):
        count = cores if workers is None else read_integer(workers, 1, 1024)
    return Cores(count) if scheduler is None else Cluster(scheduler)


class Cores:
    """Threads that each attend one worker process.

    They are daemons, unlike those of ThreadPoolExecutor, so that an exit does not wait for rows.
    """

    def __init__(self, count: int) -> None:
        self.count, self.threads, self.closed = count, 0, Event()
        self.queue: SimpleQueue[tuple[Work[Any], Future[Any]] | None] = SimpleQueue()

    def submit(self, work: Work[Answer]) -> Callable[[], Answer]:
        """Start the work. What is returned waits for its answer."""
        future: Future[Answer] = Future()
        self.queue.put((work, future))
        if self.threads < self.count:
            self.threads += 1
            Thread(target=self._attend, daemon=True).start()
        return partial(self._answer, future)

    @staticmethod
    def _answer(future: Future[Answer]) -> Answer:
        while not future.done():  # On Windows, Ctrl-C does not interrupt an endless wait.
            wait([future], _POLL_SECONDS)
        return future.result()

    def close(self) -> None:
        self.closed.set()
        for _ in range(self.threads):
            self.queue.put(None)

    def _attend(self) -> None:
        while (task := self.queue.get()) and not self.closed.is_set():
            work, future = task
            try:
                future.set_result(work(self.closed))
            except BaseException as error:
                future.set_exception(error)


class Cluster:
    def __init__(self, address: str) -> None:
        self.address = address
        distributed = require_extra("distributed", "cluster")
        try:
            self.client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
            self.count = max(sum(self.client.nthreads().values()), 1)
        except (OSError, ValueError) as error:
            raise InputError(f"scheduler: cannot reach {address}: {error}") from None
        for name in _DASK_LOGGERS:
            logging.getLogger(name).addFilter(self._is_worth_logging)

    def submit(self, work: Work[Answer]) -> Callable[[], Answer]:
        """Start the work. What is returned waits for its answer, and tries again on a failure."""
        future = None
        with suppress(Exception):  # It will fail again in its turn, after the rows before it.
            future = self.client.submit(work, None, pure=False)
        return partial(self._answer, future, work)

    def _answer(self, future: Any, work: Work[Answer]) -> Answer:
        for _ in range(_ATTEMPTS):
            try:
                if future is None:
                    future = self.client.submit(work, None, pure=False)
                while not future.done():
                    try:
                        future.exception(timeout=_POLL_SECONDS)
                    except TimeoutError:
                        self._require_scheduler()
                answer: Answer = future.result(timeout=_SILENT_SECONDS)
                return answer
            except _SchedulerLost:
                raise
            except Exception as error:
                future, cause = None, f"{type(error).__name__}: {error}"
            self._require_scheduler()
        raise InputError(f"the workers failed {_ATTEMPTS} times in a row: {cause}")

    def close(self) -> None:
        was_connected = self.client.status == "running"
        with suppress(OSError):
            self.client.close(timeout=_CONNECT_SECONDS)
        # A client that has lost its scheduler may still log that, from a thread of its own.
        for name in _DASK_LOGGERS if was_connected else ():
            logging.getLogger(name).removeFilter(self._is_worth_logging)

    def _is_worth_logging(self, record: logging.LogRecord) -> bool:
        """Dask logs a closed connection with a traceback, which would bury our own error."""
        from asyncio import CancelledError  # Slow to import, and Dask has done so.

        is_closed = record.exc_info and isinstance(record.exc_info[1], OSError | CancelledError)
        return not (is_closed or str(record.msg).startswith("Failed to reconnect"))

    def _require_scheduler(self) -> None:
        """Dask need not end the futures of a scheduler that has died or fallen silent, so ask."""
        with suppress(Exception):
            if self.client.status == "running":
                self.client.sync(self.client.scheduler.identity, callback_timeout=_SILENT_SECONDS)
                return
        raise _SchedulerLost(f"scheduler: lost the connection to {self.address}")


class _SchedulerLost(InputError):
    pass
