"""Perfect control for FFD and NFFD (Stanisławski and Latawiec 2013, part II, §6.2).

Write the recurrence as x(t+1) = p(t) + h^α B u(t), where p is what the stored states predict. Both
laws are u(t) = L (target - p(t)) / h^α with LB a projection: L = B⁺ for the state law, and
L = (CB)⁻¹C for the output law. So Lx is held at its target, and the rest of the state moves in
the kernel of L under (I - BL)A with the same operator. That smaller system has the verdict.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

from exactstab.analysis.budgets import read_effort, within
from exactstab.analysis.certify import claim_of, nothing_found, require_system
from exactstab.analysis.readings import deciding_reading
from exactstab.analysis.zeros import count_roots
from exactstab.model.errors import InputError, located
from exactstab.model.exact.matrix import (
    Matrix,
    add,
    diagonal,
    echelon,
    is_real_matrix,
    null_space,
    product,
    solve,
    transpose,
)
from exactstab.model.exact.numbers import ONE
from exactstab.model.finding import Finding, Verdict
from exactstab.model.proof import Proof
from exactstab.model.realisation import Realisation
from exactstab.model.system import System
from exactstab.pickles import pickled_by_kind
from exactstab.prover.effort import DEFAULT_MAX_ARCS, DEFAULT_MAX_BITS, Effort
from exactstab.readers.values.scalars import read_choice
from exactstab.report.text.blocks import Block
from exactstab.report.text.equation import equation_field
from exactstab.report.text.layout import Printable, plural
from exactstab.report.text.reader_notes import note_fields

if TYPE_CHECKING:
    from exactstab.analysis.responses.simulation import Simulation

_LAWS = {
    "state": "u(t) = B+ (x_ref - p(t)) / h^alpha",
    "output": "u(t) = (C B)^-1 (y_ref - C p(t)) / h^alpha",
}


@pickled_by_kind
@dataclass(frozen=True, repr=False)
class PerfectControl(Printable):
    """The closed loop of a perfect control law. `verdict`, with its proof, is on all its signals.

    `control_verdict` is on just the modes that show in u. The two differ only where the plant has
    a bad mode that the law never sees. `gain` is B⁺ or (CB)⁻¹.
    """

    system: System
    law: str
    gain: Matrix
    verdict: Verdict
    roots_outside: int | None
    control_verdict: Verdict
    proof: Proof | None
    reason: str | None

    def __bool__(self) -> NoReturn:
        raise TypeError("a result has no truth value; use result.verdict == 'stable'")

    def simulate(self, steps: int = 100, reference: object = 1, **options: Any) -> Simulation:
        """The closed loop following a constant reference. `options` are `x0` and `arithmetic`."""
        from exactstab.analysis.responses.simulation import simulate_control

        seen = diagonal([ONE] * len(self.system.A)) if self.law == "state" else self.system.C
        return simulate_control(self.system, self.gain, seen, reference, steps, **options)

    def _blocks(self) -> list[Block]:
        outside = f": {plural(self.roots_outside, 'root')} outside" if self.roots_outside else ""
        control = {
            Verdict.STABLE: "bounded",
            Verdict.UNSTABLE: "diverges",
            Verdict.MARGINAL: "has a mode exactly on the boundary",
        }
        return [
            [
                equation_field(self.system, label="Plant"),
                ("Law", f"{_LAWS[self.law]}, where p(t) is the free prediction of x(t+1)"),
                (
                    "Verdict",
                    f"closed loop {self.verdict}{outside}" + f": {self.reason}" * bool(self.reason),
                ),
                ("Control", control.get(self.control_verdict, "undecided")),
                *note_fields(self.system.notes),
            ]
        ]


def perfect_control(
    system: System,
    law: str = "output",
    *,
    max_bits: int = DEFAULT_MAX_BITS,
    max_arcs: int = DEFAULT_MAX_ARCS,
    timeout: float | None = None,
) -> PerfectControl:
    """The "output" or the "state" law of perfect control, with a proved verdict on its loop."""
    require_system(system)
    system = deciding_reading(system)
    with located("law"):
        law = read_choice(law, tuple(_LAWS))
    if not system.B or not system.operator.is_forward or not system.operator.memory:
        raise InputError("perfect control needs A and B under the forward scheme, with a memory")
    if system.K:
        raise InputError("K: perfect control sets u itself; remove the state feedback")
    gain = _pseudo_inverse(system.B) if law == "state" else _output_gain(system)
    left = gain if law == "state" else product(gain, system.C)
    work = partial(_find, system, left, read_effort("auto", max_bits, max_arcs))
    loop, control = within(timeout, work, lambda reason: (nothing_found(reason),) * 2)
    count, proof = loop.count, None
    if count.verdict is not Verdict.UNDECIDED:
        proof = Proof(system.to_dict(), claim_of(count) | {"law": law}, loop.steps)
    verdicts = count.verdict, count.roots_outside, control.count.verdict
    return PerfectControl(system, law, gain, *verdicts, proof, loop.reason)


def _pseudo_inverse(B: Matrix) -> Matrix:
    """Rᵀ(FᵀBRᵀ)⁻¹Fᵀ, where the rows R span those of B and the columns F its columns."""
    rows, columns = echelon(B)[0], echelon(transpose(B))[0]
    if not rows or not is_real_matrix(B):
        raise InputError("B: the state law needs a real B that is not zero")
    inner = solve(product(product(columns, B), transpose(rows)), columns)
    assert inner is not None
    return product(transpose(rows), inner)


def _output_gain(system: System) -> Matrix:
    if len(system.C) != len(system.B[0]) or any(entry for row in system.D for entry in row):
        raise InputError("C and D: the output law needs as many outputs as inputs, and D = 0")
    gain = solve(product(system.C, system.B), diagonal([ONE] * len(system.C)))
    if gain is None:
        raise InputError("B and C: CB is singular, so the input cannot set the next output")
    return gain


def _find(system: System, left: Matrix, effort: Effort) -> tuple[Finding, Finding]:
    """On the kernel of L, the control signal is -LAx."""
    signal = product(left, system.A)
    motion = Realisation(add(system.A, product(system.B, signal), -ONE), system.B, signal, ())
    kernel = null_space(left)
    loop = motion.restricted(*echelon(kernel)) if kernel else motion.restricted((), [])
    whole = count_roots(loop.poles(), system.operator, effort)
    shown = loop.observable()
    same = len(shown.A) == len(loop.A)
    return whole, whole if same else count_roots(shown.poles(), system.operator, effort)
