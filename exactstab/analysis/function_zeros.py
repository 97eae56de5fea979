"""The phase of a system that has no f-zeros of its own, from the roots of its numerator."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from exactstab.analysis.certify import result_of
from exactstab.model.errors import InputError
from exactstab.model.exact.numbers import ONE
from exactstab.model.finding import Enclosure, Finding, Square, Survey, Verdict
from exactstab.model.formulas.equation import Equation, Ratio, Side
from exactstab.model.formulas.numerators import as_quotient, characteristic
from exactstab.model.formulas.ring import Q, S, is_whole, term, total, varies
from exactstab.model.members import equation_of, system_of
from exactstab.model.realisation import transfer_polynomials
from exactstab.model.system import System
from exactstab.prover.decide import decide
from exactstab.prover.effort import Effort
from exactstab.prover.roots.survey import survey
from exactstab.report.text.result import Result

_STABLE_SHOWN = 6


class Phase(NamedTuple):
    """`numerator` is the verdict on the numerator. If `is_reduced`, all its roots are zeros."""

    phase: str
    why: str
    numerator: Result
    located: Survey
    is_reduced: bool


def phase_of(system: System, effort: Effort) -> Phase:
    """A root of the numerator makes the phase nonminimum only if no pole can cancel it."""
    frame, top, bottom = as_quotient(equation_of(system).resolved)
    reduced = bottom and _in_lowest_terms(frame, top, bottom)
    derived = system_of(characteristic(frame, reduced or top))
    finding = decide(derived, effort)
    result = result_of(derived, finding)
    has_roots = any(varies(base) for base, _ in reduced or top)
    located = survey(derived, finding, _STABLE_SHOWN) if has_roots else Survey(finding.count)

    def answer(phase: str, why: str) -> Phase:
        return Phase(phase, why, result, located, bool(reduced))

    if result.verdict is Verdict.UNDECIDED:
        return answer("undecided", str(result.reason))
    if result.verdict is Verdict.STABLE:
        return answer("minimum", "no zero is on the boundary or on the unstable side")
    place = "on the unstable side" if finding.count.outside else "exactly on the boundary"
    if reduced:
        return answer("nonminimum", f"a zero is {place}")
    denominator = system_of(characteristic(frame, bottom)) if bottom else system
    poles = decide(denominator, effort)
    if _outnumbers(finding, poles) or _lies_apart(located, survey(denominator, poles, 0)):
        return answer("nonminimum", f"a zero is {place}, and no pole cancels it")
    why = f"the numerator has a root {place}, but it is not shown that no pole cancels it"
    return answer("undecided", why)


def _outnumbers(zeros: Finding, poles: Finding) -> bool:
    """Whether a root that is not stable is left, even if every such pole cancels one."""
    if poles.count.roots_outside is None:
        return False
    is_stable = poles.count.verdict is Verdict.STABLE
    return is_stable or zeros.is_endless or zeros.count.outside > poles.count.roots_outside


def _outside(located: Survey) -> list[Enclosure]:
    return [each for each in located.enclosures if each.side is Verdict.UNSTABLE]


def _lies_apart(zeros: Survey, poles: Survey) -> bool:
    """Whether all the poles outside are enclosed, and some zero outside is clear of them."""

    def is_clear(zero: Square, pole: Square) -> bool:
        return max(abs(zero.re - pole.re), abs(zero.im - pole.im)) > zero.radius + pole.radius

    if sum(pole.multiplicity for pole in _outside(poles)) != poles.count.roots_outside:
        return False
    return any(
        all(is_clear(zero.square, pole.square) for pole in _outside(poles))
        for zero in _outside(zeros)
    )


def _in_lowest_terms(frame: Equation, top: Side, bottom: Side) -> Side | None:
    """The numerator without what it shares, if both sides are small polynomials in one operator."""
    with suppress(InputError):  # Such as a degree past the limit.
        quotient = system_of(replace(frame, tf=Ratio(top, bottom)))
        base, in_z = quotient.operator.alpha, quotient.operator.is_plain_z
        if quotient.tf is None or not all(is_whole(order / base) for order in quotient.tf.orders()):
            return None
        upper, lower = transfer_polynomials(quotient)
        common = upper.gcd(lower)
        if not common.degree:
            return top
        terms = divmod(upper, common)[0].sparse().items()
        return ((total(term({Q: -k * base} if in_z else {S: k * base}, c) for k, c in terms), ONE),)
    return None
