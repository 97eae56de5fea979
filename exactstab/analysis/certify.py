"""The main job: a proved verdict on one system."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from exactstab.analysis.budgets import read_effort, within
from exactstab.analysis.readings import decide_as_stored
from exactstab.model.errors import InputError
from exactstab.model.finding import Count, Details, Finding, Verdict
from exactstab.model.proof import Proof
from exactstab.model.system import System
from exactstab.pickles import pickled_by_kind
from exactstab.prover.details.cancellation import with_cancellations
from exactstab.prover.details.distances import largest_modulus, margins_of
from exactstab.prover.details.solvability import has_root_at_infinity
from exactstab.prover.effort import DEFAULT_MAX_ARCS, DEFAULT_MAX_BITS, Effort
from exactstab.report.text.notes import cancellation_notes
from exactstab.report.text.result import Result


def certify(
    system: System,
    *,
    method: str = "auto",
    max_bits: int = DEFAULT_MAX_BITS,
    max_arcs: int = DEFAULT_MAX_ARCS,
    timeout: float | None = None,
) -> Result:
    """Prove the system stable, marginal or unstable, and count its roots outside.

    `method` is "auto", or forces "region", "roots" or "winding". Precision rises by itself up to
    `max_bits`. When that, `max_arcs` or `timeout` (in seconds) runs out, the verdict is undecided
    and `reason` says so. Where computed floats give another verdict by their stored bits than by
    their decimals, the result and its `system` are about the bits, and a note gives both.
    """
    require_one_system(system)
    work = partial(_decide, system, read_effort(method, max_bits, max_arcs))
    other, finding = within(timeout, work, lambda reason: (None, nothing_found(reason)))
    return result_of(other or system, finding)


def _decide(system: System, effort: Effort) -> tuple[System | None, Finding]:
    """None stands for the system itself, which is slow to send back from a child process."""
    reading, finding = decide_as_stored(system, effort)
    return None if reading is system else reading, finding


def nothing_found(reason: str) -> Finding:
    return Finding(Count(complete=False), [], (), reason=reason)


def require_any_system(system: object) -> None:
    if not isinstance(system, System):
        raise InputError(
            f"expected a system, found {type(system).__name__}; "
            "make one with exactstab.system(...) or exactstab.load(path)"
        )


def require_one_system(system: System) -> None:
    """For a question about one system, which may have delays and constants."""
    require_any_system(system)
    if system.equation is not None and (box := system.equation.box):
        names = [name for name in box if not name.startswith("_")]
        hint = f", or give {names[0]} one value with --set" if names else ""
        raise InputError(
            "the system has intervals, so it is a family and this question has no one answer; "
            f"ask robust{hint}"
        )


def require_system(system: System) -> None:
    """For a question that needs plain matrices or polynomials."""
    require_one_system(system)
    if system.is_plain:
        return
    if system.features.startswith("constants"):
        raise InputError(
            f"this question is not built for {system.features}, since it works on exact entries; "
            "write them as decimals"
        )
    raise InputError(
        f"a system with {system.features} is no polynomial in one operator, so it has no f-poles, "
        "on which this question rests; ask certify or roots"
    )


def claim_of(count: Count) -> dict[str, Any]:
    return {"verdict": str(count.verdict), "roots_outside": count.roots_outside}


def result_of(system: System, finding: Finding) -> Result:
    decided = finding.count.verdict is not Verdict.UNDECIDED
    proof = Proof(system.to_dict(), claim_of(finding.count), finding.steps) if decided else None
    return Result(system, finding, proof, DetailsToDo(system, finding))


@pickled_by_kind
@dataclass(frozen=True)
class DetailsToDo:
    """Works out the details when called. Unlike a partial, it pickles without a function's path."""

    system: System
    finding: Finding

    def __call__(self) -> Details:
        return _details(self.system, self.finding)


def _details(system: System, finding: Finding) -> Details:
    """Pickles of version 0.1.0 name this function."""
    if system.equation is not None and not system.is_plain:
        from exactstab.prover.details.functions import details_of  # Plain systems start faster.

        return with_cancellations(details_of(system.equation.resolved, finding), system)
    sites = finding.sites
    radius = None
    if finding.count.complete and sites and not finding.partly_located:
        roots = [(site.square,) if site.operator.has_region else site.roots for site in sites]
        if sites[0].operator.degree and all(roots):
            radius = largest_modulus(sum(roots, ()), max(site.bits for site in sites))
    at_infinity = finding.count.outside > 0 and has_root_at_infinity(system)
    return with_cancellations(Details(margins_of(sites), radius, at_infinity), system)


def notes_on_cancellations(system: System) -> tuple[str, ...]:
    """What `certify` says of a numerator and a denominator that share roots."""
    return tuple(cancellation_notes(system, with_cancellations(Details([]), system)))
