"""The tolerance that every entry of A may have, for state equations without a stability radius."""

from dataclasses import replace
from fractions import Fraction
from time import monotonic
from typing import NamedTuple

from exactstab.analysis.certify import claim_of
from exactstab.model.exact.digits import exact_text
from exactstab.model.finding import Verdict
from exactstab.model.formulas.equation import Equation, Parameter
from exactstab.model.formulas.ring import Scalar, named
from exactstab.model.members import equation_of
from exactstab.model.proof import Proof
from exactstab.model.system import System
from exactstab.prover.boxes.robust import decide_family
from exactstab.prover.decide import decide
from exactstab.prover.effort import Effort
from exactstab.runtime.progress import progress

_STEPS = [Fraction(step) for step in ("1", "1.2", "1.5", "2", "2.5", "3", "4", "5", "6", "8")]
_RADII = [step * Fraction(10) ** power for power in range(-24, 12) for step in _STEPS]
_FIRST = _RADII.index(Fraction(1, 10))
_TRIAL_SHARE = 50


class EntryMargin(NamedTuple):
    """Within ±`radius` every member is stable. Within ±`lost` one is not."""

    verdict: Verdict
    reason: str | None
    radius: Fraction | None = None
    proof: Proof | None = None
    lost: Fraction | None = None


def entry_margin(system: System, effort: Effort) -> EntryMargin:
    """The largest of some round radii for which a short search proves the family stable."""
    nominal = decide(system, effort)
    verdict = nominal.count.verdict
    if verdict is Verdict.UNDECIDED:
        return EntryMargin(verdict, nominal.reason)
    if verdict is not Verdict.STABLE:
        proof = Proof(system.to_dict(), claim_of(nominal.count), nominal.steps)
        return EntryMargin(verdict, None, Fraction(0), proof)
    equation = equation_of(system).resolved
    brief = replace(effort, max_arcs=max(effort.max_arcs // _TRIAL_SHARE, 2))
    best = EntryMargin(verdict, "no tolerance was proved; raise --max-arcs or --timeout")
    passing, failing, index, stride = -1, len(_RADII), _FIRST, len(_STEPS)
    while failing - passing > 1 and not (effort.deadline and monotonic() > effort.deadline):
        radius = _RADII[index]
        progress(f"trying errors of {exact_text(radius)}")
        family = _with_tolerance(equation, radius)
        found = decide_family(family, brief)
        if found.answer == "stable":
            proof = Proof(family.to_dict(), found.claim or {}, found.steps or [])
            passing, best = index, best._replace(reason=None, radius=radius, proof=proof)
        else:
            failing = index
            best = best._replace(lost=radius) if found.answer == "not_stable" else best
        # Strides grow until the answer is bracketed, and then the bracket is halved.
        if passing < 0:
            index = max(failing - stride, 0)
        elif failing == len(_RADII):
            index = min(passing + stride, failing - 1)
        else:
            index = (passing + failing) // 2
        stride += len(_STEPS)
    return best


def _with_tolerance(equation: Equation, radius: Fraction) -> Equation:
    """With an interval of its own on each entry of A."""
    parameters: list[Parameter] = []

    def widened(entry: Scalar) -> Scalar:
        middle = entry if isinstance(entry, Fraction) else Fraction(0)
        parameters.append(Parameter(f"_A{len(parameters) + 1}", middle - radius, middle + radius))
        return named(parameters[-1].name) + (entry - middle)

    A = tuple(tuple(map(widened, row)) for row in equation.matrix("A"))
    matrices = dict(equation.matrices) | {"A": A}
    return replace(equation, matrices=tuple(matrices.items()), parameters=tuple(parameters))
