"""The user's own tool: a Python callable, a command, or verdicts that were noted down."""

import json
import os
import shlex
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

from exactstab.model.errors import InputError, quoted

Tool: TypeAlias = Callable[[dict[str, Any]], object] | Sequence[str]

_WORDS = {
    "stable": "stable", "true": "stable", "1": "stable",
    "unstable": "unstable", "not stable": "unstable", "false": "unstable", "0": "unstable",
    "marginal": "marginal",
}  # fmt: skip


class ToolFailed(Exception):
    """The tool gave no verdict. `outcome` is "crashed", "timed out" or "no verdict"."""

    def __init__(self, outcome: str, detail: str) -> None:
        super().__init__(detail)
        self.outcome = outcome


def read_verdict(answer: object) -> str:
    """A verdict from a word, a truth value (true is stable), or an object with `verdict`."""
    if isinstance(answer, str) and answer.lstrip().startswith("{"):
        with suppress(ValueError, RecursionError):
            answer = json.loads(answer)
    answer = (
        answer.get("verdict") if isinstance(answer, dict) else getattr(answer, "verdict", answer)
    )
    word = str(answer).strip().strip('"').lower().replace("_", " ")
    if word not in _WORDS:
        raise ToolFailed("no verdict", f"it answered {quoted(answer)}")
    return _WORDS[word]


def split_command(text: str) -> list[str]:
    """The words of a command line. Raises ValueError if a quote is not closed.

    On Windows a backslash is part of a path, and an apostrophe may be, so only " is special.
    """
    words = shlex.shlex(text, posix=True)
    words.whitespace_split, words.commenters = True, ""
    if sys.platform == "win32":
        words.escape, words.quotes = "", '"'
    return list(words)


def ask(tool: Tool, keys: dict[str, Any], timeout: float | None) -> str:
    """The tool's verdict on the system with these keys. The time limit applies to a command."""
    if not callable(tool):
        return _run(tool, json.dumps(keys) + "\n", timeout)
    try:
        answer = tool(keys)
    except (Exception, SystemExit) as error:
        raise ToolFailed("crashed", f"{type(error).__name__}: {quoted(error)}") from None
    return read_verdict(answer)


def _run(command: Sequence[str], text: str, timeout: float | None) -> str:
    if isinstance(command, str) or not command:
        raise InputError("tool: give a command as a list of arguments, or a callable")
    # Files, not pipes: a tool that prints without end, or leaves a child behind, blocks nothing.
    with (
        tempfile.TemporaryFile() as source,
        tempfile.TemporaryFile() as out,
        tempfile.TemporaryFile() as err,
    ):
        source.write(text.encode())
        source.seek(0)
        try:
            process = subprocess.Popen(
                command, stdin=source, stdout=out, stderr=err, start_new_session=True
            )
        except OSError as error:
            raise InputError(f"tool: cannot run {quoted(command[0])}: {error.strerror}") from None
        try:
            status = process.wait(timeout)
        except subprocess.TimeoutExpired:
            raise ToolFailed(
                "timed out", f"no answer in {timeout:g} s; raise --tool-timeout"
            ) from None
        finally:
            with suppress(OSError, AttributeError):
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()
        printed, complaint = _tail(out), _tail(err)
    if status:
        last = f": {complaint.splitlines()[-1][:120]!a}" if complaint else ""
        raise ToolFailed("crashed", f"exit status {status}{last}")
    with suppress(ToolFailed):
        return read_verdict(printed)
    return read_verdict(printed.splitlines()[-1] if printed else "")


def _tail(stream: Any) -> str:
    stream.seek(max(stream.seek(0, os.SEEK_END) - 2**20, 0))
    return str(stream.read().decode(errors="replace").strip())
