"""The child's side of `supervision`: do the work, and report on it."""

import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable, Iterable
from contextlib import chdir, suppress
from functools import partial
from importlib import import_module
from typing import IO, Any, NamedTuple

from exactstab.runtime.channel import READY, receive, send
from exactstab.runtime.progress import listening


class Task(NamedTuple):
    work: Callable[[], Iterable[Any]]
    watched: bool
    preload: tuple[str, ...]


def serve(task: Task, replies: IO[bytes]) -> None:
    """Reply "started", any number of "progress" and "item", and then "end" or "error"."""

    def report(stage: str, done: float | None) -> None:
        _reply(replies, "progress", (stage, done))

    try:
        for module in task.preload:
            import_module(module)
        _reply(replies, "started", None)
        with listening(report if task.watched else None):
            for item in task.work():
                _reply(replies, "item", item)
    except Exception as error:
        _reply(replies, "error", error)
    else:
        _reply(replies, "end", None)


def _reply(replies: IO[bytes], kind: str, content: object) -> None:
    send(replies, pickle.dumps((kind, content)))


def main() -> None:
    """A fresh worker: serves one request after another from stdin, until that closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # What Ctrl-C ends is for the parent to decide.
    with open(os.dup(0), "rb", 0) as requests, open(os.dup(1), "wb", 0) as replies:
        # Nothing that a library reads or prints may touch the messages.
        nowhere = os.open(os.devnull, os.O_RDWR)
        os.dup2(nowhere, 0)
        os.dup2(nowhere, 1)
        warnings.showwarning = partial(_pass_on_warning, replies)
        # Between tasks it rests in the root, since Windows cannot delete a folder that is in use.
        os.chdir(os.path.abspath(os.sep))
        with suppress(OSError):  # The parent has gone.
            replies.write(READY)
            while (request := receive(requests)) is not None:
                _serve_request(request, replies)


def _serve_request(request: bytes, replies: IO[bytes]) -> None:
    folder, sys.path[:], pickled_task = pickle.loads(request)
    with chdir(folder), warnings.catch_warnings():
        try:
            task = pickle.loads(pickled_task)
        except Exception as error:
            _reply(replies, "unreadable", str(error))
        else:
            serve(task, replies)


def _pass_on_warning(
    replies: IO[bytes], message: Warning | str, category: type[Warning], *place: Any, **_: Any
) -> None:
    file_name, line_number = place[:2]
    _reply(replies, "warning", (str(message), category, file_name, line_number))
