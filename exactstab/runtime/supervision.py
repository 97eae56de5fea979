"""Work in a child process, which can be stopped even in the middle of a FLINT call."""

import ctypes
import os
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import Pipe, get_context
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from exactstab.runtime.progress import is_watched, listening, progress

Item = TypeVar("Item")


class Stopped(Exception):
    """The child did not deliver its next item. The text says why, for the user."""


class TimedOut(Stopped):
    pass


def supervised(work: Callable[[], Iterable[Item]], timeout: float | None) -> Iterator[Item]:
    """The items of `work()`, each within `timeout` seconds of the one before.

    Progress and exceptions are passed on. Raises Stopped on a time-out or a crash.
    """
    with _child(work) as messages:
        state: tuple[str, float | None] = ("working", None)
        started = time.monotonic()
        while True:
            if timeout is not None and time.monotonic() - started > timeout:
                raise TimedOut(f"the time limit of {timeout:g} s ran out; raise --timeout")
            if not messages.poll(0.05):
                progress(*state)
                continue
            try:
                kind, content = messages.recv()
            except (EOFError, OSError):
                raise Stopped("the worker process was killed, perhaps for lack of memory") from None
            if kind == "progress":
                state = content
                progress(*state)
            elif kind == "item":
                yield content
                started = time.monotonic()
            elif kind == "error":
                raise content
            else:
                return


@contextmanager
def _child(work: Callable[[], Iterable[Any]]) -> Iterator[Connection]:
    receiver, sender = Pipe(duplex=False)
    process, pid = None, 0
    if sys.platform == "linux":
        # A plain fork starts in a millisecond, and is allowed inside daemonic workers.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            pid = os.fork()
        if not pid:
            try:
                receiver.close()
                die_with_parent()
                _serve(work, sender, is_watched())
            finally:
                os._exit(0)
    else:
        process = get_context("spawn").Process(
            target=_serve, args=(work, sender, is_watched()), daemon=True
        )
        process.start()
    sender.close()
    try:
        yield receiver
    finally:
        receiver.close()
        if process is None:
            with suppress(OSError):
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)
        else:
            process.kill()
            process.join()


def die_with_parent() -> None:
    """Have Linux kill this process when its parent ends, however that happens."""
    if sys.platform == "linux":
        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, int(signal.SIGKILL))


def _serve(work: Callable[[], Iterable[Any]], sender: Connection, watched: bool) -> None:
    def report(stage: str, done: float | None) -> None:
        sender.send(("progress", (stage, done)))

    try:
        with listening(report if watched else None):
            for item in work():
                sender.send(("item", item))
        sender.send(("end", None))
    except Exception as error:
        sender.send(("error", error))
