"""The poles that an improper transfer function has where its operator has them.

With w = U/V, a numerator whose degree exceeds the denominator's by e leaves V^e below the bar.
"""

from exactstab.model.finding import Count
from exactstab.model.operators import UNIT_DELAY, Operator
from exactstab.prover.effort import Effort
from exactstab.prover.poles.spectrum import count_polynomial
from exactstab.prover.tree import Node, branch


def with_excess(denominator: Node, operator: Operator, excess: int, effort: Effort) -> Node:
    """The count of the denominator, and of `excess` times the roots of V."""
    if not excess or operator.has_harmless_poles:
        return denominator
    step = {"rule": "excess"}
    if operator.is_explicit:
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
