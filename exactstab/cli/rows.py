"""The rows of `batch` on their way out: as JSON Lines or CSV, and picked up again after a kill."""

import csv
import io
import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from exactstab.analysis.batch import COLUMNS, Row
from exactstab.model.errors import InputError
from exactstab.readers.rows import Entry

_HEADER = ",".join(COLUMNS) + "\n"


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
    if not isinstance(value, str):
        return value
    text = re.sub("[\0-\x1f\x7f\x85\u2028\u2029\ud800-\udfff]", " ", value)
    return re.sub(r"(^|;)(?=[\s\"]*[=+\-@])", r"\1'", text)


def finished_rows(path: str, as_csv: bool, entries: Iterator[Entry]) -> Iterator[Row]:
    """The complete rows in `path`, each matched with an entry that is then used up.

    A last line without its end is cut off the file, once all the others have matched.
    """
    if not os.path.exists(path):
        return
    with _named(path), open(path, "rb+") as stream:
        length = 0
        for line in stream:
            if not line.endswith(b"\n"):
                break
            text, first, length = line.decode(errors="replace"), not length, length + len(line)
            if as_csv and first and text == _HEADER:
                continue
            row, entry = _parsed(text, as_csv), next(entries, None)
            if entry is None or (str(row.get("row")), row.get("digest")) != (
                str(entry.number),
                entry.digest(),
            ):
                raise InputError(
                    f"{path}: cannot resume: it was written from other input, options or format"
                )
            yield row
        stream.truncate(length)


def _parsed(line: str, as_csv: bool) -> Row:
    try:
        row = dict(zip(COLUMNS, next(csv.reader([line])))) if as_csv else json.loads(line)
    except (ValueError, csv.Error, RecursionError):
        return {}
    return row if isinstance(row, dict) else {}


@contextmanager
def _named(path: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None


@contextmanager
def row_stream(path: str | None, as_csv: bool, resume: bool) -> Iterator[TextIO]:
    if path is None:
        sys.stdout.write(_HEADER * as_csv)
        sys.stdout.flush()
        yield sys.stdout
        return
    with _named(path), open(path, "a" if resume else "w", encoding="utf-8", newline="") as stream:
        if not (resume and stream.tell()):
            stream.write(_HEADER * as_csv)
            stream.flush()
        yield stream
