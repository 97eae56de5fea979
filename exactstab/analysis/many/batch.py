"""A verdict for each of many systems."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

from exactstab.analysis.budgets import read_effort, read_timeout
from exactstab.analysis.certify import require_one_system, result_of
from exactstab.analysis.many.parallel import Job, in_order
from exactstab.analysis.readings import decide_as_stored
from exactstab.model.errors import InputError
from exactstab.model.files import PathLike, write_text
from exactstab.model.finding import Finding
from exactstab.model.system import System
from exactstab.prover.effort import DEFAULT_MAX_ARCS, DEFAULT_MAX_BITS, Effort
from exactstab.readers.rows import Entry, entries_of

Row: TypeAlias = dict[str, Any]

DEFAULT_TIMEOUT = 120.0
COLUMNS = ("row", "name", "verdict", "roots_outside", "reason", "error", "proof", "digest", "notes")


def batch(
    systems: Iterable[System | Mapping[str, Any] | Entry],
    *,
    proofs: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    max_bits: int = DEFAULT_MAX_BITS,
    max_arcs: int = DEFAULT_MAX_ARCS,
    timeout: float | None = DEFAULT_TIMEOUT,
) -> Iterator[Row]:
    """One row for each system, in their order, as they are ready. A row has the keys COLUMNS.

    A system may be keys, an object, or {"name": ..., "system": either}. Bad input gives a row
    with an `error` and no verdict; `timeout` is per system. Proofs go into the folder `proofs`.
    The work runs on `workers` processes, by default all cores, or on the Dask `scheduler`.
    """
    work = partial(_certify, read_effort("auto", max_bits, max_arcs), proofs is not None)
    job = Job(work, _undecided, read_timeout(timeout))
    if proofs is not None:
        try:
            os.makedirs(proofs, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{os.fspath(proofs)}: cannot make the folder: {error.strerror}"
            ) from None
    return (
        _with_proof_saved(row, proofs)
        for row in in_order(job, entries_of(systems), workers, scheduler)
    )


def _blank(entry: Entry) -> Row:
    return dict.fromkeys(COLUMNS) | {
        "row": entry.number,
        "name": entry.name(),
        "digest": entry.digest(),
        "notes": [],
    }


def _undecided(entry: Entry, reason: str) -> Row:
    return _blank(entry) | {"verdict": "undecided", "reason": reason}


def _certify(effort: Effort, with_proof: bool, entry: Entry) -> Row:
    row = _blank(entry)
    try:
        given = entry.system()
        require_one_system(given)
        system, finding = decide_as_stored(given, effort)
        notes = _notes(system, finding)
    except InputError as error:
        return row | {"error": str(error) if entry.path else f"{entry.place}: {error}"}
    except Exception as error:
        return row | {"verdict": "undecided", "reason": f"internal error: {error!r}"}
    if with_proof and (proof := result_of(system, finding).proof):
        row["proof"] = proof.to_json()
    count = finding.count
    return row | {
        "verdict": str(count.verdict),
        "roots_outside": count.roots_outside,
        "reason": finding.reason,
        "notes": notes,
    }


def _notes(system: System, finding: Finding) -> list[str]:
    """Those of `certify`. The sites are left out, since their margins cost time and bring none."""
    return result_of(system, replace(finding, sites=())).notes


def _with_proof_saved(row: Row, folder: PathLike | None) -> Row:
    """The row's number keeps file names apart. Of its name, only harmless characters are used."""
    if folder is not None and row["proof"] is not None:
        name = f"{row['row']:06}-{re.sub('[^A-Za-z0-9_-]+', '_', row['name'])[:60]}.json"
        write_text(os.path.join(folder, name), row["proof"])
        row["proof"] = name
    return row
