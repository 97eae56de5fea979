"""The f-poles of a system with constants such as pi, each with its proved side, for pictures."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from flint import acb, acb_mat, acb_poly, ctx

from exactstab.model import limits
from exactstab.model.errors import TooLarge
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.finding import Site
from exactstab.model.formulas import ring
from exactstab.model.formulas.elimination import determinant
from exactstab.model.formulas.equation import Equation, Side, whole_powers
from exactstab.model.formulas.ring import Q, S, Scalar, term
from exactstab.model.formulas.values import ball_of
from exactstab.model.operators import Operator
from exactstab.model.system import System
from exactstab.prover.blocks import irreducible_blocks
from exactstab.prover.circle.circles import Circle
from exactstab.prover.effort import Effort
from exactstab.prover.function.algebra import shared_polynomial
from exactstab.prover.function.building import Rows, expanded
from exactstab.prover.poles.isolation import approximate_roots, smith_discs, working_bits
from exactstab.prover.poles.placing import count_clusters
from exactstab.prover.poles.spectrum import count_polynomial

# An exact determinant shows the f-poles that lie on the boundary. It is tried up to this size.
_EXACT_STATES = 12


def state_blocks(equation: Equation) -> Iterator[tuple[list[int], Rows]]:
    """The coupled sets of states, each with its part of E·w - A + BK. The atom q stands for w."""
    A, B, K, E = map(equation.matrix, "ABKE")
    states, w = range(len(A)), term({Q: ONE})

    def entry(i: int, j: int) -> Scalar:
        fed_back = ring.total(B[i][k] * gains[j] for k, gains in enumerate(K))
        return (E[i][j] if E else ONE * (i == j)) * w - A[i][j] + fed_back

    rows: Any = [[entry(i, j) for j in states] for i in states]
    for block in irreducible_blocks(rows):
        yield list(block), [[rows[i][j] for j in block] for i in block]


def f_poles(system: System, effort: Effort) -> list[Site]:
    """For a system whose coupled states share their order. A repeated factor is listed once.

    Raises TooLarge where the degree in w is too high, or the precision too low, to locate them.
    """
    assert system.equation is not None
    equation = system.equation.resolved
    if equation.tf is None:
        blocks = [(system.operators[states[0]], rows) for states, rows in state_blocks(equation)]
    else:
        blocks = [(system.operator, [[each]]) for each in _denominator(equation, system.operator)]
    with ctx.workprec(64):
        return [site for operator, rows in blocks for site in _sites(rows, operator, effort)]


def _denominator(equation: Equation, operator: Operator) -> list[Scalar]:
    """Its factors as polynomials in the atom q, which stands for w. Negative powers are cleared."""
    variable, unit = (Q, -ONE) if operator.is_plain_z else (S, operator.alpha)

    def by_degree(value: Scalar) -> dict[Fraction, Scalar]:
        parts: dict[Any, Scalar] = ring.by_powers(ring.multiplied_out(value), variable)
        return {order / unit: part for order, part in parts.items()}

    def lowest(side: Side) -> Fraction:
        powers: Any = whole_powers(side)
        return sum((min(by_degree(base), default=0) * times for base, times in powers), ZERO)

    top, bottom = equation.loop
    if equation.feedback:
        bottom = ((expanded(bottom) + expanded(top), ONE),)
    factors = [term({Q: ONE})] * (lowest(bottom) > min(ZERO, lowest(top)))
    for base, _ in whole_powers(bottom):
        parts = by_degree(base)
        least = min(parts)
        factors.append(ring.total(part * term({Q: k - least}) for k, part in parts.items()))
    return factors


def _sites(rows: Rows, operator: Operator, effort: Effort) -> list[Site]:
    if len(rows) <= _EXACT_STATES:
        with suppress(TooLarge):
            rows = [[determinant(rows)]]
    orders: Any = ring.exponents_of(rows[0][0], Q)
    degree = int(max(orders)) if len(rows) == 1 else len(rows)
    if degree > limits.APPROXIMATION_ORDER:
        raise TooLarge(f"f-poles are located up to degree {limits.APPROXIMATION_ORDER}")
    exact = []
    if len(rows) == 1 and (division := shared_polynomial(rows[0][0], is_bounded=True)):
        exact = count_polynomial(division.factor, operator, effort).all_sites()
        rows, degree = [[division.quotient]], degree - division.factor.degree
    return exact + (_enclosed(rows, degree, operator, effort) if degree else [])


def _enclosed(rows: Rows, degree: int, operator: Operator, effort: Effort) -> list[Site]:
    """Raises the precision until every square lies on one side of the contour."""
    sites: list[Site] = []
    for bits in effort.precisions():
        with ctx.workprec(working_bits(bits, degree)):
            poly = _polynomial(rows, degree)
            leading = poly[degree]
            is_usable = abs(leading) > 0 and all(c.is_finite() for c in poly.coeffs())
            clusters = is_usable and smith_discs(approximate_roots(poly, bits), poly, leading, bits)
        if not clusters:
            continue
        with ctx.workprec(bits):
            nodes = count_clusters(clusters, Circle(operator, bits), effort)
        sites = [
            replace(node.sites[0], multiplicity=len(cluster.members))
            for node, cluster in zip(nodes, clusters)
        ]
        if all(node.complete for node in nodes) or any(node.reason for node in nodes):
            break
    if not sites:
        raise TooLarge(f"the f-poles were not located: {effort.out_of_bits}")
    return sites


def _polynomial(rows: Rows, degree: int) -> acb_poly:
    """A multiple of the determinant. That of a matrix is the characteristic one of E⁻¹A."""

    def coefficient(entry: Scalar, order: int) -> acb:
        return ball_of(ring.by_powers(entry, Q).get(Fraction(order), ZERO))

    if len(rows) == 1:
        return acb_poly([coefficient(rows[0][0], order) for order in range(degree + 1)])
    rest, E = (acb_mat([[coefficient(x, order) for x in row] for row in rows]) for order in (0, 1))
    return E.solve(-rest, nonstop=True).charpoly()
