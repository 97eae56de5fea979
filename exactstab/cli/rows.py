"""The rows of `batch` on their way out: as JSON Lines or CSV."""

import csv
import io
import json
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from exactstab.analysis.many.batch import COLUMNS, Row
from exactstab.model.errors import InputError

HEADER = ",".join(COLUMNS) + "\n"


def row_text(row: Row, as_csv: bool) -> str:
    """Always one line, so that a line that was cut off by a kill can be recognised."""
    if not as_csv:
        return json.dumps(row) + "\n"
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(_inert(row[column]) for column in COLUMNS)
    return line.getvalue()


def _inert(value: Any) -> Any:
    """Spreadsheets run a cell that starts with one of = + - @, unless an apostrophe comes first.

    Some split at semicolons, so a start after one is guarded too.
    """
    if isinstance(value, list):
        value = " | ".join(value)
    if not isinstance(value, str):
        return value
    text = re.sub("[\0-\x1f\x7f\x85\u2028\u2029\ud800-\udfff]", " ", value)
    return re.sub(r"(^|;)(?=[\s\"]*[=+\-@])", r"\1'", text)


@contextmanager
def writing(path: str) -> Iterator[None]:
    """Turn a failure to write into an error that names the file."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None


@contextmanager
def row_stream(path: str | None, as_csv: bool, resume: bool) -> Iterator[TextIO]:
    if path is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # As in a file, whatever the code page.
        sys.stdout.write(HEADER * as_csv)
        sys.stdout.flush()
        yield sys.stdout
        return
    with writing(path), open(path, "a" if resume else "w", encoding="utf-8", newline="") as stream:
        if not (resume and stream.tell()):
            stream.write(HEADER * as_csv)
            stream.flush()
        yield stream
