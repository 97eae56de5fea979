"""Files as text: the one place where bytes are decoded."""

import codecs
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import BinaryIO

from exactstab.model import limits
from exactstab.model.errors import InputError, TooLarge
from exactstab.model.files import PathLike

STDIN = "-"

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def display_name(path: PathLike) -> str:
    return "stdin" if os.fspath(path) == STDIN else os.fspath(path)


@contextmanager
def _opened(path: PathLike) -> Iterator[BinaryIO]:
    try:
        with ExitStack() as stack:
            yield (
                sys.stdin.buffer
                if os.fspath(path) == STDIN
                else stack.enter_context(open(path, "rb"))
            )
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}") from None


def read_bytes(path: PathLike) -> bytes:
    if "\0" in os.fspath(path):
        raise InputError("a file name cannot hold a NUL character")
    with _opened(path) as stream:
        data = stream.read(limits.FILE_BYTES + 1)
    if len(data) > limits.FILE_BYTES:
        raise TooLarge(f"the file is larger than {limits.FILE_BYTES >> 20} MiB")
    return data


def _encoding(start: bytes) -> str:
    """By the byte-order mark, or for UTF-16 without one by the zero bytes of its ASCII."""
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if marked is None and 0 in start[:2]:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return marked or "utf-8-sig"


def decode(data: bytes) -> str:
    """The text, with its line ends made uniform.

    Numbers and keys are ASCII in every legacy code page. A byte that is not UTF-8 becomes U+FFFD,
    which does no harm in a comment or a title and is refused in a number.
    """
    text = data.decode(_encoding(data), errors="replace")
    if "\0" in text:
        raise InputError("not a text file; spreadsheets must be saved as CSV")
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    return re.sub(r"(?m)^```\w*+[ \t]*+$", "", text)  # Markdown's fences round pasted text


def read_lines(path: PathLike) -> Iterator[str | None]:
    """The lines of a file of any length. A line longer than a whole file may be gives None."""
    with _opened(path) as stream:
        buffered = stream if isinstance(stream, io.BufferedReader) else io.BufferedReader(stream)  # type: ignore[type-var]
        text = io.TextIOWrapper(buffered, _encoding(buffered.peek(4)), errors="replace")
        while line := text.readline(limits.FILE_BYTES):
            too_long = len(line) == limits.FILE_BYTES
            while len(line) == limits.FILE_BYTES and not line.endswith("\n"):
                line = text.readline(limits.FILE_BYTES)
            yield None if too_long else line
        text.detach()
