"""The phase of a system that has no f-zeros of its own, from the roots of its numerator."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from exactstab.analysis.certify import result_of
from exactstab.model.errors import InputError
from exactstab.model.exact.numbers import ONE
from exactstab.model.finding import Enclosure, Finding, Survey, Verdict
from exactstab.model.formulas.equation import Equation, Ratio, Side
from exactstab.model.formulas.numerators import Quotient, as_quotient, characteristic
from exactstab.model.formulas.ring import Q, S, is_whole, term, total, varies
from exactstab.model.members import equation_of, system_of
from exactstab.model.realisation import transfer_polynomials
from exactstab.model.system import System
from exactstab.prover.decide import decide
from exactstab.prover.effort import Effort
from exactstab.prover.roots.survey import survey
from exactstab.report.text.result import Result

_STABLE_SHOWN = 6
_MOST_COMPARED = 12


class Phase(NamedTuple):
    """`numerator` is the verdict on the numerator. If `is_reduced`, all its roots are zeros."""

    phase: str
    why: str
    numerator: Result
    located: Survey
    is_reduced: bool


def phase_of(system: System, effort: Effort) -> Phase:
    quotient = as_quotient(equation_of(system).resolved)
    found = _by_numerator(system, quotient, effort)
    if quotient.minors and found.phase != "nonminimum":
        return _by_minors(quotient, effort, found)
    return found


def _examined(frame: Equation, side: Side, effort: Effort) -> tuple[Result, Survey]:
    derived = system_of(characteristic(frame, side))
    finding = decide(derived, effort)
    has_roots = any(varies(base) for base, _ in side)
    located = survey(derived, finding, _STABLE_SHOWN) if has_roots else Survey(finding.count)
    return result_of(derived, finding), located


def _by_minors(quotient: Quotient, effort: Effort, shared: Phase) -> Phase:
    """Minimum, if no root that is not stable can be common to all the minors.

    `shared` is the answer for their common factor.
    """
    examined = []
    for minor in quotient.minors[:_MOST_COMPARED]:
        result, located = _examined(quotient.frame, minor, effort)
        if result.verdict is Verdict.STABLE:
            why = "every zero is a root of each maximal minor; one, the numerator below, is stable"
            return Phase("minimum", why, result, located, False)
        examined.append((result, located))
    for result, located in examined:
        if _has_all_outside(located) and not located.count.on_boundary:
            others = [other for _, other in examined]
            if all(any(_is_clear(root, other) for other in others) for root in _outside(located)):
                why = "the numerator below is one maximal minor; no root outside is common to all"
                return Phase("minimum", why, result, located, False)
    if shared.phase == "undecided":
        return shared
    why = (
        "a zero is a root that all the maximal minors of the pencil share. No minor tried is "
        "stable, and neither an exact common factor nor enclosures tell whether they share a root "
        "that is not stable"
    )
    return Phase("undecided", why, *examined[0], False)


def _by_numerator(system: System, quotient: Quotient, effort: Effort) -> Phase:
    """A root of the numerator makes the phase nonminimum only if no pole can cancel it."""
    frame, top, bottom, _ = quotient
    reduced = bottom and _in_lowest_terms(frame, top, bottom)
    result, located = _examined(frame, reduced or top, effort)
    finding = result._finding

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


def _has_all_outside(located: Survey) -> bool:
    return sum(each.multiplicity for each in _outside(located)) == located.count.roots_outside


def _is_clear(root: Enclosure, others: Survey) -> bool:
    """Whether this root outside is proved to be none of the others."""
    re, im, radius = root.square
    squares = (other.square for other in _outside(others))
    return _has_all_outside(others) and all(
        max(abs(re - other.re), abs(im - other.im)) > radius + other.radius for other in squares
    )


def _lies_apart(zeros: Survey, poles: Survey) -> bool:
    return any(_is_clear(zero, poles) for zero in _outside(zeros))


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
