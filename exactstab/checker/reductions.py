"""Rules that replace a goal by simpler ones, through exact identities."""

from math import prod
from typing import Any

from exactstab.checker import matrices
from exactstab.checker.exact import MAX_POWER, ONE, form, polynomial
from exactstab.checker.goals import Count, Goal
from exactstab.checker.hints import integer, listed, require
from exactstab.checker.operators import DISCRETE


def blocks(goal: Goal, states: Any) -> Count:
    """The determinant of a block triangular matrix is the product of those of its blocks."""
    size = len(goal.matrix)
    groups = [[integer(i, 0, size - 1) for i in listed(group, 1)] for group in listed(states)]
    order = [i for group in groups for i in group]
    require(sorted(order) == list(range(size)), "the blocks do not hold each state once")
    earlier: list[int] = []
    for group in groups:
        require(not any(goal.matrix[i][j] for i in group for j in earlier), "not block triangular")
        earlier += group
        block = [[goal.matrix[i][j] for j in group] for i in group]
        goal.children.append((Goal("matrix", [goal.operators[i] for i in group], block), 1))
    return Count()


def characteristic(goal: Goal) -> Count:
    """With one operator, det(w I - A) is the characteristic polynomial of A, taken at w."""
    poly = matrices.characteristic(goal.matrix)
    goal.children.append((Goal("polynomial", [goal.operator], poly=poly), 1))
    return Count()


def factor(goal: Goal, factors: Any) -> Count:
    """The roots of a product are those of its factors."""
    pairs = (listed(pair, 2, 2) for pair in listed(factors))
    parts = [(polynomial(terms), integer(times, 1, MAX_POWER)) for terms, times in pairs]
    degree = sum(part.degree * times for part, times in parts)
    require(all(part.degree > 0 for part, _ in parts), "a factor is constant")
    require(degree == goal.poly.degree, "the degrees of the factors do not add up")
    whole = prod((part**times for part, times in parts), start=ONE)
    require(
        (whole * goal.poly.lead).equals(goal.poly * whole.lead), "the product is not the polynomial"
    )
    goal.children += [
        (Goal("polynomial", goal.operators, poly=part), times) for part, times in parts
    ]
    return Count()


def expand(goal: Goal) -> Count:
    """A finite operator makes the goal a polynomial in z. Degrees it lacks are roots at ∞."""
    top, bottom, order = goal.operator.in_z()
    degree = goal.poly.degree * order
    require(goal.operator.kind != "discrete" and degree <= 10_000, "nothing to expand, or too much")
    poly = form(goal.poly.dense(), top, bottom)
    goal.children.append((Goal("polynomial", [DISCRETE], poly=poly), 1))
    return Count(degree - poly.degree)
