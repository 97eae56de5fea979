"""Count the roots that each located f-pole accounts for, by the route that suits the operator."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from flint import acb, ctx

from exactstab.model.errors import TooLarge
from exactstab.model.finding import Count, Site, Square
from exactstab.model.operators import UNIT_DELAY, Operator
from exactstab.prover.arithmetic.balls import excludes_zero, square_ball
from exactstab.prover.circle.circles import Circle
from exactstab.prover.circle.winding import wind_round
from exactstab.prover.effort import Effort, Method, OutOfArcs
from exactstab.prover.poles.clusters import Cluster
from exactstab.prover.poles.isolation import approximate_roots, smith_discs, working_bits
from exactstab.prover.poles.regions import roots_by_region
from exactstab.prover.tree import Node, Step, branch, open_goal
from exactstab.runtime.progress import progress

# Root isolation also gives the spectral radius, and is worth its cost up to these sizes.
_ISOLATED_MEMORY = 32
_ISOLATED_ROOTS = 400


def choose_method(operator: Operator, effort: Effort, poles: int) -> Method:
    if effort.method is not Method.AUTO:
        return effort.method
    if operator.has_region:
        return Method.REGION
    degree = operator.degree or 0
    short = degree <= _ISOLATED_MEMORY or not operator.memory
    return Method.ROOTS if short and degree * poles <= _ISOLATED_ROOTS else Method.WINDING


def count_clusters(clusters: Sequence[Cluster], circle: Circle, effort: Effort) -> list[Node]:
    """A node for each cluster, open where its square may touch the boundary."""
    method = choose_method(circle.operator, effort, len(clusters))
    known: dict[Square, Node] = {}
    nodes = []
    for index, cluster in enumerate(clusters):
        square = cluster.square
        if method is not Method.REGION:
            progress(f"placing f-poles at {circle.bits} bits", index / len(clusters))
        twin = known.get(square.mirrored()) if known else None
        if twin is None:
            node = count_square(square, circle, effort, method)
            roots = tuple(child.sites[0].square for child in node.children)
            if method is not Method.REGION:
                known[square] = node
        else:
            mirror = Node({"rule": "mirror"}, twin.count, mirror_of=twin)
            node = mirror if twin.complete else open_goal(twin.reason)
            roots = tuple(root.mirrored() for root in twin.sites[0].roots)
        node.sites = [Site(square, circle.operator, node.count, circle.bits, roots=roots)]
        nodes.append(node)
    return nodes


def clusters_node(step: Step, clusters: Sequence[Cluster], nodes: Sequence[Node]) -> Node:
    """The step that locates the clusters, above the nodes that count them."""
    discs = [cluster.written() for cluster in clusters]
    return branch(step | {"discs": discs}, nodes, [len(cluster.members) for cluster in clusters])


def with_count(node: Node, site: Site) -> Node:
    """`node`, standing for the f-pole of `site`."""
    node.sites = [replace(site, count=node.count, roots=())]
    return node


def count_square(
    square: Square, circle: Circle, effort: Effort, method: Method = Method.WINDING
) -> Node:
    pole = square_ball(square)
    if method is Method.REGION or (method is Method.ROOTS and circle.operator.has_region):
        outside = roots_by_region(pole, circle.parameters)
        if outside is None:
            return open_goal()
        return Node({"rule": "region", "bits": circle.bits, "outside": outside}, Count(outside))
    if method is Method.ROOTS:
        with suppress(TooLarge):
            # Where this fails, more precision is the cure; only a long h^α needs another route.
            return _isolate_roots(square, circle) or open_goal()
    try:
        return wind_round(pole, circle, effort.max_arcs) or open_goal()
    except OutOfArcs:
        return open_goal(effort.out_of_arcs)


def _isolate_roots(square: Square, circle: Circle) -> Node | None:
    """Isolate the roots of U(z) - λV(z), which is one factor of the characteristic polynomial."""
    degree, bits = circle.operator.degree or 0, circle.bits
    top, bottom = circle.operator.fraction()
    with ctx.workprec(working_bits(bits, degree)):
        pole, upper, lower = square_ball(square), top.ball(), bottom.ball()
        leading = upper[degree] - pole * lower[degree]
        if not excludes_zero(leading):
            return None

        def value(z: acb) -> acb:
            return upper(z) - pole * lower(z)

        roots = approximate_roots(upper - lower * pole.mid(), bits)
        clusters = smith_discs(roots, value, leading, bits)
    if clusters is None:
        return None
    nodes = count_clusters(clusters, Circle(UNIT_DELAY, bits), Effort())
    return clusters_node({"rule": "roots", "bits": bits}, clusters, nodes)
