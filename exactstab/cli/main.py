"""The `exactstab` command: loads one subcommand, and turns errors into one line and a status."""

import errno
import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

import click

from exactstab import __version__
from exactstab.cli.notes import print_notes
from exactstab.cli.status import Status
from exactstab.model.errors import InputError, InputWarning

_COMMANDS = (
    "certify",
    "check",
    "explain",
    "roots",
    "range",
    "margin",
    "robust",
    "chart",
    "zeros",
    "simulate",
    "plot",
    "crosscheck",
    "batch",
    "map",
    "coefficients",
)


class _Commands(click.Group):
    """Imports a subcommand only when it runs, which keeps start-up short."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"exactstab.cli.commands.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> object:
        try:
            status = super().invoke(ctx)
            if sys.stdout is not None:
                sys.stdout.flush()
            return status
        except BrokenPipeError:
            # Click would answer `| head` with status 1, which here means "refuted".
            _discard_unwritten()
            return Status.PIPE_CLOSED


def _discard_unwritten() -> None:
    """Python would try once more at exit, complain, and change the exit status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _fault_text(error: OSError) -> str:
    """Files that we write have errors of their own, so a nameless full disk is under stdout."""
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    place = error.filename or ("cannot write the output" if is_full else None)
    return f"{place}: {error.strerror}" if place else error.strerror or str(error)


@click.group(cls=_Commands, context_settings={"help_option_names": ["--help"]})
@click.version_option(__version__, prog_name="exactstab")
def exactstab() -> None:
    """Proved stability verdicts for fractional-order linear systems.

    \b
    Example:
      exactstab certify -A "[0.6 -1.45; 1 -1]" --alpha 0.77

    Exit status: 0 an answer was proved; 1 an expectation failed, a proof was rejected or a tool
    was wrong; 2 bad input; 3 undecided.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    try:
        with warnings.catch_warnings(action="always", category=InputWarning):
            warnings.showwarning = lambda message, *_, **__: print_notes([str(message)])
            # On Windows click would expand arguments as globs, and "[0.1 2; 0 3]" is one.
            status = exactstab.main(
                arguments, "exactstab", standalone_mode=False, windows_expand_args=False
            )
        return int(status or Status.PROVED)
    except click.exceptions.NoArgsIsHelpError as error:
        complaint = error.format_message()
    except click.ClickException as error:
        complaint = "error: " + " ".join(error.format_message().split())
    except InputError as error:
        complaint = "error: " + " ".join(str(error).splitlines())
    except OSError as error:
        complaint = "error: " + _fault_text(error)
    except click.Abort:
        return Status.INTERRUPTED
    with suppress(OSError):
        click.echo(complaint, err=True)
    _discard_unwritten()
    return Status.BAD_INPUT


def run() -> None:
    """The console script."""
    # Python handles Ctrl-C only between bytecodes, and one FLINT call can take minutes.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The matrices here are small, and idle BLAS threads would take the cores from our own workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(main())
