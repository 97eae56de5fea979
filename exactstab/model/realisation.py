"""Exact operations on a state-space realisation (A, B, C, D) in the variable w."""

from fractions import Fraction
from typing import NamedTuple

from exactstab.model import limits
from exactstab.model.errors import InputError, TooLarge
from exactstab.model.exact.matrix import (
    Matrix,
    add,
    characteristic,
    diagonal,
    echelon,
    null_space,
    product,
    solve,
    transpose,
)
from exactstab.model.exact.numbers import ONE, ZERO, inverse
from exactstab.model.exact.polynomial import Poly, dense
from exactstab.model.system import System
from exactstab.model.transfer import in_base


def has_high_degree(system: System) -> bool:
    """Whether it is a tf whose sides are too long as polynomials in w."""
    if system.tf is None:
        return False
    transfer = system.closed_tf()
    order = max(transfer.numerator.top_order, transfer.denominator.top_order)
    return order > limits.APPROXIMATION_ORDER * system.operator.alpha


def transfer_polynomials(system: System) -> tuple[Poly, Poly]:
    """Numerator and denominator of the system's tf, with its loop closed, as polynomials in w."""
    if system.is_characteristic:
        raise InputError("characteristic: it has no input, output or zeros; give a tf instead")
    if has_high_degree(system):
        raise TooLarge(
            f"tf: the degree in the base order is above {limits.APPROXIMATION_ORDER}, which is "
            "the limit for this question"
        )
    transfer, base = system.closed_tf(), system.operator.alpha
    sides = transfer.numerator, transfer.denominator
    top, bottom = (dense(in_base(side.expanded(), base)) for side in sides)
    return top, bottom


class Realisation(NamedTuple):
    """With no states, A, B and C are all empty."""

    A: Matrix
    B: Matrix
    C: Matrix
    D: Matrix

    @staticmethod
    def of(system: System) -> "Realisation":
        """The system with its state feedback closed."""
        if not (system.B and system.C):
            raise InputError("B and C: this needs a system with inputs and outputs")
        D = system.D or ((ZERO,) * len(system.B[0]),) * len(system.C)
        C = add(system.C, product(D, system.K), -ONE) if system.K else system.C
        return Realisation(system.closed_loop(), system.B, C, D)

    @staticmethod
    def of_transfer(system: System) -> "Realisation":
        """The controllable canonical form of the system's tf."""
        top, bottom = transfer_polynomials(system)
        size = bottom.degree
        if not 0 < size >= top.degree:
            raise InputError("tf: must be proper and not constant")
        direct, rest = divmod(top * inverse(bottom[size]), bottom.monic())
        shifts = diagonal([ONE] * size)
        last = tuple(-c for c in bottom.monic().coefficients()[:-1])
        C = (tuple(rest[k] for k in range(size)),)
        return Realisation((*shifts[1:], last), transpose(shifts[-1:]), C, ((direct[0],),))

    def dual(self) -> "Realisation":
        return Realisation(*map(transpose, (self.A, self.C, self.B, self.D)))

    def restricted(self, rows: Matrix, pivots: list[int]) -> "Realisation":
        """On a subspace with this echelon basis, whose coordinates are the pivots."""
        if not rows:
            return Realisation((), (), (), self.D)
        basis = transpose(rows)
        A, B = (tuple(matrix[i] for i in pivots) for matrix in (product(self.A, basis), self.B))
        return Realisation(A, B, product(self.C, basis), self.D)

    def reachable(self) -> "Realisation":
        """The part that the inputs move."""
        if not self.A:
            return self
        rows, pivots = echelon(transpose(self.B))
        known = 0
        while known < len(rows):
            known = len(rows)
            rows, pivots = echelon(rows + product(rows, transpose(self.A)))
        return self.restricted(rows, pivots)

    def observable(self) -> "Realisation":
        """The part that the outputs show."""
        return self.dual().reachable().dual()

    def minimal(self) -> "Realisation":
        return self.reachable().observable()

    def poles(self) -> Poly:
        return characteristic(self.A) if self.A else Poly.of([1])

    def zeros(self) -> Poly | None:
        """The monic determinant of the square pencil P(w) = [wI - A, -B; C, D]; None if it is 0.

        Where P(σ) is regular, det P(w) = det P(σ) det(I + (w - σ) N), with N a corner of P(σ)⁻¹.
        """
        size, inputs = len(self.A), len(self.D)
        lower = tuple(c + d for c, d in zip(self.C, self.D)) if size else self.D
        for shift in map(Fraction, range(size + 1)):
            shifted = add(self.A, diagonal([shift] * size), -ONE)
            upper = tuple(tuple(-x for x in a + b) for a, b in zip(shifted, self.B))
            solved = solve(upper + lower, diagonal([-ONE] * (size + inputs)))
            if solved is not None and not size:
                return Poly.of([1])
            if solved is not None:
                corner = characteristic(tuple(row[:size] for row in solved[:size]))
                return corner.homogeneous(Poly.of([1]), Poly.of([-shift, 1])).monic()
        return None

    def squared(self) -> "Realisation | None":
        """A square system whose pencil has the roots at which this one loses rank.

        None if it has no full rank anywhere. An output without feedthrough keeps the state in its
        kernel, so we go on there, with the next value of that output in its place (Silverman).
        """
        A, B, C, D = self if len(self.D) >= len(self.D[0]) else self.dual()
        inputs = len(D[0])
        while True:
            rows, pivots = echelon(tuple(d + c for d, c in zip(D, C)) if A else D)
            direct = sum(pivot < inputs for pivot in pivots)
            D, C = tuple(row[:inputs] for row in rows), tuple(row[inputs:] for row in rows)
            if direct == len(rows):
                return Realisation(A, B, C if A else (), D) if direct == inputs else None
            held = C[direct:]
            C, D = C[:direct] + product(held, A), D[:direct] + product(held, B)
            free = [j for j in range(len(A)) if j + inputs not in pivots]
            A, B, C, D = Realisation(A, B, C, D).restricted(null_space(held), free)

    def transfer(self, output: int, source: int) -> tuple[Poly, Poly]:
        """One entry of G(w), not reduced, from det(wI - A + bc) = det(wI - A) · (1 + G - d)."""
        poles, direct = self.poles(), self.D[output][source]
        if not self.A:
            return poles * direct, poles
        loop = product(tuple((row[source],) for row in self.B), (self.C[output],))
        return characteristic(add(self.A, loop, -ONE)) + poles * (direct - 1), poles
