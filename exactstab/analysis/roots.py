"""Where the roots are: all those outside, and the stable ones nearest the boundary."""

from functools import partial

from exactstab.analysis.budgets import read_effort
from exactstab.analysis.certify import require_one_system
from exactstab.analysis.readings import ask_of_deciding_reading
from exactstab.model.errors import located
from exactstab.model.finding import Count, Survey
from exactstab.model.system import System
from exactstab.prover.decide import decide
from exactstab.prover.effort import DEFAULT_MAX_ARCS, DEFAULT_MAX_BITS, Effort
from exactstab.prover.roots.survey import survey
from exactstab.readers.values.scalars import read_integer
from exactstab.report.text.roots_result import RootsResult

__all__ = ["DEFAULT_STABLE", "RootsResult", "roots"]

DEFAULT_STABLE = 6
_MOST_STABLE = 10_000


def roots(
    system: System,
    *,
    stable: int = DEFAULT_STABLE,
    max_bits: int = DEFAULT_MAX_BITS,
    max_arcs: int = DEFAULT_MAX_ARCS,
    timeout: float | None = None,
) -> RootsResult:
    """Enclose the roots outside and on the boundary, and the `stable` ones nearest to it.

    Each is proved to be a root. The result says whether those outside are all, and whether the
    stable ones are proved to be the nearest. The budgets are those of `certify`.
    """
    require_one_system(system)
    with located("stable"):
        wanted = read_integer(stable, 0, _MOST_STABLE)
    effort = read_effort("auto", max_bits, max_arcs)
    question = partial(_survey, wanted)
    return RootsResult(*ask_of_deciding_reading(question, system, effort, timeout, _nothing))


def _survey(wanted: int, system: System, effort: Effort) -> Survey:
    return survey(system, decide(system, effort), wanted)


def _nothing(reason: str) -> Survey:
    return Survey(Count(complete=False), reason=reason)
