"""`exactstab batch`."""

import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import partial
from itertools import chain, islice
from typing import Any

import click

from exactstab.analysis.many.batch import Row, batch
from exactstab.cli.options import given_keys, key_options, parallel_from, parallel_options
from exactstab.cli.progress import showing_progress
from exactstab.cli.resume import take_over
from exactstab.cli.rows import row_stream, row_text
from exactstab.cli.status import Status
from exactstab.cli.wildcards import expand_wildcards
from exactstab.model.errors import InputError
from exactstab.readers.rows import is_json_lines, read_entries
from exactstab.runtime.progress import progress


@click.command("batch")
@click.argument("files", nargs=-1, required=True, metavar="FILE...", callback=expand_wildcards)
@key_options
@click.option("-o", "--output", metavar="OUT", help="Write the rows here.  [default: stdout]")
@click.option(
    "--format", "style", type=click.Choice(["jsonl", "csv"], case_sensitive=False),
    help="[default: csv if OUT ends in .csv, else jsonl]",
)  # fmt: skip
@click.option("--proofs", metavar="FOLDER", help="Write a proof for each row into this folder.")
@click.option("--resume", is_flag=True, help="Keep the rows that OUT has, and add the rest.")
@parallel_options
def command(
    files: tuple[str, ...],
    output: str | None,
    style: str | None,
    proofs: str | None,
    resume: bool,
    **options: Any,
) -> Status:
    """Certify many systems, with one row of output for each.

    A .jsonl file, or - for stdin, has a system on each line, or {"name": ..., "system": ...}.
    Any other file is one system. Options override the keys of every system.

    \b
    Example:
      exactstab batch tests/cases/papers.jsonl -o verdicts.csv --proofs my-proofs
    """
    as_csv = style == "csv" if style else (output or "").lower().endswith(".csv")
    _check_paths(files, output, resume)
    entries, seen = read_entries(files, given_keys(options)), Counter[str]()
    certified: Callable[..., Iterator[Row]] = partial(
        batch, proofs=proofs, **parallel_from(options)
    )
    if resume and output:
        seen = take_over(output, as_csv, entries, proofs, certified)
    rows = certified(entries)
    # Rows that scroll by on the terminal are their own progress display.
    with nullcontext() if output is None and sys.stdout.isatty() else showing_progress():
        first = list(islice(rows, 1))  # A bad option must fail before OUT is emptied.
        with row_stream(output, as_csv, resume) as stream:
            for row in chain(first, rows):
                stream.write(row_text(row, as_csv))
                stream.flush()
                seen[row["verdict"] or "bad"] += 1
                progress(f"{row['row']:,} systems done")
    if not seen:
        click.echo("note: the input holds no system", err=True)
    elif output is not None or seen["bad"] or seen["undecided"]:
        click.echo(", ".join(f"{count:,} {name}" for name, count in sorted(seen.items())), err=True)
    return (
        Status.BAD_INPUT
        if seen["bad"]
        else Status.UNDECIDED
        if seen["undecided"]
        else Status.PROVED
    )


def _check_paths(files: tuple[str, ...], output: str | None, resume: bool) -> None:
    if resume and output is None:
        raise InputError("--resume needs --output, to see which rows are done")
    for path in files:
        if is_json_lines(path) and not os.path.exists(path):
            raise InputError(f"{path}: cannot read: No such file or directory")
        if (
            output
            and os.path.exists(output)
            and os.path.exists(path)
            and os.path.samefile(path, output)
        ):
            raise InputError(f"{output}: is also an input, and would be overwritten")
