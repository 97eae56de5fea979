"""Options that several commands share."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click

from exactstab.model.errors import InputError, located
from exactstab.model.operators import OPERATOR_KEYS
from exactstab.model.system import System
from exactstab.prover.effort import DEFAULT_MAX_ARCS, DEFAULT_MAX_BITS
from exactstab.readers import sources
from exactstab.readers.systems.building import Free
from exactstab.readers.systems.operators import SCHEMES
from exactstab.readers.values.names import KEYS, MATRIX_KEYS
from exactstab.readers.values.settings import laid_over, settings_of

Command = TypeVar("Command", bound=Callable[..., Any])

_HELP = {
    "A": ("MATRIX", 'State matrix: "[0.6 -1.45; 1 -1]", a file, or - for stdin.'),
    "B": ("MATRIX", "Input matrix."),
    "C": ("MATRIX", "Output matrix."),
    "D": ("MATRIX", "Feedthrough matrix."),
    "K": ("MATRIX", "State feedback u = -Kx."),
    "alpha": ("ORDER", "Order in (0, 2), or a list with one for each state."),
    "scheme": ("NAME", ", ".join(SCHEMES) + "."),
    **{name: (key.metavar, key.help) for name, key in OPERATOR_KEYS.items()},
    "floats": ("decimal|binary", "What a stored float means.  [default: decimal]"),
    "tf": ("TEXT", 'Transfer function, such as "1/(s^0.9 + 2)".'),
    "characteristic": ("TEXT", 'The function whose roots count, such as "s^1.5 + 2s + 1".'),
    "num": ("LIST", 'Numerator coefficients, such as "[1 2]", or a file.'),
    "den": ("LIST", "Denominator coefficients."),
    "sos": ("MATRIX", "Second-order sections, a row b0 b1 b2 a0 a1 a2 for each."),
    "zpk": ("Z,P,K", 'Zeros, poles and gain, such as "[], [-1 -2], 3".'),
    "convention": ("s|z|1/z", "The powers in which num, den, sos or zpk are written."),
    "E": ("MATRIX", "Descriptor matrix, which must be regular."),
    "delays": ("JSON", 'Delayed states, such as \'[{"tau": 2, "A": "[0 1; 0 0]"}]\'.'),
    "controller": ("TEXT", "Multiplies the tf, and closes the loop round both."),
    "termwise": ("", "Discretise each power of s as it is written, with no base order."),
    "parameters": ("TABLE", "Values of names, as JSON or as k=2,tau=0.1..0.3."),
    "feedback": ("", "Close a unity negative-feedback loop round the tf."),
}


def stacked(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _key_option(key: str) -> Callable[[Command], Command]:
    metavar, text = _HELP[key]
    if not metavar:
        return click.option(f"--{key}/--no-{key}", key, default=None, help=text)
    names = (
        [f"-{key}", f"--{key}"] if key in (*MATRIX_KEYS, "E") else [f"--{key.replace('_', '-')}"]
    )
    names += [f"--{key}"] * ("_" in key) + ["--Af"] * (key == "A")
    if key == "delays":
        return click.option(*names, key, metavar=metavar, help=text, multiple=True, callback=_once)
    return click.option(*names, key, metavar=metavar, help=text)


def _once(context: click.Context, option: click.Parameter, values: Sequence[str]) -> str | None:
    """A second --delays reads as one more delay, so it must not replace the first."""
    if len(values) > 1:
        raise InputError("--delays is given twice; list all the delays in one")
    return values[0] if values else None


def system_options(command: Command) -> Command:
    """FILE, and an option for each key. The command passes them on to `system_from`."""
    return stacked(click.argument("file", required=False), key_options)(command)


def key_options(command: Command) -> Command:
    settings = click.option(
        "--set",
        "settings",
        multiple=True,
        metavar="NAME=VALUE",
        help="Give one parameter a value, or an interval LO..HI. Repeat it for more.",
    )
    return stacked(*map(_key_option, KEYS), settings)(command)


def parallel_options(command: Command) -> Command:
    return stacked(worker_options, budget_options)(command)


def worker_options(command: Command) -> Command:
    return stacked(
        click.option("--workers", type=int, metavar="N", help="Processes.  [default: all cores]"),
        click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler instead."),
    )(command)


def parallel_from(options: dict[str, Any]) -> dict[str, Any]:
    """Without --timeout, each system keeps the default time limit."""
    given = budgets_from(options) | {name: options[name] for name in ("workers", "scheduler")}
    return {name: value for name, value in given.items() if value is not None}


def budget_options(command: Command) -> Command:
    return stacked(
        click.option("--max-bits", default=DEFAULT_MAX_BITS, show_default=True, metavar="N",
                     help="Highest precision to try."),
        click.option("--max-arcs", default=DEFAULT_MAX_ARCS, show_default=True, metavar="N",
                     help="Most arcs in one walk round the boundary."),
        click.option("--timeout", type=float, metavar="SECONDS",
                     help="Give up on a system after this long, as undecided."),
    )(command)  # fmt: skip


table_option = click.option(
    "-o",
    "--output",
    metavar="OUT",
    help="A .csv, .png, .svg or .pdf file.  [default: CSV on stdout]",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def budgets_from(options: dict[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in ("max_bits", "max_arcs", "timeout")}


def given_keys(options: dict[str, Any]) -> dict[str, Any]:
    """The keys that were given as options. The value `none` removes the file's key."""
    keys = {key: options[key] for key in KEYS if options.get(key) is not None}
    keys |= {"rounded": True} if options.get("rounded") else {}
    keys = {key: None if value == "none" else value for key, value in keys.items()}
    if settings := options.get("settings"):
        with located("--set"):
            return laid_over(keys, {"parameters": settings_of(", ".join(settings))})
    return keys


def system_from(options: dict[str, Any], free: Free = ()) -> System:
    """The system of FILE with the options laid over it, or of the options alone.

    The keys in `free` are about to be varied, so they need not be given.
    """
    keys = given_keys(options)
    if options["file"] is None and not keys:
        raise InputError("no system: give a FILE, or -A and --alpha, or --tf")
    return sources.read_system(options["file"], keys, free)
