"""The prover's front door: a system in, a count with its proof steps out."""

from collections.abc import Sequence

from flint import ctx

from exactstab.model.errors import InputError, TooLarge
from exactstab.model.exact.matrix import Matrix, submatrix
from exactstab.model.exact.numbers import ONE
from exactstab.model.finding import Finding
from exactstab.model.operators import Operator
from exactstab.model.system import System
from exactstab.model.transfer import Product, in_base
from exactstab.prover.blocks import blocks_node, irreducible_blocks
from exactstab.prover.counts.powers import count_product, count_sum
from exactstab.prover.effort import Effort, Method
from exactstab.prover.poles.eigenvalues import count_eigenvalues
from exactstab.prover.poles.excess import with_excess
from exactstab.prover.tree import Node, finding_of


def decide(system: System, effort: Effort) -> Finding:
    """Count the roots of the system outside and on the boundary."""
    _require_applicable(system, effort.method)
    return finding_of(count_system(system, effort), effort.out_of_bits)


def count_system(system: System, effort: Effort) -> Node:
    with ctx.workprec(64):
        if system.equation is not None and not system.is_plain:
            from exactstab.prover.counts.counting import count_equation  # Plain ones start faster

            return count_equation(system.equation.resolved, effort)
        if system.tf is None:
            return count_matrix(system.closed_loop(), system.operators, effort)
        denominator = _count_denominator(system.closed_tf().denominator, system.operator, effort)
        return with_excess(denominator, system.operator, system.excess, effort)


def _require_applicable(system: System, method: Method) -> None:
    operator = system.operators[0]
    if not system.is_plain and method in (Method.REGION, Method.ROOTS):
        raise InputError(f"method: a system with {system.features} has no f-poles; use winding")
    if method is Method.REGION and not operator.has_region:
        raise InputError("method: a finite operator has no closed region; use roots or winding")
    if method is Method.ROOTS:
        if operator.degree is None:
            raise InputError("method: infinite memory has no polynomial; use region or winding")
        try:
            operator.fraction()
        except TooLarge as error:
            raise InputError(f"method: {error}; use winding") from None


def _count_denominator(denominator: Product, operator: Operator, effort: Effort) -> Node:
    """Factor by factor as written, which keeps repeated roots apart."""
    base = operator.alpha
    factors = [(in_base(terms, base), times) for terms, times in denominator.factors]
    if denominator.order:
        factors.append(({1: ONE}, int(denominator.order / base)))
    if len(factors) == 1 and factors[0][1] == 1 and denominator.gain == 1:
        return count_sum(factors[0][0], operator, effort)
    return count_product(factors, operator, effort)


def count_matrix(matrix: Matrix, operators: Sequence[Operator], effort: Effort) -> Node:
    blocks = irreducible_blocks(matrix)
    nodes = [
        _count_block(submatrix(matrix, states), [operators[i] for i in states], effort)
        for states in blocks
    ]
    return blocks_node(blocks, nodes)


def _count_block(matrix: Matrix, operators: Sequence[Operator], effort: Effort) -> Node:
    if all(operator is operators[0] or operator == operators[0] for operator in operators):
        return count_eigenvalues(matrix, operators[0], effort)

    from exactstab.prover.coupled.orders import count_coupled  # NumPy is slow to load

    return count_coupled(matrix, operators, effort)
