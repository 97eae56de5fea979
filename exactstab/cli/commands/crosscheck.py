"""`exactstab crosscheck`."""

import json
import os
from collections.abc import Iterable
from typing import Any

import click

from exactstab.analysis.crosscheck.compare import FAILED, WRONG, crosscheck
from exactstab.analysis.crosscheck.generator import hard_cases
from exactstab.analysis.crosscheck.score import score
from exactstab.analysis.crosscheck.tools import split_command
from exactstab.cli.options import (
    budget_options,
    budgets_from,
    given_keys,
    json_option,
    system_from,
    system_options,
)
from exactstab.cli.output import show
from exactstab.cli.progress import showing_progress
from exactstab.cli.status import Status
from exactstab.model.errors import InputError, quoted
from exactstab.model.files import write_text
from exactstab.model.finding import Verdict
from exactstab.readers.rows import is_json_lines, read_claims, read_entries


@click.command("crosscheck")
@system_options
@click.option(
    "--tool",
    metavar="COMMAND",
    help="Your own tool: it reads one JSON system and prints a verdict. No shell is used.",
)
@click.option("--tool-timeout", type=float, default=60, show_default=True, metavar="SECONDS")
@click.option(
    "--claims", metavar="FILE", help="Claimed verdicts: CSV or JSON Lines with name and verdict."
)
@click.option(
    "--digits", default=30, show_default=True, metavar="D", help="Precision of the mpmath method."
)
@click.option(
    "--generate", type=int, metavar="N", help="Score on N generated hard cases in place of FILE."
)
@click.option(
    "--seed", default=0, show_default=True, metavar="S", help="Seed of the generated cases."
)
@click.option(
    "--save-cases",
    metavar="OUT",
    help="Write the generated cases, with their answers, as JSON Lines.",
)
@click.option(
    "--failing", metavar="OUT", help="Write the smallest system that got a wrong verdict, as JSON."
)
@budget_options
@json_option
def command(
    tool: str | None, claims: str | None, failing: str | None, as_json: bool, **options: Any
) -> Status:
    """Compare floating-point methods, or your own tool, with the proved verdict.

    For a .jsonl FILE or --generate, the wrong verdicts are counted. The exit status is 1 if a
    verdict was wrong, or a tool gave none.

    \b
    Examples:
      exactstab crosscheck examples/borderline.toml --memory 20 --normalized
      exactstab crosscheck --generate 52 --tool "python my_tool.py" --failing bad.json
    """
    settings = budgets_from(options) | {name: options[name] for name in ("digits", "tool_timeout")}
    arguments, claimed = _arguments(tool), None if claims is None else read_claims(claims)
    cases = _cases(options)
    if cases is None:
        with showing_progress():
            claim = None if claimed is None else _claim_for(options["file"], claimed)
            found = crosscheck(system_from(options), arguments, claimed=claim, **settings)
        show(found, as_json)
        outcomes = {comparison.outcome for comparison in found.comparisons}
        failure = found.proved.system if outcomes & set(WRONG) else None
        faulted, undecided = (
            bool(outcomes & {*WRONG, *FAILED}),
            found.proved.verdict is Verdict.UNDECIDED,
        )
    else:
        with showing_progress():
            total = score(cases, arguments, claims=claimed, **settings)
        show(total, as_json)
        failure, undecided = total.smallest_failure, total.undecided > 0
        faulted = any(total.total(method, *WRONG, *FAILED) for method in total.counts)
    if failing is not None and failure is not None:
        write_text(failing, json.dumps(failure.to_dict()) + "\n")
        click.echo(f"the smallest failing system is in {failing}", err=True)
    return Status.REFUTED if faulted else Status.UNDECIDED if undecided else Status.PROVED


def _arguments(tool: str | None) -> list[str] | None:
    try:
        return None if tool is None else split_command(tool)
    except ValueError as error:
        raise InputError(f"--tool: {error}") from None


def _cases(options: dict[str, Any]) -> Iterable[Any] | None:
    """The systems to score, or None if there is a single one."""
    file = options["file"]
    if options["generate"] is None:
        if options["save_cases"]:
            raise InputError("--save-cases needs --generate")
        return read_entries([file], given_keys(options)) if file and is_json_lines(file) else None
    if file or given_keys(options):
        raise InputError("--generate makes its own systems, so it takes no FILE or keys")
    cases = hard_cases(options["generate"], options["seed"])
    if options["save_cases"] is None:
        return cases
    rows = list(cases)
    write_text(options["save_cases"], "".join(json.dumps(row) + "\n" for row in rows))
    return rows


def _claim_for(file: str | None, claims: dict[str, object]) -> object:
    """A lone claim, or the one that has the file's name."""
    base = os.path.basename(file or "")
    names = [name for name in (file, base, os.path.splitext(base)[0]) if name in claims]
    if not names and len(claims) != 1:
        raise InputError(f"--claims: there is no verdict for {quoted(base)}")
    return claims[names[0] or ""] if names else next(iter(claims.values()))
