"""A progress line on the terminal, for work that takes more than a second."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from exactstab.runtime.progress import listening

if TYPE_CHECKING:
    from rich.progress import Progress

_DELAY, _INTERVAL = 1.0, 0.1


class _Display:
    """Draws only when told of progress, so it needs no thread. rich loads at the first draw."""

    def __init__(self) -> None:
        self.started = time.monotonic()
        self.due = self.started + _DELAY
        self.bar: Progress | None = None

    def __call__(self, stage: str, done: float | None) -> None:
        now = time.monotonic()
        if now < self.due:
            return
        self.due = now + _INTERVAL
        self.bar = self.bar or self._open()
        task = self.bar.tasks[0]
        task.total = None if done is None else 1
        seconds = f"{now - self.started:.0f} s"
        self.bar.update(
            task.id, description=stage, completed=done or 0, seconds=seconds, refresh=True
        )

    @staticmethod
    def _open() -> "Progress":
        from rich.console import Console
        from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn

        bar = Progress(
            SpinnerColumn(finished_text=" "),
            TextColumn("{task.description}"),
            BarColumn(24),
            TextColumn("{task.fields[seconds]}"),
            console=Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        bar.add_task("", seconds="")
        bar.start()
        bar.console.show_cursor()  # Ctrl-C ends the process with no chance to bring it back.
        return bar


@contextmanager
def showing_progress() -> Iterator[None]:
    display = _Display()
    try:
        with listening(display if sys.stderr.isatty() else None):
            yield
    finally:
        if display.bar is not None:
            display.bar.stop()
