"""The result of `certify`, and its report."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from math import inf
from typing import Any, NoReturn

from flint import acb, arb, ctx

from exactstab.model.exact.digits import Bounds, certain
from exactstab.model.exact.numbers import to_fmpq, to_fraction
from exactstab.model.finding import Details, Finding, Square, Verdict
from exactstab.model.proof import Proof
from exactstab.model.system import System
from exactstab.pickles import pickled_by_kind
from exactstab.report.text.blocks import Block
from exactstab.report.text.equation import equation_field
from exactstab.report.text.layout import Field, Printable, plural
from exactstab.report.text.notes import notes_on
from exactstab.report.text.points import (
    Point,
    complex_text,
    coordinates,
    points_of,
    points_table,
    radius_text,
)

_ROUTES = {
    "region": "closed stability region",
    "roots": "root isolation",
    "winding": "winding count",
    "exact": "exact algebra",
    "chain": "leading terms at infinity",
}
_KINDS = {
    "retarded": "retarded: the delayed terms are of lower order",
    "neutral": "neutral: a delayed term has the highest order too",
    "advanced": "advanced: only delayed terms have the highest order",
}
_ROUTE_OF_RULE = {
    "region": "region", "roots": "roots", "winding": "winding", "determinant": "winding",
    "powers": "winding", "endpoint": "exact", "origin": "exact", "boundary": "exact",
    "excess": "exact", "function": "winding", "divide": "exact", "chain": "chain",
    "follow": "winding", "signs": "exact",
}  # fmt: skip


@pickled_by_kind
class Result(Printable):
    """A verdict with its evidence. It has no truth value: compare `verdict`."""

    def __init__(
        self, system: System, finding: Finding, proof: Proof | None, details: Callable[[], Details]
    ) -> None:
        self.system = system
        self.verdict: Verdict = finding.count.verdict
        self.roots_outside: int | None = finding.count.roots_outside
        """Exact and with multiplicity; None if it is infinite, or could not be completed."""
        self.proof = proof
        """None if the verdict is undecided."""
        self.reason: str | None = None if finding.is_endless else finding.reason
        """The budget that ran out, if one did."""
        self._finding, self._work_out_details = finding, details

    def __bool__(self) -> NoReturn:
        raise TypeError("a result has no truth value; use result.verdict == 'stable'")

    @cached_property
    def _details(self) -> Details:
        return self._work_out_details()

    @cached_property
    def poles(self) -> tuple[Point, ...]:
        """The f-poles that were located. Coupled states of different orders have none."""
        return points_of(self._finding.sites, self._details.margins)

    @property
    def spectral_radius(self) -> tuple[Fraction, Fraction] | None:
        """Bounds on the largest |z| among the roots, where all of them were isolated."""
        return self._details.spectral_radius

    @property
    def route(self) -> str:
        """How roots were counted: region, roots, winding, exact or chain, joined by "+"."""
        used = {_ROUTE_OF_RULE.get(str(step["rule"])) for step in self._finding.steps}
        if "region" in used and self.system.operators[0].degree:
            used = used - {"region"} | {
                "region" if self.system.operators[0].is_plain_z else "roots"
            }
        return "+".join(route for route in _ROUTES if route in used)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        radius = self._details.spectral_radius
        nearest = self._details.nearest
        boundary = [coordinates(root, 17) for root in self._boundary_roots()]
        return {
            "verdict": str(self.verdict),
            "roots_outside": self.roots_outside,
            "reason": self.reason,
            "route": self.route,
            "equation": equation_field(self.system)[1],
            "poles": [pole.to_dict() for pole in self.poles],
            "spectral_radius": None if radius is None else certain(radius, 17),
            "boundary_roots": [{"re": re, "im": im} for re, im in boundary],
            "kind": self._details.kind,
            "nearest": nearest
            and {"frequency": f"{nearest[0]:.6g}", "modulus": f"{nearest[1]:.3g}"},
            "notes": self.notes,
        }

    def _blocks(self) -> list[Block]:
        head = [equation_field(self.system), ("Verdict", self._verdict_text())]
        if roots := self._boundary_roots():
            head.append(("Boundary", self._boundary_text(roots)))
        tail: list[Field] = []
        if kind := self._details.kind:
            tail.append(("Kind", _KINDS[kind]))
        if nearest := self._details.nearest:
            tail.append(("Nearest", self._nearest_text(*nearest)))
        if radius := self._details.spectral_radius:
            tail.append(("Radius", f"spectral radius {radius_text(radius)}"))
        if self.route:
            tail.append(("Route", self._route_text()))
        tail += [("Note", note) for note in self.notes]
        title = "pole" if self.system.operators[0].is_plain_z else "f-pole"
        order = self.system.operator.alpha if self.system.has_one_order else None
        table = points_table(self.poles, title, order) if self.poles else ""
        return [head, table, tail]

    @property
    def notes(self) -> list[str]:
        """What was skipped or guessed in the input, and what may mislead in the verdict."""
        return notes_on(self.system, self._finding, self._details)

    def _verdict_text(self) -> str:
        inside, on, outside = "inside", "on", "outside"
        edge = "the unit circle"
        if self.system.operators[0].is_continuous:
            inside, outside, edge = "left of", "right of", "the imaginary axis"
        if self.verdict is Verdict.STABLE:
            return f"stable: every root is strictly {inside} {edge}"
        if self.verdict is Verdict.MARGINAL:
            if self.system.operators[0].is_continuous and (
                self.system.excess or not self._finding.boundary_roots
            ):
                return f"marginal: a pole lies at infinity, none {outside} {edge}"
            beyond = "right of it" if self.system.operators[0].is_continuous else outside
            return f"marginal: a root lies exactly {on} {edge}, none {beyond}"
        if self.verdict is Verdict.UNDECIDED:
            return f"undecided: {self.reason}"
        if self._finding.is_endless:
            return f"unstable: infinitely many roots {outside} {edge}"
        if self.roots_outside is None:
            known = plural(self._finding.count.outside, "root")
            return f"unstable: at least {known} {outside} {edge}\nthe count is open: {self.reason}"
        return f"unstable: {plural(self.roots_outside, 'root')} {outside} {edge}"

    def _nearest_text(self, frequency: float, modulus: float) -> str:
        what = "|1 + L|, for the open loop L," if self.system.feedback else "the equation's modulus"
        unit = "rad per unit of time"
        if not self.system.operators[0].is_continuous and self.system.operators[0].h == 1:
            unit = "rad per sample"
        place = f"near {frequency:.6g} {unit}" if frequency < inf else "at high frequencies"
        return f"{what} is least {place}: about {modulus:.3g} (not proved)"

    def _boundary_roots(self) -> list[Square]:
        roots = list(dict.fromkeys(self._finding.boundary_roots))
        if self.system.operators[0].is_continuous:  # The prover's z = 1 is s = 0.
            return [root._replace(re=Fraction(0)) for root in roots]
        return roots

    def _boundary_text(self, roots: list[Square]) -> str:
        lines = []
        for root in roots:
            paired = root.mirrored() in roots
            if paired and root.im < 0:
                continue
            if self.system.operators[0].is_continuous:
                lines.append("s = " + complex_text(root, paired))
            elif root.im:
                sign = "+/-" if paired else "-" * (root.im < 0)
                lines.append(f"z = {complex_text(root, paired)} = exp({sign}{_turns(root)} pi i)")
            else:
                lines.append(f"z = {root.re}")
        return "\n".join(lines[:8] + [f"and {len(lines) - 8} more"] * (len(lines) > 8))

    def _route_text(self) -> str:
        steps: list[dict[str, Any]] = self._finding.steps
        arcs = sum(len(step.get(half, ())) for step in steps for half in ("upper", "lower"))
        bits = max((step.get("bits", 0) for step in steps), default=0)
        text = " and ".join(_ROUTES[route] for route in self.route.split("+"))
        return text + f", {plural(arcs, 'arc')}" * bool(arcs) + f", {bits} bits" * bool(bits)


def _turns(root: Square) -> str:
    """|arg z| / π."""
    with ctx.workprec(128):
        re, im = (arb(to_fmpq(part), to_fmpq(root.radius)) for part in (root.re, abs(root.im)))
        angle = acb(re, im).arg() / arb.pi()
        return certain(Bounds(*(to_fraction(end.fmpq()) for end in (angle.lower(), angle.upper()))))
