"""Check proofs. Exit status: 0 verified, 1 rejected, 2 unreadable, 3 out of budget or time."""

import argparse
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial

from exactstab.checker import OverBudget, ProofRejected, Verified, check
from exactstab.checker.export import export

DEFAULT_TIMEOUT = 3600.0
BUDGET_HELP = "Multiply the work and memory that a proof of its size is allowed; inf for no limit."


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
    """Check each file and return the exit status. A time-out ends the whole process.

    An unreadable file outranks a rejection, and that outranks running out of budget.
    """
    statuses = set()
    for path in paths:
        try:
            with _deadline(max(1e-6, min(timeout, 1e8)), path):
                verified = checker(path)
        except ProofRejected as error:
            show(path, error)
            statuses.add(3 if isinstance(error, OverBudget) else 1)
        except OSError as error:
            print(f"error: {path}: cannot read: {error.strerror}", file=sys.stderr)
            statuses.add(2)
        else:
            show(path, verified)
    return next((status for status in (2, 1, 3) if status in statuses), 0)


def show_text(path: str, outcome: Verified | ProofRejected) -> None:
    if isinstance(outcome, Verified):
        print(f"verified: {path}\n{outcome}")
    elif isinstance(outcome, OverBudget):
        print(f"not verified: {path}: {outcome}", file=sys.stderr)
    else:
        print(f"rejected: {path}: {outcome}", file=sys.stderr)


def factor(text: str) -> float:
    """The value of --budget."""
    if not float(text) > 0:
        raise ValueError(f"{text} is not above 0")
    return float(text)


def main(program: str) -> int:
    example = f"example: {program} proofs/SL2-ex6-fd.json"
    parser = argparse.ArgumentParser(program, None, __doc__, example)
    parser.add_argument("proofs", nargs="*", metavar="PROOF")
    parser.add_argument("--timeout", type=float, default=DEFAULT_TIMEOUT, help="seconds per proof")
    parser.add_argument("--budget", type=factor, default=1, metavar="FACTOR", help=BUDGET_HELP)
    parser.add_argument("--export", metavar="FILE", help="write the checker as one file, a zipapp")
    options = parser.parse_args()
    if bool(options.proofs) == bool(options.export):
        parser.error("give either PROOF or --export FILE")
    if options.proofs:
        checker = partial(check, budget=options.budget)
        return check_all(options.proofs, options.timeout, checker, show_text)
    try:
        export(options.export)
    except OSError as error:
        print(f"error: {options.export}: cannot write: {error.strerror}", file=sys.stderr)
        return 2
    print(f"wrote {options.export}; run it as: python {options.export} PROOF")
    return 0


if __name__ == "__main__":
    sys.exit(main("python -m exactstab.checker"))
