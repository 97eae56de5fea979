"""How far a system may be from its stated value before stability can be lost."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import count
from typing import Any, NoReturn

from flint import ctx

from exactstab.analysis.budgets import read_effort, with_deadline
from exactstab.analysis.certify import claim_of, nothing_found, require_one_system
from exactstab.analysis.readings import ask_of_deciding_reading
from exactstab.model.errors import located
from exactstab.model.exact.digits import exact_text, magnitude
from exactstab.model.exact.matrix import is_real_matrix
from exactstab.model.finding import Finding, Verdict
from exactstab.model.formulas.ring import is_real
from exactstab.model.members import equation_of
from exactstab.model.proof import Proof
from exactstab.model.system import System
from exactstab.pickles import pickled_by_kind
from exactstab.prover.decide import count_system
from exactstab.prover.effort import DEFAULT_MAX_ARCS, DEFAULT_MAX_BITS, Effort, OutOfArcs
from exactstab.prover.families.radius import BeyondFloats, prove_radius
from exactstab.prover.tree import branch, finding_of
from exactstab.readers.values.scalars import read_integer
from exactstab.report.text.blocks import Block
from exactstab.report.text.equation import equation_field
from exactstab.report.text.layout import Field, Printable, plural
from exactstab.report.text.margin_results import LoopMarginResult, RoundingResult
from exactstab.report.text.reader_notes import note_fields


@pickled_by_kind
@dataclass(frozen=True, repr=False)
class MarginResult(Printable):
    """A + E is stable for every complex E with 2-norm under `radius`.

    `radius` is 0 if the system itself is not stable, and None if a budget ran out.
    """

    system: System
    verdict: Verdict
    radius: Fraction | None
    proof: Proof | None
    reason: str | None
    entrywise: bool = False
    """With delays, constants or a descriptor: `radius` is instead a real ± on every entry of A at
    once, and the proof is about that family."""
    lost: Fraction | None = None
    """If `entrywise`, a larger ± within which a member was found that is not stable."""

    def __bool__(self) -> NoReturn:
        raise TypeError("a result has no truth value; look at result.radius")

    @property
    def decimals(self) -> int | None:
        """Rounding every real and imaginary part in A to this many decimals keeps it stable."""
        if not self.radius:
            return None
        if self.entrywise:
            entries = (x for row in equation_of(self.system).resolved.matrix("A") for x in row)
            places = (n for n in count() if 2 * self.radius * 10**n >= 1)
            return next(places) if all(map(is_real, entries)) else None
        # Each real or imaginary part moves by up to half a unit. The squared 2-norm of the error
        # is at most the sum of their squares, and must stay under the squared radius.
        parts = len(self.system.A) ** 2 * (1 if is_real_matrix(self.system.A) else 2)
        return max(magnitude(parts / (2 * self.radius) ** 2) // 2 + 1, 0)

    def to_dict(self) -> dict[str, Any]:
        entrywise = {"entrywise": True, "lost": self.lost and exact_text(self.lost)}
        return (entrywise if self.entrywise else {}) | {
            "verdict": str(self.verdict),
            "radius": None if self.radius is None else exact_text(self.radius),
            "decimals": self.decimals,
            "reason": self.reason,
            "equation": equation_field(self.system)[1],
            "notes": list(self.system.notes),
        }

    def _blocks(self) -> list[Block]:
        fields = [equation_field(self.system), ("Verdict", str(self.verdict))]
        if self.radius is None:
            fields.append(("Radius", f"undecided: {self.reason}"))
        elif self.entrywise and self.radius:
            fields += self._entry_fields(exact_text(self.radius))
        elif self.decimals is None:
            fields.append(("Radius", "0: the system is not stable as it stands"))
        else:
            radius = exact_text(self.radius)
            fields += [
                ("Radius", f"{radius}: A + E is stable for every E with 2-norm under {radius}"),
                (
                    "Meaning",
                    f"It is enough to know each entry of A to {plural(self.decimals, 'decimal')}.",
                ),
            ]
        return [fields + note_fields(self.system.notes)]

    def _entry_fields(self, radius: str) -> list[Field]:
        moved = f"stable if every entry of A moves by a real amount of up to {radius}"
        fields = [("Radius", f"+/- {radius}: {moved}")]
        if self.lost:
            fields.append(("Limit", f"within +/- {exact_text(self.lost)} a member is not stable"))
        if self.decimals is not None:
            places = plural(self.decimals, "decimal")
            fields.append(("Meaning", f"It is enough to know each entry of A to {places}."))
        about = f"is about the family with +/- {radius} on each entry of A; all else is exact"
        return [*fields, ("Proof", about)]


def margin(
    system: System,
    *,
    digits: int = 6,
    max_bits: int = DEFAULT_MAX_BITS,
    max_arcs: int = DEFAULT_MAX_ARCS,
    timeout: float | None = None,
) -> MarginResult | LoopMarginResult | RoundingResult:
    """A proved margin of the kind that suits the model.

    For a closed loop, its gain, phase and delay margins to `digits` digits. For another transfer
    function, how finely its coefficients must be kept. For state equations, a stability radius of
    at least 90% of the least singular value of W(z) - A; with delays, constants or E, a ± on
    every entry of A instead.
    """
    require_one_system(system)
    effort = read_effort("auto", max_bits, max_arcs)
    with located("digits"):
        digits = read_integer(digits, 1, 50)
    equation = equation_of(system)
    if equation.tf is not None:
        from exactstab.analysis.function_margins import function_margin  # Matrices start faster.

        return function_margin(system, digits, effort, timeout)
    if equation.matrix("E") or not system.is_plain:
        return _margin_of_entries(system, effort, timeout)
    system, finding = ask_of_deciding_reading(_find, system, effort, timeout, nothing_found)
    verdict, claim = finding.count.verdict, claim_of(finding.count)
    radius = Fraction(0) if verdict in (Verdict.MARGINAL, Verdict.UNSTABLE) else None
    if finding.steps and finding.steps[0]["rule"] == "margin":
        claim["radius"] = finding.steps[0]["radius"]
        radius = Fraction(claim["radius"])
    proof = None if radius is None else Proof(system.to_dict(), claim, finding.steps)
    return MarginResult(system, verdict, radius, proof, finding.reason if radius is None else None)


def _margin_of_entries(system: System, effort: Effort, timeout: float | None) -> MarginResult:
    from exactstab.analysis.entry_margins import EntryMargin, entry_margin  # As for functions.

    undecided = partial(EntryMargin, Verdict.UNDECIDED)
    effort = with_deadline(effort, timeout)
    system, found = ask_of_deciding_reading(entry_margin, system, effort, timeout, undecided)
    return MarginResult(
        system, found.verdict, found.radius, found.proof, found.reason, True, found.lost
    )


def _find(system: System, effort: Effort) -> Finding:
    root = count_system(system, effort)
    finding = finding_of(root, effort.out_of_bits)
    if finding.count.verdict is not Verdict.STABLE:
        return finding
    needed = max(node.step.get("bits", 0) for node in root.walk() if node.step)
    least = min(max(needed, 64) + 64, effort.max_bits)
    for bits in [least, *(bits for bits in effort.precisions() if bits > least)]:
        try:
            with ctx.workprec(bits):
                step = prove_radius(system.closed_loop(), system.operators, bits, effort.max_arcs)
        except OutOfArcs:
            return replace(finding, reason=effort.out_of_arcs)
        except BeyondFloats:
            return replace(finding, reason="A is above 1e300 or the radius under 1e-300")
        if step is not None:
            return finding_of(branch(step, [root]), effort.out_of_bits)
    return replace(finding, reason=effort.out_of_bits)
