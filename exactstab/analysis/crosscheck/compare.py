"""One system: its proved verdict beside those of floating-point methods or of the user's tool."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from functools import cache, partial
from typing import Any, NoReturn

import numpy as np

from exactstab.analysis.budgets import read_timeout
from exactstab.analysis.certify import certify
from exactstab.analysis.crosscheck.approximations import approximations
from exactstab.analysis.crosscheck.floats import rounded
from exactstab.analysis.crosscheck.high_precision import by_mpmath
from exactstab.analysis.crosscheck.methods import METHODS, Method
from exactstab.analysis.crosscheck.tools import Tool, ToolFailed, ask, read_verdict
from exactstab.model.errors import InputError, TooLarge, located
from exactstab.model.finding import Verdict
from exactstab.model.members import system_of
from exactstab.model.system import System
from exactstab.pickles import pickled_by_kind
from exactstab.readers.values.scalars import read_integer
from exactstab.report.text.blocks import Block, Table
from exactstab.report.text.equation import equation_field
from exactstab.report.text.layout import Printable, plural
from exactstab.report.text.reader_notes import note_fields
from exactstab.report.text.result import Result

WRONG = ("wrongly stable", "wrongly unstable")
FAILED = ("crashed", "timed out", "no verdict")
_APPROXIMATION_TIMEOUT = 10.0
_SEVERITY = {"stable": 0, "marginal": 1, "unstable": 2}


@pickled_by_kind
@dataclass(frozen=True)
class Comparison:
    """`outcome` is "right", one of WRONG or FAILED, or "unchecked" if nothing was proved.

    For a wrong verdict, `cause` is "rounding" if it is right for the system rounded to binary,
    whose proved verdict is `rounded_verdict`, and "method" if it is wrong for that one too. It is
    "approximation" for the proved verdict of a model with its delays left out or approximated.
    """

    method: str
    verdict: str | None
    outcome: str
    detail: str
    cause: str | None = None
    rounded_verdict: str | None = None


@pickled_by_kind
@dataclass(frozen=True, repr=False)
class Crosscheck(Printable):
    proved: Result
    comparisons: tuple[Comparison, ...]

    def __bool__(self) -> NoReturn:
        raise TypeError("a result has no truth value; look at result.comparisons")

    def to_dict(self) -> dict[str, Any]:
        return {
            "verdict": str(self.proved.verdict),
            "roots_outside": self.proved.roots_outside,
            "methods": [asdict(comparison) for comparison in self.comparisons],
            "notes": list(self.proved.system.notes),
        }

    def _blocks(self) -> list[Block]:
        reason = (
            f": {self.proved.reason}" if self.proved.verdict is Verdict.UNDECIDED else " (proved)"
        )
        head = [equation_field(self.proved.system), ("Verdict", f"{self.proved.verdict}{reason}")]
        rows = [
            [c.method, c.verdict or "", "WRONG" if c.outcome in WRONG else c.outcome, c.detail]
            for c in self.comparisons
        ]
        table = Table([["method", "says", "outcome", "because"], *rows])
        causes: dict[tuple[str | None, str | None], list[str]] = {}
        for each in self.comparisons:
            if each.outcome in WRONG:
                causes.setdefault((each.cause, each.rounded_verdict), []).append(each.method)
        why = [("Why", f"{', '.join(names)}: {_why(*key)}") for key, names in causes.items()]
        return [
            head,
            table if rows else "No floating-point method applies.",
            why + note_fields(self.proved.system.notes),
        ]


def _why(cause: str | None, rounded_verdict: str | None) -> str:
    if cause == "approximation":
        return "that verdict is proved too, but for another system: the delay was replaced."
    if cause == "rounding":
        return (
            "rounding the input to binary changed the system. The rounded system is proved "
            f"{rounded_verdict}."
        )
    if cause == "method":
        return (
            f"the method erred. The system rounded to binary is proved {rounded_verdict}, so "
            "rounding is not the cause."
        )
    return "the rounded system could not be decided, so the cause is open."


def judge(claimed: str, proved: Verdict) -> str:
    """A test with two answers calls a marginal system unstable, and is not faulted for that."""
    if proved is Verdict.UNDECIDED:
        return "unchecked"
    if claimed == proved or (claimed, proved) == ("unstable", Verdict.MARGINAL):
        return "right"
    return WRONG[_SEVERITY[claimed] > _SEVERITY[proved]]


def crosscheck(
    system: System,
    tool: Tool | None = None,
    *,
    claimed: object = None,
    digits: int = 30,
    tool_timeout: float | None = 60,
    **budgets: Any,
) -> Crosscheck:
    """The proved verdict beside those of the built-in floating-point methods that apply.

    With `tool` or a `claimed` verdict, that is compared in their place. A tool is a callable, or a
    command as a list of arguments; it gets the system's keys, with numbers as exact strings.
    `digits` is the precision of mpmath. `budgets` are those of `certify`.
    """
    proved = certify(system, **budgets)
    system = proved.system  # Of two readings of computed floats, the one that decided.

    @cache
    def rounded_verdict(bits: int) -> Verdict:
        if not system.is_plain:
            return Verdict.UNDECIDED
        return certify(rounded(system, bits), **budgets).verdict

    comparisons = []
    for name, bits, answer in _contestants(
        system, tool, claimed, digits, read_timeout(tool_timeout)
    ):
        try:
            said = answer()
        except ToolFailed as failure:
            comparisons.append(Comparison(name, None, failure.outcome, str(failure)))
            continue
        if said is None:
            continue
        (verdict, detail), cause, other = said, None, None
        outcome = judge(verdict, proved.verdict)
        if outcome in WRONG and (other := rounded_verdict(bits)) is not Verdict.UNDECIDED:
            cause = "rounding" if judge(verdict, other) == "right" else "method"
        comparisons.append(Comparison(name, verdict, outcome, detail, cause, other and str(other)))
    if tool is None and claimed is None:
        comparisons += _approximated(proved, budgets)
    return Crosscheck(proved, tuple(comparisons))


def _approximated(proved: Result, budgets: dict[str, Any]) -> Iterator[Comparison]:
    """The proved verdicts of the models that people use in place of one with delays."""
    if proved.system.equation is None or proved.system.is_plain:
        return
    timeout = budgets.get("timeout") or _APPROXIMATION_TIMEOUT
    settings: dict[str, Any] = budgets | {"method": "auto", "timeout": timeout}
    for name, equation in approximations(proved.system.equation.resolved):
        try:
            result = certify(system_of(equation), **settings)
        except InputError as error:
            yield Comparison(name, None, "unchecked", str(error))
            continue
        if result.verdict is Verdict.UNDECIDED:
            yield Comparison(name, None, "unchecked", result.reason or "")
            continue
        verdict, count = str(result.verdict), result.roots_outside
        outcome = judge(verdict, proved.verdict)
        detail = "" if count is None else f"{plural(count, 'root')} outside"
        cause = "approximation" if outcome in WRONG else None
        yield Comparison(name, verdict, outcome, detail, cause)


def _contestants(
    system: System, tool: Tool | None, claimed: object, digits: int, timeout: float | None
) -> Iterator[tuple[str, int, Callable[[], tuple[str, str] | None]]]:
    """Each with its name and the bits to which it rounds its input."""
    if tool is not None:
        yield "tool", 53, lambda: (ask(tool, system.to_dict(), timeout), "")
    if claimed is not None:
        yield "claim", 53, lambda: (read_verdict(claimed), "")
    if tool is None and claimed is None:
        with located("digits"):
            digits = read_integer(digits, 5, 1000)
        if not system.is_plain:
            return  # The methods need matrices or polynomials.
        for name, method in METHODS.items():
            yield name, 53, partial(_answer, method, system)
        yield (
            "mpmath",
            round((digits + 1) * 3.3219),
            partial(_answer, partial(by_mpmath, digits=digits), system),
        )


def _answer(method: Method, system: System) -> tuple[str, str] | None:
    try:
        with np.errstate(all="ignore"):
            answer = method(system)
    except TooLarge:
        return None
    except (ArithmeticError, ValueError, RuntimeError) as error:
        raise ToolFailed("crashed", f"{type(error).__name__}: {error}"[:60]) from None
    return None if answer is None else ("stable" if answer[0] else "unstable", answer[1])
