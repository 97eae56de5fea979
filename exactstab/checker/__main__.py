"""The checker's command line. Exit status: 0 verified, 1 rejected, 2 unreadable, 3 out of time."""

import argparse
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

from exactstab.checker import ProofRejected, Verified, check

DEFAULT_TIMEOUT = 3600.0


@contextmanager
def _deadline(seconds: float, path: str) -> Iterator[None]:
    """End the process if the block takes longer. Only a signal interrupts a long multiplication."""

    def give_up(*_: object) -> None:
        print(f"not verified: {path}: out of time; raise --timeout", file=sys.stderr, flush=True)
        sys.stdout.flush()
        os._exit(3)

    with ExitStack() as cleanup:
        if sys.platform != "win32" and threading.current_thread() is threading.main_thread():
            cleanup.callback(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, give_up))
            cleanup.callback(signal.setitimer, signal.ITIMER_REAL, 0)
            signal.setitimer(signal.ITIMER_REAL, seconds)
        else:
            timer = threading.Timer(seconds, give_up)
            cleanup.callback(timer.cancel)
            timer.start()
        yield


def check_all(
    paths: Sequence[str],
    timeout: float,
    checker: Callable[[str], Verified],
    show: Callable[..., object],
) -> int:
    """Check each file and return the exit status. A time-out ends the whole process."""
    status = 0
    for path in paths:
        try:
            with _deadline(max(1e-6, min(timeout, 1e8)), path):
                verified = checker(path)
        except ProofRejected as error:
            show(path, error)
            status = max(status, 1)
        except OSError as error:
            print(f"error: {path}: cannot read: {error.strerror}", file=sys.stderr)
            status = 2
        else:
            show(path, verified)
    return status


def show_text(path: str, outcome: Verified | ProofRejected) -> None:
    if isinstance(outcome, Verified):
        print(f"verified: {path}\n{outcome}")
    else:
        print(f"rejected: {path}: {outcome}", file=sys.stderr)


if __name__ == "__main__":
    example = "example: python -m exactstab.checker proofs/SL2-ex6-fd.json"
    parser = argparse.ArgumentParser("python -m exactstab.checker", None, __doc__, example)
    parser.add_argument("proofs", nargs="+", metavar="PROOF")
    parser.add_argument("--timeout", type=float, default=DEFAULT_TIMEOUT, help="seconds per proof")
    options = parser.parse_args()
    sys.exit(check_all(options.proofs, options.timeout, check, show_text))
