"""Child processes: forked for one task where that is safe, and otherwise fresh and reused.

A fresh worker is a new Python that imports exactstab and never the user's script. No child
outlives its parent, even if the parent is killed while the child is in a FLINT call.
"""

import atexit
import ctypes
import errno
import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import IO

from exactstab.runtime.channel import READY, receive, send
from exactstab.runtime.serving import Task, serve

NO_FORK = "_EXACTSTAB_NO_FORK"
"""With this environment variable set, Linux does as Windows and macOS do. For tests."""

_IDLE_SECONDS = 60.0
_WORKER = "import sys; sys.path[:] = sys.argv[1:]; import exactstab.runtime.serving as s; s.main()"
# A worker cannot watch its parent itself, because FLINT holds the interpreter's lock. So a tiny
# process waits on a pipe that only the parent holds, and kills the worker when the pipe closes.
_GUARD = "import os, sys; os.read(0, 1); os.kill(int(sys.argv[1]), 9)"


class Child:
    """`messages` gets each of its replies, and None once it has gone."""

    def __init__(self, replies: IO[bytes]) -> None:
        self.messages: SimpleQueue[bytes | None] = SimpleQueue()
        # Windows cannot wait on a pipe with a time limit, so a thread reads it.
        self.reader = threading.Thread(target=self._read, args=(replies,), daemon=True)
        self.reader.start()

    def _read(self, replies: IO[bytes]) -> None:
        try:
            with replies, suppress(OSError):
                while (message := receive(replies)) is not None:
                    self.messages.put(message)
        finally:
            self.messages.put(None)

    def kill(self) -> None:
        raise NotImplementedError

    def release(self) -> None:
        """Its task has come to an end."""
        self.kill()


def can_fork() -> bool:
    """A fork starts in a millisecond, but would inherit the locks that other threads hold."""
    if sys.platform != "linux" or os.environ.get(NO_FORK):
        return False
    try:
        return len(os.listdir("/proc/self/task")) == 1
    except OSError:
        return False


class Forked(Child):
    def __init__(self, task: Task) -> None:
        reading, writing = os.pipe()
        parent = os.getpid()
        self.pid = os.fork()
        if not self.pid:
            try:
                os.close(reading)
                faulthandler.disable()  # The parent reports a crash, in words.
                set_parent_death_signal = 1
                ctypes.CDLL(None).prctl(set_parent_death_signal, int(signal.SIGKILL))
                if os.getppid() == parent:
                    serve(task, os.fdopen(writing, "wb", 0))
            finally:
                os._exit(0)
        os.close(writing)
        super().__init__(os.fdopen(reading, "rb", 0))

    def kill(self) -> None:
        with suppress(OSError):
            os.kill(self.pid, signal.SIGKILL)
            os.waitpid(self.pid, 0)
        self.reader.join(1)  # With the thread gone, the next task can fork too.


class Worker(Child):
    """A fresh Python. Raises ChildProcessError if it does not start."""

    def __init__(self) -> None:
        # The matrices are small, and idle BLAS threads would take the cores from other workers.
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
        environment.pop("PYTHONFAULTHANDLER", None)
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-c", _WORKER, *_import_path()],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=environment,
                close_fds=sys.platform == "win32",  # An input may be /dev/fd/63, from a shell.
            )
            self.guard = subprocess.Popen(
                [sys.executable, "-I", "-S", "-c", _GUARD, str(self.process.pid)],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,  # Ctrl-C must not reach it, here or on Windows.
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise _cannot_start(error.strerror or str(error)) from None
        assert self.process.stdin and self.process.stdout and self.guard.stdin
        self.requests, self.lifeline = self.process.stdin, self.guard.stdin
        self.expiry: threading.Timer | None = None
        _pool.living.add(self)
        try:
            if not any(line.endswith(READY) for line in self.process.stdout):
                raise _cannot_start(f"{sys.executable} ended at once")
        except BaseException:
            self.kill()
            self.process.stdout.close()
            raise
        super().__init__(self.process.stdout)

    def begin(self, pickled_task: bytes) -> None:
        """If the worker has died, its messages say so."""
        request = pickle.dumps((_current_folder(), _import_path(), pickled_task))
        with suppress(OSError):
            send(self.requests, request)

    def kill(self) -> None:
        for process in (self.guard, self.process):
            process.kill()
            process.wait()
        self.close_pipes()
        _pool.living.discard(self)

    def close_pipes(self) -> None:
        self.requests.close()
        self.lifeline.close()

    def release(self) -> None:
        self.expiry = threading.Timer(_IDLE_SECONDS, self.retire)
        self.expiry.daemon = True
        self.expiry.start()
        with _pool.lock:
            _pool.idle.append(self)

    def retire(self) -> None:
        """End it, unless it has been given a task."""
        with _pool.lock:
            if self not in _pool.idle:
                return
            _pool.idle.remove(self)
        self.kill()


class _Pool:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.living: set[Worker] = set()
        self.idle: list[Worker] = []


_pool = _Pool()


def free_worker() -> Worker:
    """An idle worker, or else a new one."""
    while True:
        with _pool.lock:
            if not _pool.idle:
                break
            worker = _pool.idle.pop()
        if worker.expiry is not None:
            worker.expiry.cancel()
        if worker.process.poll() is None:
            return worker
        worker.kill()
    with suppress(ChildProcessError):  # A first death may have come from outside.
        return Worker()
    return Worker()


def _cannot_start(cause: str) -> ChildProcessError:
    return ChildProcessError(errno.ECHILD, f"cannot start a worker process: {cause}")


def _current_folder() -> str:
    try:
        return os.getcwd()
    except FileNotFoundError:
        return os.sep


def _import_path() -> list[str]:
    """Ours, led by the folder of this very package if that is not on it."""
    here = _current_folder()
    path = [os.path.normpath(os.path.join(here, entry)) for entry in sys.path]
    home = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
    return path if home in path else [home, *path]


@atexit.register
def _retire_idle_workers() -> None:
    for worker in list(_pool.idle):
        worker.retire()


def _disown_workers() -> None:
    """After a fork, by anyone: the workers belong to the parent, and must end when it does."""
    global _pool
    for worker in _pool.living:
        worker.close_pipes()
        worker.process.returncode = worker.guard.returncode = 0
    _pool = _Pool()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown_workers)
