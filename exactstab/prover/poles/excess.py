"""The poles that an improper transfer function has where its operator has them.

With w = U/V, a numerator whose degree exceeds the denominator's by e leaves V^e below the bar.
"""

from exactstab.model.finding import Count
from exactstab.model.operator import UNIT_DELAY, Operator, Scheme
from exactstab.prover.effort import Effort
from exactstab.prover.poles.spectrum import count_polynomial
from exactstab.prover.tree import Node, branch


def has_harmless_poles(operator: Operator) -> bool:
    """Whether V plainly has no root outside or on the boundary, so that an excess adds none."""
    if operator.degree is None:
        return not operator.is_forward and operator.beta > 0
    return operator.scheme is Scheme.BACKWARD


def with_excess(denominator: Node, operator: Operator, excess: int, effort: Effort) -> Node:
    """The count of the denominator, and of `excess` times the roots of V."""
    if not excess or has_harmless_poles(operator):
        return denominator
    step = {"rule": "excess"}
    if operator.is_forward or operator.scheme is Scheme.DISCRETE:
        return branch(step, [denominator], at_infinity=excess)
    if operator.degree is None:
        node = branch(step, [denominator])
        node.count = Count(node.count.outside, True, node.complete)
        return node
    bottom = operator.fraction()[1]
    poles = count_polynomial(bottom, UNIT_DELAY, effort)
    poles.unlocated = True
    at_infinity = excess * (operator.degree - bottom.degree)
    return branch(step, [denominator, poles], [1, excess], at_infinity)
