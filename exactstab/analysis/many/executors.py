"""Where chunks of rows run: on this machine's cores, or on a Dask cluster."""

import os
import sys
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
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

    def submit(self, work: Work[Answer]) -> Future[Answer]:
        future: Future[Answer] = Future()
        self.queue.put((work, future))
        if self.threads < self.count:
            self.threads += 1
            Thread(target=self._attend, daemon=True).start()
        return future

    def result(self, future: Future[Answer], work: Work[Answer]) -> Answer:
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
        self.executor = self.client.get_executor(pure=False)

    def submit(self, work: Work[Answer]) -> Future[Answer]:
        """A failure is raised by `result`, so that the finished rows before it are handed over."""
        future: Future[Answer] = Future()
        try:
            self._require_connection()
            future = self.executor.submit(work, None)
        except Exception as error:
            future.set_exception(error)
        return future

    def result(self, future: Future[Answer], work: Work[Answer]) -> Answer:
        """The answer of `future`. If that has failed, its `work` is submitted again."""
        for attempt in range(_ATTEMPTS):
            if attempt:
                future = self.submit(work)
            while not future.done():
                if not wait([future], _POLL_SECONDS).done:
                    self._require_scheduler()
            try:
                return future.result()
            except Exception as error:
                cause = f"{type(error).__name__}: {error}"
            self._require_scheduler()
        raise InputError(f"the workers failed {_ATTEMPTS} times in a row: {cause}")

    def close(self) -> None:
        with suppress(OSError):
            self.client.close(timeout=_CONNECT_SECONDS)

    def _require_connection(self) -> None:
        if self.client.status != "running":
            raise self._lost()

    def _require_scheduler(self) -> None:
        """Dask never ends the futures of a scheduler that has died or fallen silent, so we ask."""
        self._require_connection()
        try:
            self.client.sync(self.client.scheduler.identity, callback_timeout=_SILENT_SECONDS)
        except Exception:
            raise self._lost() from None

    def _lost(self) -> InputError:
        return InputError(f"scheduler: lost the connection to {self.address}")
