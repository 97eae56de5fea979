"""A - k·B·K over a range of the gain k.

The characteristic polynomial is a polynomial in k too. On a span with middle m and half width δ,
Newton's formula on the nodes m, m + δ, ... writes it as Δ⁰ + Σ C(κ, j) Δ^j with |C(κ, j)| ≤ 1.
"""

from fractions import Fraction
from itertools import pairwise

from flint import acb, arb, ctx

from exactstab.model.errors import TooLarge
from exactstab.model.exact import matrix
from exactstab.model.exact.numbers import to_ball
from exactstab.model.exact.polynomial import Poly
from exactstab.model.finding import Count
from exactstab.model.ranges import Span
from exactstab.model.system import System
from exactstab.prover.arithmetic.balls import real_ball
from exactstab.prover.circle.circles import Circle
from exactstab.prover.circle.contour import turn
from exactstab.prover.effort import Effort, Method
from exactstab.prover.families.spans import Profile, Search, refine
from exactstab.prover.poles.clusters import Cluster
from exactstab.prover.poles.isolation import approximate_exact, smith_discs, working_bits
from exactstab.prover.poles.placing import clusters_node, count_clusters
from exactstab.prover.poles.spectrum import count_polynomial
from exactstab.prover.tree import Node, branch

_PROBES = 5


def _polynomials(system: System) -> tuple[Poly, list[Poly]]:
    """The factor that no gain moves, and the differences in k of the rest."""
    feedback = matrix.product(system.B, system.K)
    gains = range(min(len(system.A), len(system.K)) + 1)
    family = _differences(
        [matrix.characteristic(matrix.add(system.A, feedback, Fraction(-k))) for k in gains]
    )
    fixed = Poly()
    for poly in family:
        fixed = fixed.gcd(poly)
    return fixed, [divmod(poly, fixed)[0] for poly in family]


def slides_along_boundary(system: System, search: Search) -> bool:
    """Whether a moving f-pole seems to stay on the contour, where no disc round it can be placed.

    A few gains that are no round numbers are tried. The answer only chooses the search.
    """
    low, high = search.within
    shares = (Fraction(1009 * i + 487, 1009 * _PROBES) for i in range(_PROBES))
    effort = Effort(max_bits=search.bits, max_arcs=search.effort.max_arcs)
    try:
        fixed, family = _polynomials(system)
        members = (_at(family, low + share * (high - low)) for share in shares)
        counts = (count_polynomial(poly, system.operator, effort).count for poly in members)
        if not any(count.on_boundary and not count.outside for count in counts):
            return False
        return count_polynomial(fixed, system.operator, effort).count == Count()
    except TooLarge:
        return False


def profile_of_gains(system: System, search: Search) -> Profile:
    feedback = matrix.product(system.B, system.K)
    fixed, family = _polynomials(system)
    # The f-poles that no gain moves are decided once, exactly on the boundary too.
    unmoved = count_polynomial(fixed, system.operator, search.effort)
    step = {"rule": "gain", "fixed": fixed.written()}
    if unmoved.count.outside or unmoved.count.on_boundary:
        return Profile(
            branch(step, [unmoved, Node(None, unmoved.count)]), [(search.within, unmoved.count)]
        )
    circle = Circle(system.operator, search.bits, wide=True)
    method = Method.REGION if system.operator.has_region else Method.WINDING
    effort = Effort(method, search.bits, min(search.effort.max_arcs, 5000))
    speed = sum((abs(to_ball(entry)) for row in feedback for entry in row), arb(0))

    def test(span: Span) -> Node | None:
        clusters = _enclose(family, span, speed, search.bits)
        if clusters is None:
            return None
        nodes = count_clusters(clusters, circle, effort)
        node = clusters_node({"rule": "isolate", "bits": search.bits}, clusters, nodes)
        return node if node.complete or node.count.outside else None

    moving = refine(search, test)
    counts = moving.counts
    if not unmoved.complete:
        search.reason = unmoved.reason or search.effort.out_of_bits
        counts = [(span, count._replace(complete=False)) for span, count in counts]
    return Profile(branch(step, [unmoved, moving.node]), counts)


def _differences(values: list[Poly]) -> list[Poly]:
    found = []
    while values:
        found.append(values[0])
        values = [b - a for a, b in pairwise(values)]
    return found


def _at(family: list[Poly], gain: Fraction) -> Poly:
    total, binomial = Poly(), Fraction(1)
    for j, difference in enumerate(family):
        total, binomial = total + difference * binomial, binomial * (gain - j) / (j + 1)
    return total


def _enclose(family: list[Poly], span: Span, speed: arb, bits: int) -> list[Cluster] | None:
    """Squares that hold the roots for every gain in the span."""
    middle, half = (span[0] + span[1]) / 2, (span[1] - span[0]) / 2
    centre, *spread = _differences([_at(family, middle + i * half) for i in range(len(family))])
    if centre.degree == 0:
        return []
    with ctx.workprec(working_bits(bits, centre.degree)):
        main, others = centre.ball(), [poly.ball() for poly in spread]

        def value(z: acb) -> acb:
            return sum((poly(z) * arb(0, 1) for poly in others), main(z))

        roots = _parted(approximate_exact(centre, bits), speed * real_ball(half), bits)
        return smith_discs(roots, value, acb(1), bits)


def _parted(roots: list[acb], radius: arb, bits: int) -> list[acb]:
    """Smith's discs need distinct points, so a multiple root gets a ring of them."""
    near, parted = arb((1, -bits // 3)), []
    for i, root in enumerate(roots):
        twins = [j for j, other in enumerate(roots) if abs(root - other) < near.min(radius)]
        place = turn(2 * arb.pi() * twins.index(i) / len(twins)) if len(twins) > 1 else acb(0)
        parted.append(root + place * radius.mid())
    return parted
