"""All memory lengths of a system that has no f-poles to follow.

A run of lengths is one count of the system's function, in which each memory stands for the whole
run. A single length has the system's ordinary proof, so it may be exactly marginal.
"""

from dataclasses import replace
from typing import cast

from flint import ctx

from exactstab.model import limits
from exactstab.model.errors import TooLarge
from exactstab.model.exact.matrix import Matrix, characteristic
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.finding import Count
from exactstab.model.formulas import ring
from exactstab.model.formulas.ring import Atom, Formula, Scalar
from exactstab.model.members import equation_of
from exactstab.model.ranges import ENDLESS, RangeFinding, Span
from exactstab.model.system import System
from exactstab.prover.counts.counting import Counter, count_product
from exactstab.prover.counts.winding import wind
from exactstab.prover.decide import count_system
from exactstab.prover.effort import Effort, OutOfArcs
from exactstab.prover.families.lengths import ARCS_FOR_A_RUN, by_runs, is_single, lengths_of
from exactstab.prover.families.spans import Search, by_cases
from exactstab.prover.function import algebra
from exactstab.prover.function.building import Rows, function_of
from exactstab.prover.function.cells import Evaluator
from exactstab.prover.tree import Node, open_goal


def decide_memories(system: System, search: Search) -> RangeFinding:
    function = function_of(equation_of(system).resolved, all_lengths=True)
    is_state_space = equation_of(system).tf is None
    if system.operators[0].normalized and any(_vanishes_at_one(f) for f, _ in function.factors):
        marginal_run = search.within, Node(None, Count(on_boundary=True, complete=False))
        return by_cases([marginal_run], "memory", {"rule": "cases", "steady": True}).finding(search)

    def count(run: Span) -> Node:
        if is_single(run) and run[0] <= limits.MEMORY:
            return count_system(system.with_operator(memory=int(run[0])), search.effort)
        counter = _RunCounter(run, search)
        if is_state_space:
            return counter.rows(function.factors[0][0])
        return count_product(function, search.effort, counter)

    def test(run: Span) -> Node | None:
        try:
            with ctx.workprec(search.bits):
                node = count(run)
        except TooLarge as error:
            node = open_goal(str(error))
        if node.complete or node.count.outside or node.count.on_boundary:
            return node
        if is_single(run):
            search.reason = next((each.reason for each in node.walk() if each.reason), None)
        return None

    marginal = search.within[1] == ENDLESS and _may_be_marginal(system, search)
    return by_runs(search, test, marginal).finding(search)


def _at_one(atom: Atom, exponent: Scalar) -> Scalar:
    """The power at z = 1, where a normalized memory of any length is 0."""
    if atom.kind == "group" and atom.varies:
        return ring.power(ring.mapped(atom.argument, _at_one), exponent)
    if atom.kind == "memory":
        return ZERO
    return ONE if atom == ring.Q else ring.term({atom: exponent})


def _vanishes_at_one(rows: Rows) -> bool:
    values = [[ring.mapped(entry, _at_one) for entry in row] for row in rows]
    try:
        if any(isinstance(entry, Formula) for row in values for entry in row):
            return not algebra.determinant(values)
        return not characteristic(cast(Matrix, tuple(map(tuple, values))))[0]
    except TooLarge:
        return False


def _may_be_marginal(system: System, search: Search) -> bool:
    """With infinite memory. This only tells the search where to stop."""
    effort = Effort(max_bits=search.bits, max_arcs=search.effort.max_arcs)
    try:
        count = count_system(system.with_operator(memory=None), effort).count
    except TooLarge:
        return True
    return count.on_boundary or not count.complete


class _RunCounter(Counter):
    """Winds once and tries no exact algebra: where that fails, the run is cut instead."""

    def __init__(self, run: Span, search: Search) -> None:
        most_arcs = min(search.effort.max_arcs, ARCS_FOR_A_RUN)
        super().__init__(True, replace(search.effort, max_arcs=most_arcs))
        self.evaluator, self.bits = Evaluator(lengths_of(run)), search.bits

    def scalar(self, value: Scalar) -> Node:
        return self._matrix([[value]])

    def _matrix(self, rows: Rows, combinations: int = 0) -> Node:
        try:
            node = wind(rows, self.is_bounded, self.evaluator, self.bits, self.effort.max_arcs)
        except OutOfArcs:
            node = None
        return node or open_goal()
