"""What the commands that prove something have in common."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeVar

import click

from exactstab.cli.options import (
    Command,
    budget_options,
    budgets_from,
    json_option,
    stacked,
    system_from,
    system_options,
)
from exactstab.cli.output import Report, show
from exactstab.cli.progress import showing_progress
from exactstab.model.proof import Proof


class _Proved(Report, Protocol):
    @property
    def proof(self) -> Proof | None: ...


Answer = TypeVar("Answer", bound=_Proved)


def question_options(command: Command) -> Command:
    """The options that `answer` takes."""
    proof = click.option("--proof", metavar="OUT", help="Write the proof to this file.")
    return stacked(system_options, budget_options, proof, json_option)(command)


def answer(ask: Callable[..., Answer], options: dict[str, Any], free: Sequence[str] = ()) -> Answer:
    """Put the question to the system of the command line, print the result and save its proof."""
    system, path = system_from(options, free), options["proof"]
    with showing_progress():
        result = ask(system, **budgets_from(options))
    show(result, options["as_json"])
    if path is not None and result.proof is not None:
        result.proof.save(path)
    elif path is not None:
        click.echo(f"nothing was proved, so {path} was not written", err=True)
    return result
