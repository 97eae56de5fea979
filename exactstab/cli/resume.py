"""`batch --resume`: which rows of an earlier run still stand."""

import csv
import json
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import BinaryIO

from exactstab.analysis.many.batch import COLUMNS, Row
from exactstab.cli.rows import HEADER, row_text, writing
from exactstab.model.errors import InputError
from exactstab.model.files import replacing
from exactstab.readers.rows import Entry

# Rows without notes come from the first release, whose digest left out the files that keys name.
_HEADERS = (HEADER, HEADER.replace(",notes", ""))


def take_over(
    path: str,
    as_csv: bool,
    entries: Iterator[Entry],
    proofs: str | None,
    certified: Callable[[Iterable[Entry]], Iterator[Row]],
) -> Counter[str]:
    """Make `path` ready to be appended to, use up an entry for each row, and count the verdicts.

    Nothing is changed unless all rows match their entries. Then a last line without its end is
    cut off, and `certified` makes anew each row that lacks its proof or cannot be relied on.
    """
    if not os.path.exists(path):
        return Counter()
    csv.field_size_limit(2**31 - 1)  # Notes can be long.
    redone: dict[int, Entry] = {}
    with writing(path), open(path, "rb") as stream:
        for row in _rows(stream, as_csv):
            entry = _matching_entry(row, entries, path)
            if _lacks_proof(row, proofs) or ("notes" not in row and not entry.is_plain()):
                redone[entry.number] = entry
    fresh = certified(redone.values())
    verdicts = Counter[str]()
    with replacing(path) as target, open(path, "rb") as stream:
        target.write(HEADER.encode() * as_csv)
        for number, kept in enumerate(_rows(stream, as_csv), 1):
            row = next(fresh) if number in redone else kept | {"notes": kept.get("notes", [])}
            target.write(row_text(row, as_csv).encode())
            verdicts[row["verdict"] or "bad"] += 1
    return verdicts


def _matching_entry(row: Row, entries: Iterator[Entry], path: str) -> Entry:
    entry = next(entries, None)
    is_row = row.keys() >= set(COLUMNS) - {"notes"}
    if entry is None or not is_row or str(row["row"]) != str(entry.number):
        raise InputError(f"{path}: cannot resume: it was written from other input or format")
    if row["digest"] != entry.digest(with_named_files="notes" in row):
        raise InputError(
            f"{path}: cannot resume: row {entry.number} was written from other input or options, "
            "or a file that it names has changed; run without --resume"
        )
    return entry


def _lacks_proof(row: Row, folder: str | None) -> bool:
    if folder is None or row["verdict"] in (None, "", "undecided"):
        return False
    return not (row["proof"] and os.path.isfile(os.path.join(folder, str(row["proof"]))))


def _rows(stream: BinaryIO, as_csv: bool) -> Iterator[Row]:
    """The complete rows. A line that is no row gives an empty one."""
    for number, line in enumerate(stream):
        text = line.decode(errors="replace")
        if not text.endswith("\n") or (as_csv and number == 0 and text in _HEADERS):
            continue
        try:
            row = dict(zip(COLUMNS, next(csv.reader([text])))) if as_csv else json.loads(text)
        except (ValueError, csv.Error, RecursionError):
            row = {}
        yield row if isinstance(row, dict) else {}
