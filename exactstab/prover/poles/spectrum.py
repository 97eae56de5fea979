"""One order: count the roots of f(w(z)) for an exact polynomial f, root by root of f."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from flint import ctx

from exactstab.model import limits
from exactstab.model.errors import TooLarge
from exactstab.model.exact.numbers import to_ball
from exactstab.model.exact.polynomial import Poly
from exactstab.model.finding import Count, Site
from exactstab.model.operators import UNIT_DELAY, Operator
from exactstab.prover.arithmetic.balls import square_ball
from exactstab.prover.circle.circles import Circle
from exactstab.prover.effort import Effort
from exactstab.prover.poles import boundary
from exactstab.prover.poles.factors import Factors, by_factors, product_node, split_at
from exactstab.prover.poles.isolation import isolate_exact, working_bits
from exactstab.prover.poles.placing import clusters_node, count_clusters, with_count
from exactstab.prover.tree import Node, branch, open_goal
from exactstab.runtime.progress import progress


def count_polynomial(
    poly: Poly, operator: Operator, effort: Effort, guesses: Sequence[complex] = ()
) -> Node:
    """The proof tree for `poly`, which is not zero. `guesses` may approximate its roots."""
    return by_factors(poly, lambda factor: _count_factor(factor, operator, effort, guesses))


def count_in_z(poly: Poly, degree: int, effort: Effort) -> Node:
    """The node that expands a goal into `poly`, which lacks roots at infinity to have `degree`."""
    inner = count_polynomial(poly, UNIT_DELAY, Effort(max_bits=effort.max_bits))
    return branch({"rule": "expand"}, [inner], at_infinity=degree - poly.degree)


def _count_factor(
    poly: Poly, operator: Operator, effort: Effort, guesses: Sequence[complex]
) -> Node:
    exact = None
    if poly.degree == 1 and poly[1] == 1:
        exact = -poly[0]
        if special := _count_special(poly, operator):
            return with_count(special, _exact_site(poly, operator))
    algebra = _Algebra(poly, operator, effort)
    best = open_goal()
    for bits in effort.precisions():
        clusters = isolate_exact(poly, bits, guesses)
        if clusters is None:
            continue
        with ctx.workprec(bits):
            nodes = count_clusters(clusters, Circle(operator, bits), effort)
        if exact is not None:
            nodes[0].sites = [replace(nodes[0].sites[0], exact=exact)]
        if not all(node.complete for node in nodes) and effort.time_for_algebra(bits):
            if factors := algebra.split_at_minus_one():
                parts = [_count_factor(each, operator, effort, guesses) for each, _ in factors]
                return product_node([(each.sparse(), times) for each, times in factors], parts)
            if expanded := algebra.expand([node.sites[0] for node in nodes]):
                return expanded
            nodes = [node if node.complete else algebra.place(node, bits) for node in nodes]
        best = clusters_node({"rule": "isolate", "bits": bits}, clusters, nodes)
        if best.complete or any(node.reason for node in nodes):
            return best
    if algebra.refusal:
        best.reason = f"{effort.out_of_bits} ({algebra.refusal})"
    return best


def _exact_site(linear: Poly, operator: Operator) -> Site:
    return Site(boundary.exact_square(-linear[0]), operator, Count(), 128, exact=-linear[0])


def _count_special(linear: Poly, operator: Operator) -> Node | None:
    """λ = 0 and λ = w(±1), which need no balls."""
    root = -linear[0]
    if operator.memory and not root:
        return boundary.at_origin(operator, (operator.alpha, operator.alpha))
    if operator.has_region:
        return boundary.at_end(root, operator, 1) or boundary.at_end(root, operator, -1)
    return None


class _Algebra:
    """The exact boundary tests for one factor, each tried at most once."""

    def __init__(self, poly: Poly, operator: Operator, effort: Effort) -> None:
        self.poly, self.operator, self.effort = poly, operator, effort
        self.tried = False
        self.certificate: boundary.Certificate | None = None
        self.refusal = ""

    def split_at_minus_one(self) -> Factors:
        """For a closed region: split off the f-pole w(-1), which rational factors may hide."""
        if self.operator.has_region and not self.tried and self.poly.degree > 1:
            with suppress(TooLarge):
                value = self.operator.value_at(-1)
                return [] if value is None else split_at(self.poly, value)
        return []

    def expand(self, sites: Sequence[Site]) -> Node | None:
        """For a finite operator with a root on the circle or at infinity: work in the z-plane."""
        if self.operator.has_region or self.tried:
            return None
        self.tried = True
        degree = self.poly.degree * (self.operator.degree or 0)
        progress("testing the boundary exactly")
        try:
            if degree > limits.POLYNOMIAL_DEGREE:
                raise TooLarge("the exact boundary test is past its size limit")
            in_z = self.poly.homogeneous(*self.operator.fraction())
            if in_z.degree == degree and not boundary.may_touch_circle(in_z):
                return None
        except TooLarge as error:
            self.refusal = str(error)
            return None
        node = count_in_z(in_z, degree, self.effort)
        node.sites = _attribute(sites, node, self.operator)
        return node

    def place(self, node: Node, bits: int) -> Node:
        """For a closed region: the node that puts this square on the contour, or `node` again."""
        if self.operator.has_region and not self.tried:
            self.tried = True
            progress("testing the boundary exactly")
            try:
                self.certificate = boundary.certificate(self.poly, self.operator)
            except TooLarge as error:
                self.refusal = str(error)
        placed = self.certificate and self.certificate.place(node.sites[0].square, bits)
        return with_count(placed, node.sites[0]) if placed else node


def _attribute(sites: Sequence[Site], expanded: Node, operator: Operator) -> list[Site]:
    """For the report: hand each root in the z-plane to the one f-pole that w can map it to."""
    roots = expanded.children[0].all_sites()
    degree = operator.degree or 0
    with ctx.workprec(working_bits(max(site.bits for site in [*sites, *roots]), degree)):
        top, bottom = (part.ball() for part in operator.fraction())
        poles = [square_ball(site.square) for site in sites]
        owned: list[list[Site]] = [[] for _ in sites]
        sure = expanded.complete
        for root in roots:
            z = square_ball(root.square) if root.exact is None else to_ball(root.exact)
            owners = [i for i, pole in enumerate(poles) if (top(z) - pole * bottom(z)).contains(0)]
            for i in owners:
                owned[i].append(root)
            sure &= len(owners) == 1 or root.count == Count()
    attributed = []
    for site, mine in zip(sites, owned):
        finite = sum(root.multiplicity for root in mine)
        missing = max(degree - finite, 0) if expanded.roots_at_infinity else 0
        outside = missing + sum(root.count.outside * root.multiplicity for root in mine)
        count = Count(outside, any(root.count.on_boundary for root in mine))
        squares = tuple(root.square for root in mine) if sure and not missing else ()
        attributed.append(replace(site, count=count, roots=squares) if sure else site)
    return attributed
