"""One order: count the roots of det(w(z) - A), by the cheapest route that settles them."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

from flint import ctx

from exactstab.model.errors import TooLarge
from exactstab.model.exact.matrix import Matrix, characteristic, is_rational_matrix, submatrix
from exactstab.model.exact.numbers import ONE
from exactstab.model.exact.polynomial import Poly
from exactstab.model.finding import Square
from exactstab.model.operators import Operator
from exactstab.prover.blocks import blocks_node, irreducible_blocks
from exactstab.prover.circle.circles import Circle
from exactstab.prover.effort import Effort
from exactstab.prover.poles import eigenspaces
from exactstab.prover.poles.clusters import Cluster
from exactstab.prover.poles.placing import clusters_node, count_clusters
from exactstab.prover.poles.spectrum import count_polynomial
from exactstab.prover.tree import Node, Step, branch, open_goal
from exactstab.runtime.progress import progress

# Up to this many states the exact polynomial is both quicker and a shorter proof.
_EXACT_FIRST = 10
# A square this narrow for its centre that still meets the boundary has no clear margin.
_NARROW = Fraction(1, 2**40)
# A wider square would give the report few digits, and is worth some rounds at a small size.
_SHARP, _SHARPENED_SIZE, _SHARPENING_ROUNDS = Fraction(1, 10**6), 64, 3
# A Jordan chain on the boundary takes a deflation for each link, and each costs an enclosure.
_MOST_DEFLATIONS = 8


def count_eigenvalues(
    matrix: Matrix, operator: Operator, effort: Effort, deflations: int = _MOST_DEFLATIONS
) -> Node:
    """The proof tree for an irreducible matrix whose states share the operator."""
    is_rational = is_rational_matrix(matrix)
    search = _Search(operator, effort, deflations if is_rational else 0)
    if len(matrix) > (_EXACT_FIRST if is_rational else _EXACT_FIRST // 2):
        node = search.without_polynomial(matrix)
        if node is not None:
            return node
    progress("expanding the characteristic polynomial")
    try:
        inner = count_polynomial(characteristic(matrix), operator, effort, search.guesses)
    except TooLarge as error:
        search.best.reason = (
            f"a root is too near the boundary for floating-point eigenvectors, and {error}"
        )
        return search.best
    return branch({"rule": "characteristic"}, [inner])


def _are_wider(squares: Sequence[Square], share: Fraction) -> list[bool]:
    return [radius > share * (abs(re) + abs(im)) for re, im, radius in squares]


class _Search:
    """The routes that need no characteristic polynomial, and what the failed ones found.

    They load NumPy, which is slow, so their imports wait until they are needed.
    """

    def __init__(self, operator: Operator, effort: Effort, deflations: int) -> None:
        self.operator, self.effort, self.deflations = operator, effort, deflations
        self.best = open_goal()
        self.guesses: list[complex] = []
        # The squares of the last enclosure, and those of them that may meet the boundary.
        self.squares: list[Square] = []
        self.unplaced: list[Square] = []
        self.tried_values: set[Fraction] = set()

    def without_polynomial(self, matrix: Matrix) -> Node | None:
        """Doubles as given, then doubles after balancing, then longer and longer bases."""
        from exactstab.prover.arithmetic.balancing import balanced_by, least_norm_balancing
        from exactstab.prover.poles.refinement import refined_enclosures

        ones = eigenspaces.of_equal_sums(matrix) if self.deflations else None
        if ones and ones.value in self._ends:
            return self._deflate(matrix, ones)
        self._by_doubles(matrix, [])
        if self.best.complete:
            return self.best
        shifts = least_norm_balancing(matrix)
        if max(shifts) - min(shifts) > 2:
            balanced = balanced_by(matrix, shifts)
            self._by_doubles(balanced, shifts)
        else:
            balanced, shifts = matrix, []
        refined = refined_enclosures(balanced, self.effort.max_bits)
        while not self.best.complete:
            if space := self._exact_eigenspace(matrix):
                return self._deflate(matrix, space)
            enclosure = next(refined, None) if all(_are_wider(self.unplaced, _NARROW)) else None
            if enclosure is None:
                return None
            self._place(*enclosure, shifts)
        for _ in range(_SHARPENING_ROUNDS if len(matrix) <= _SHARPENED_SIZE else 0):
            if any(_are_wider(self.squares, _SHARP)) and (enclosure := next(refined, None)):
                self._place(*enclosure, shifts)
        return self.best

    def _by_doubles(self, matrix: Matrix, shifts: Sequence[int]) -> None:
        from exactstab.prover.poles.gershgorin import enclose_eigenvalues

        found = enclose_eigenvalues(matrix)
        self.guesses = found.guesses
        if found.clusters:
            self._place(found.step, found.clusters, shifts)

    def _place(self, step: Step, clusters: Sequence[Cluster], shifts: Sequence[int]) -> None:
        """Count the squares of the matrix balanced by `shifts`, and keep the better answer."""
        bits = next(self.effort.precisions())
        with ctx.workprec(bits):
            nodes = count_clusters(clusters, Circle(self.operator, bits), self.effort)
        self.squares = [cluster.square for cluster in clusters]
        self.unplaced = [square for square, node in zip(self.squares, nodes) if not node.complete]
        node = clusters_node(step, clusters, nodes)
        if shifts:
            node = branch({"rule": "balance", "shifts": list(shifts)}, [node])
        if (node.complete, node.count.outside) >= (self.best.complete, self.best.count.outside):
            self.best = node

    @cached_property
    def _ends(self) -> list[Fraction]:
        """The rational ones of w(1) and w(-1): the boundary points that structure gives a model."""
        values = []
        for end in (1, -1):
            with suppress(TooLarge):
                values.append(self.operator.value_at(end))
        return [value for value in values if isinstance(value, Fraction)]

    def _exact_eigenspace(self, matrix: Matrix) -> eigenspaces.Eigenspace | None:
        """For an end of the contour that lies in an unplaced square."""
        for value in self._ends if self.deflations else ():
            is_held = any(max(abs(re - value), abs(im)) <= r for re, im, r in self.unplaced)
            if is_held and value not in self.tried_values:
                self.tried_values.add(value)
                if space := eigenspaces.of_value(matrix, value):
                    return space
        return None

    def _deflate(self, matrix: Matrix, space: eigenspaces.Eigenspace) -> Node:
        own = count_polynomial(Poly.of([-space.value, ONE]), self.operator, self.effort)
        rest = space.rest_of(matrix)
        blocks = irreducible_blocks(rest)
        parts = [rest] if len(blocks) == 1 else [submatrix(rest, states) for states in blocks]
        nodes = [
            count_eigenvalues(part, self.operator, self.effort, self.deflations - 1)
            for part in parts
        ]
        return space.node(own, blocks_node(blocks, nodes))
