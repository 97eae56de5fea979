"""Work in a child process, which can be stopped even in the middle of a FLINT call."""

import pickle
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from queue import Empty
from threading import Event
from typing import Any, TypeVar

from exactstab.runtime.children import Child, Forked, can_fork, free_worker
from exactstab.runtime.progress import is_watched, progress
from exactstab.runtime.serving import Task

Item = TypeVar("Item")

_POLL_SECONDS = 0.05
_IMPORT_SECONDS = 60.0
"""Allowed on top of the time limit, while the child imports what its task needs."""


class Stopped(Exception):
    """The child did not deliver its next item. The text says why, for the user."""


class TimedOut(Stopped):
    pass


class Unsendable(Stopped):
    """The work holds an object that cannot be copied to another process."""

    def __init__(self, cause: object) -> None:
        super().__init__(f"the input cannot be sent to a worker process: {cause}")


class Abandoned(Exception):
    """The caller no longer wants the items."""


def supervised(
    work: Callable[[], Iterable[Item]],
    timeout: float | None,
    *,
    preload: tuple[str, ...] = (),
    abandoned: Event | None = None,
) -> Iterator[Item]:
    """The items of `work()`, each within `timeout` seconds of the one before.

    Progress, warnings and exceptions are passed on. Raises Stopped on a time-out or a crash, and
    Abandoned once that event is set. The clock starts when the modules `preload` are imported.
    """
    child = _child_at(Task(work, is_watched(), preload))
    try:
        for kind, content in _replies(child, timeout, abandoned):
            if kind != "item":
                break
            yield content
    except BaseException:
        child.kill()
        raise
    child.release()
    if kind == "unreadable":
        raise Unsendable(content)
    if kind == "error":
        raise content


def _child_at(task: Task) -> Child:
    if can_fork():
        return Forked(task)

    # Unlike pickle, it copies lambdas, which python-control's models hold, and a script's classes.
    import cloudpickle

    try:
        pickled_task = cloudpickle.dumps(task)
    except Exception as error:
        raise Unsendable(error) from None
    worker = free_worker()
    try:
        worker.begin(pickled_task)
    except BaseException:
        worker.kill()
        raise
    return worker


def _replies(
    child: Child, timeout: float | None, abandoned: Event | None
) -> Iterator[tuple[str, Any]]:
    """The child's items and its last reply, as kind and content. The others are dealt with here."""
    state: tuple[str, float | None] = ("working", None)
    started = time.monotonic() + _IMPORT_SECONDS
    while True:
        if abandoned is not None and abandoned.is_set():
            raise Abandoned
        if timeout is not None and time.monotonic() - started > timeout:
            raise TimedOut(f"the time limit of {timeout:g} s ran out; raise --timeout")
        try:
            message = child.messages.get(timeout=_POLL_SECONDS)
        except Empty:
            progress(*state)
            continue
        if message is None:
            raise Stopped("the worker process was killed, perhaps for lack of memory")
        kind, content = pickle.loads(message)
        if kind == "progress":
            state = content
            progress(*state)
        elif kind == "warning":
            warnings.warn_explicit(*content)
        else:
            if kind != "started":
                yield kind, content
            started = time.monotonic()
