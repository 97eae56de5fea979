"""f-poles, f-zeros and the phase of a system (Stanisławski and Latawiec 2013, part II, §5)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NoReturn

from flint import ctx

from exactstab.analysis.budgets import read_effort
from exactstab.analysis.certify import require_one_system, result_of
from exactstab.analysis.readings import ask_of_deciding_reading
from exactstab.model.errors import InputError
from exactstab.model.exact.numbers import ONE
from exactstab.model.exact.polynomial import Poly
from exactstab.model.finding import Finding, Verdict
from exactstab.model.formulas.ring import varies
from exactstab.model.members import equation_of, system_of
from exactstab.model.operators import Operator
from exactstab.model.proof import Proof
from exactstab.model.realisation import Realisation, has_high_degree, transfer_polynomials
from exactstab.model.system import System
from exactstab.model.transfer import from_base, sum_text
from exactstab.pickles import pickled_by_kind
from exactstab.prover.decide import decide
from exactstab.prover.details.distances import margins_of
from exactstab.prover.effort import DEFAULT_MAX_ARCS, DEFAULT_MAX_BITS, Effort
from exactstab.prover.poles.spectrum import count_polynomial
from exactstab.prover.tree import finding_of
from exactstab.report.text.blocks import Block, Table
from exactstab.report.text.equation import equation_field
from exactstab.report.text.layout import Field, Printable, plural, shortened
from exactstab.report.text.points import Point, points_of, points_table
from exactstab.report.text.reader_notes import note_fields
from exactstab.report.text.result import Result
from exactstab.report.text.roots_result import RootsResult
from exactstab.report.text.symbolic import symbolic_polynomial
from exactstab.runtime.progress import progress

if TYPE_CHECKING:
    import sympy

_SHOWN_STATES = 12
_SHOWN_ROOTS = 20
_NOT_ALL = "Each is proved to be a root; the list need not be complete."

_PHASES = {
    Verdict.STABLE: ("minimum", "every f-zero is strictly on the stable side"),
    Verdict.MARGINAL: ("nonminimum", "an f-zero lies exactly on the boundary"),
    Verdict.UNSTABLE: ("nonminimum", "an f-zero is on the unstable side"),
}


@pickled_by_kind
@dataclass(frozen=True, repr=False)
class ZerosResult(Printable):
    """`zeros` are the transmission f-zeros, and `phase` is "minimum", "nonminimum" or "undecided".

    `poles` holds every f-pole. Those that are also in `cancelled` do not show in G(w), because no
    input moves them or no output shows them.
    """

    system: System
    phase: str
    poles: tuple[Point, ...] = ()
    zeros: tuple[Point, ...] = ()
    cancelled: tuple[Point, ...] = ()
    proof: Proof | None = None
    reason: str | None = None
    _meaning: str = ""
    numerator: Result | None = None
    """With delays, constants or an order per state: the verdict on the numerator, whose roots are
    the zeros. `proof` is then its proof, and `poles` and `cancelled` are empty. A system that is
    not square has one too: the polynomial of its f-zeros, or else a minor or factor of minors."""
    located: RootsResult | None = None
    """Where those roots are."""

    def __bool__(self) -> NoReturn:
        raise TypeError("a result has no truth value; use result.phase == 'minimum'")

    @property
    def transfer_function(self) -> sympy.Expr:
        """G in the sympy symbol w, in lowest terms: an expression, or for MIMO a matrix."""
        import sympy

        if not has_f_zeros(self.system):
            raise InputError("G is no ratio of exact polynomials in one w; see result.numerator")
        entries = [
            [
                symbolic_polynomial(top, "w") / symbolic_polynomial(bottom, "w")
                for top, bottom in row
            ]
            for row in _entries(self.system)
        ]
        return entries[0][0] if len(entries) == len(entries[0]) == 1 else sympy.Matrix(entries)

    def _transfer_texts(self) -> list[list[str]] | None:
        if len(self.system.A) > _SHOWN_STATES or not self._meaning or not has_f_zeros(self.system):
            return None
        return [
            [
                "({}) / ({})".format(*(sum_text(from_base(p.sparse(), ONE), "w") for p in pair))
                for pair in row
            ]
            for row in _entries(self.system)
        ]

    def to_dict(self) -> dict[str, Any]:
        points = {
            name: [p.to_dict() for p in getattr(self, name)]
            for name in ("poles", "zeros", "cancelled")
        }
        derived = {} if self.located is None else {"numerator": self.located.to_dict()}
        return (
            {"phase": self.phase}
            | points
            | derived
            | {
                "transfer_function": self._transfer_texts(),
                "reason": self.reason,
                "equation": equation_field(self.system)[1],
                "notes": list(self.system.notes),
            }
        )

    def _blocks(self) -> list[Block]:
        fields, texts = [equation_field(self.system)], self._transfer_texts() or []
        for i, row in enumerate(texts, 1):
            for j, text in enumerate(row, 1):
                label = "G(w)" if len(texts) == len(row) == 1 else f"G{i},{j}(w)"
                fields.append((label, shortened(text, 400)))
        fields.append(("Phase", f"{self.phase}: {self.reason or self._meaning}"))
        titles = {"f-pole": self.poles, "f-zero": self.zeros, "f-pole that cancels": self.cancelled}
        if self.numerator is not None:
            fields += _numerator_fields(self.numerator, self.proof is not None)
        order = self.system.operator.alpha if has_f_zeros(self.system) else None
        tables = [points_table(points, title, order) for title, points in titles.items() if points]
        if self.located is not None and self.located.roots:
            (first, *others), *rows = self.located.rows()
            more = "... and more rows; --json lists them all" * (len(rows) > _SHOWN_ROOTS)
            head = [f"numerator's {first}", *others]
            tables.append(Table([head, *rows[:_SHOWN_ROOTS]], more or _NOT_ALL))
        return [fields, *tables, note_fields(self.system.notes)]


def zeros(
    system: System,
    *,
    max_bits: int = DEFAULT_MAX_BITS,
    max_arcs: int = DEFAULT_MAX_ARCS,
    timeout: float | None = None,
) -> ZerosResult:
    """The f-poles and f-zeros of a system, and its proved phase.

    With delays, constants or an order per state, or where G is not square, the phase comes from
    the roots of a numerator that is derived from the pencil. The proof is then about that function.
    """
    require_one_system(system)

    def undecided(reason: str) -> ZerosResult:
        return ZerosResult(system, "undecided", reason=reason)

    effort = read_effort("auto", max_bits, max_arcs)
    return ask_of_deciding_reading(_find, system, effort, timeout, undecided)[1]


def count_roots(poly: Poly, operator: Operator, effort: Effort) -> Finding:
    with ctx.workprec(64):
        return finding_of(count_polynomial(poly, operator, effort), effort.out_of_bits)


def has_f_zeros(system: System) -> bool:
    """Whether G is a matrix of exact fractions in one w, of a degree that can be worked with."""
    return system.is_plain and system.has_one_order and not has_high_degree(system)


def _numerator_fields(numerator: Result, has_proof: bool) -> list[Field]:
    fields = [equation_field(numerator.system, label="Numerator")]
    if not any(map(varies, equation_of(numerator.system).formulas())):
        fields = [("Numerator", "a constant, apart from pure delays, so there are no zeros")]
    if numerator.roots_outside:
        fields.append(("Count", f"it has {plural(numerator.roots_outside, 'root')} outside"))
    about = (
        "is about the numerator's roots. That numerator, less pure delays and shared factors, was "
        "derived exactly, but the proof does not replay this or the comparison with the poles."
    )
    return fields + [("Proof", about)] * has_proof


def _find_by_numerator(system: System, effort: Effort) -> ZerosResult:
    from exactstab.analysis.function_zeros import phase_of  # Plain systems start faster.

    progress("counting the roots of the numerator")
    phase, why, numerator, survey, is_reduced = phase_of(system, effort)
    located = RootsResult(numerator.system, survey)
    result = ZerosResult(system, phase, numerator=numerator, located=located)
    if phase == "undecided":
        return replace(result, reason=why)
    found = numerator.poles if is_reduced else ()
    return replace(result, zeros=found, proof=numerator.proof, _meaning=why)


def _find(system: System, effort: Effort) -> ZerosResult:
    if not has_f_zeros(system):
        return _find_by_numerator(system, effort)
    progress("finding a minimal realisation")
    polynomials = _polynomials(system)
    findings = [count_roots(poly, system.operator, effort) for poly in polynomials]
    poles, found, cancelled = (points_of(f.sites, margins_of(f.sites)) for f in findings)
    count = findings[1].count
    verdict = Verdict.MARGINAL if count.on_boundary and not count.outside else count.verdict
    if verdict is Verdict.UNDECIDED:
        return ZerosResult(system, "undecided", poles, found, cancelled, reason=findings[1].reason)
    phase, meaning = _PHASES[verdict]
    meaning = meaning if found else "there are no f-zeros"
    result = ZerosResult(system, phase, poles, found, cancelled, _meaning=meaning)
    if system.tf is not None or len(system.B[0]) == len(system.C):
        return replace(result, proof=Proof(system.to_dict(), {"phase": phase}, findings[1].steps))
    numerator = _verdict_on(polynomials[1], system, effort)
    if numerator.proof is None:
        return replace(result, phase="undecided", reason=numerator.reason)
    return replace(result, proof=numerator.proof, numerator=numerator)


def _verdict_on(poly: Poly, system: System, effort: Effort) -> Result:
    """The claim `phase` is for square systems, so for others the proof is about their f-zeros."""
    from exactstab.model.formulas.numerators import in_operator  # Square ones start faster.

    derived = system_of(in_operator(equation_of(system).resolved, poly))
    return result_of(derived, decide(derived, effort))


def _polynomials(system: System) -> tuple[Poly, Poly, Poly]:
    """Those of all the f-poles, of the transmission f-zeros, and of the modes that cancel."""
    if system.tf is not None:
        top, bottom = transfer_polynomials(system)
        if top.degree < 0:
            raise InputError("tf: it is zero, so it has no f-zeros")
        common = top.gcd(bottom)
        return bottom, divmod(top, common)[0], common
    whole = Realisation.of(system)
    minimal = whole.minimal()
    square = minimal if len(whole.D) == len(whole.D[0]) else minimal.squared()
    found, poles = square.zeros() if square else None, whole.poles()
    if found is None:
        raise InputError(
            "B, C and D: G(w) is rank-deficient for every w, so it has no f-zeros to list"
        )
    return poles, found, divmod(poles, minimal.poles())[0]


def _entries(system: System) -> list[list[tuple[Poly, Poly]]]:
    """G(w) in lowest terms."""
    if system.tf is not None:
        pairs = [[transfer_polynomials(system)]]
    else:
        whole = Realisation.of(system)
        pairs = [[whole.transfer(i, j) for j in range(len(row))] for i, row in enumerate(whole.D)]
    return [[_lowest_terms(*pair) for pair in row] for row in pairs]


def _lowest_terms(top: Poly, bottom: Poly) -> tuple[Poly, Poly]:
    common = top.gcd(bottom)
    return divmod(top, common)[0], divmod(bottom, common)[0]
