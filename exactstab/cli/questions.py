"""What the commands that prove something have in common."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import click

from exactstab.analysis.parameters import SETTINGS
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
from exactstab.model.errors import located
from exactstab.model.proof import Proof
from exactstab.readers.systems.building import Free, FreeName
from exactstab.readers.values.scalars import read_rational

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem


class _Proved(Report, Protocol):
    @property
    def proof(self) -> Proof | None: ...


Answer = TypeVar("Answer", bound=_Proved)


def question_options(command: Command) -> Command:
    """The options that `answer` takes."""
    proof = click.option("--proof", metavar="OUT", help="Write the proof to this file.")
    return stacked(system_options, budget_options, proof, json_option)(command)


class VariedName(click.types.StringParamType):
    """The type of --over: a parameter's name, or one of the `choices` that need no name."""

    choices = SETTINGS

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list["CompletionItem"]:
        return click.Choice(self.choices).shell_complete(ctx, param, incomplete)


def varied(over: str, within: Sequence[object] | None) -> Free:
    """What a range varies. Once its span is given, a parameter needs no value of its own."""
    if within is None or over.strip().lower() in SETTINGS:
        return [over]
    with located("within"):
        low, high = map(read_rational, within)
    # A value of 0 could make a whole term or a denominator vanish.
    stand_in = (low + high) / 2 or high / 2
    return [FreeName(over, stand_in, ((3 * low + 7 * high) / 10, (9 * low + high) / 10))]


def answer(ask: Callable[..., Answer], options: dict[str, Any], free: Free = ()) -> Answer:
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
