"""The verdict for every value of one parameter. The f-poles are located once, and then followed."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial

from flint import ctx

from exactstab.model.errors import TooLarge
from exactstab.model.exact.matrix import characteristic, submatrix
from exactstab.model.exact.polynomial import Poly, dense
from exactstab.model.finding import Count, Square
from exactstab.model.operators import Operator
from exactstab.model.ranges import RangeFinding, Span, complement, union
from exactstab.model.system import System, denominator_terms
from exactstab.prover.arithmetic.balls import square_ball
from exactstab.prover.blocks import blocks_node, irreducible_blocks
from exactstab.prover.circle.settings import Settings, Varied
from exactstab.prover.decide import count_system
from exactstab.prover.families.gains import profile_of_gains
from exactstab.prover.families.lengths import profile_of_lengths
from exactstab.prover.families.spans import Profile, Search, by_cases, refine
from exactstab.prover.families.sweep import Sweep, at_middle
from exactstab.prover.poles import boundary
from exactstab.prover.poles.excess import with_excess
from exactstab.prover.poles.factors import by_factors
from exactstab.prover.poles.isolation import isolate_exact
from exactstab.prover.poles.placing import clusters_node
from exactstab.prover.poles.regions import roots_by_region
from exactstab.prover.poles.spectrum import count_polynomial
from exactstab.prover.tree import Node, branch, open_goal

_COARSE_DIGITS = 2


def decide_range(system: System, search: Search) -> RangeFinding:
    """The f-poles are followed in turn, so a time limit might leave the last with nothing proved.

    Under a limit, a coarse search therefore goes first, and stands if the fine one gets less far.
    """
    is_per_pole = search.over not in ("memory", "gain")
    if search.effort.deadline is None or search.digits <= _COARSE_DIGITS or not is_per_pole:
        return _decide(system, search)
    coarse = _decide(system, replace(search, digits=_COARSE_DIGITS, settled=[]))
    fine = _decide(system, search)
    if fine.reason == search.effort.out_of_time and _extent(fine) < _extent(coarse):
        return replace(coarse, reason=fine.reason)
    return fine


def _extent(finding: RangeFinding) -> Fraction:
    return sum((high - low for low, high in finding.stable + finding.not_stable), Fraction(0))


def _decide(system: System, search: Search) -> RangeFinding:
    try:
        with ctx.workprec(search.bits):
            return _profile(system, search).finding(search)
    except TooLarge as error:
        return RangeFinding([], [], [], str(error))


def _profile(system: System, search: Search) -> Profile:
    operator = system.operator
    if search.over == "gain":
        return profile_of_gains(system, search)
    # A sector does not depend on h, nor the series 1 - q on its length.
    sector = search.over == "h" and operator.degree is None and not operator.beta
    if sector or (search.over == "memory" and operator.alpha == 1):
        node = count_system(system, search.effort)
        return Profile(node, [(search.within, node.count)])
    profile = _Follower(operator, search).profile(system)
    if search.over != "memory":
        return profile
    # A single length can be exactly marginal, which takes a proof of its own.
    singles = [gap for gap in profile.undecided(search.within) if gap[1] - gap[0] <= 4]
    if not singles or search.time_is_up():
        return profile
    parts = [
        (run, _Follower(operator, replace(search, within=run, settled=[])).profile(system))
        for run in complement(singles, search.within)
    ]
    if search.time_is_up():
        return profile
    for length in (n for low, high in singles for n in range(int(low), int(high))):
        node = count_system(system.with_operator(memory=length), search.effort)
        run = Fraction(length), Fraction(length + 1)
        parts.append((run, Profile(node, [(run, node.count)])))
    node = by_cases([(run, part.node) for run, part in parts], "memory").node
    return Profile(node, [entry for _, part in parts for entry in part.counts])


class _Follower:
    """Builds the proof down to the f-poles, and gathers the profile of each."""

    def __init__(self, operator: Operator, search: Search) -> None:
        self.operator, self.search = operator, search
        self.profiles: list[Profile] = []
        self.follow: Callable[[Square], Profile] = self._by_region
        if search.over == "memory":
            self.follow = partial(profile_of_lengths, operator=operator, search=search)
        elif not operator.has_region:
            self.follow = Sweep(operator, search).profile

    def profile(self, system: System) -> Profile:
        if system.tf is not None:
            terms = denominator_terms(system)
            root = self._with_excess(by_factors(dense(terms), self._factor), system.excess)
        else:
            matrix = system.closed_loop()
            blocks = irreducible_blocks(matrix)
            polys = (characteristic(submatrix(matrix, states)) for states in blocks)
            nodes = [
                branch({"rule": "characteristic"}, [by_factors(p, self._factor)]) for p in polys
            ]
            root = blocks_node(blocks, nodes)
        whole = self.search.within
        doubtful = [gap for each in self.profiles for gap in complement(each.stable, whole)]
        counts = [(span, Count()) for span in complement(doubtful, whole)]
        return Profile(root, counts + [(span, Count(1)) for span in self.search.settled])

    def _with_excess(self, denominator: Node, excess: int) -> Node:
        """The operator's poles do not move with the period or the memory."""
        constant = Node(None, Count())
        poles = with_excess(constant, self.operator, excess, self.search.effort)
        if poles is constant:
            return denominator
        self._record(Profile(poles, [(self.search.within, poles.count)]))
        return replace(poles, children=[denominator, *poles.children[1:]])

    def _factor(self, poly: Poly) -> Node:
        if poly.degree == 1 and (special := self._special(poly)):
            return self._record(special)
        if steady := self._steady(poly):
            return self._record(steady)
        clusters = isolate_exact(poly, self.search.bits)
        if clusters is None:
            return self._record(Profile(open_goal(), []))
        nodes: dict[Square, Node] = {}
        for square in (cluster.square for cluster in clusters):
            twin = nodes.get(square.mirrored())
            if twin is None:
                nodes[square] = self._record(self.follow(square))
            else:
                nodes[square] = Node({"rule": "mirror"}, twin.count, mirror_of=twin)
        step = {"rule": "isolate", "bits": self.search.bits}
        return clusters_node(step, clusters, list(nodes.values()))

    def _record(self, profile: Profile) -> Node:
        self.profiles.append(profile)
        self.search.settled = union(self.search.settled + profile.not_stable)
        return profile.node

    def _special(self, linear: Poly) -> Profile | None:
        """An f-pole that stays on the boundary, or at 0, for the whole range."""
        operator, search, root = self.operator, self.search, -linear[0]
        node = None
        if operator.degree is None and not root:
            node = boundary.at_end(root, operator, 1)
        elif operator.degree is None and search.over == "alpha" and operator.h * operator.beta == 2:
            node = boundary.at_end(root, operator, -1)  # w(-1) is ±1 for every order
        elif operator.memory and not root:
            if search.over == "alpha":
                return refine(search, partial(boundary.at_origin, operator))
            node = boundary.at_origin(operator, (operator.alpha, operator.alpha))
        return None if node is None else Profile(node, [(search.within, node.count)])

    def _steady(self, poly: Poly) -> Profile | None:
        """For f-poles that keep a root on the boundary, since their count ignores the parameter.

        λ = 0 has the roots of U, which the period only scales, as does the weight at α = 1. The
        Tustin operator of order 1 maps the boundary to the imaginary axis for every period.
        """
        operator, search = self.operator, self.search
        is_origin, is_whole_order = poly.degree == 1 and not poly[0], operator.alpha == 1
        is_steady = {
            "h": is_origin or (is_whole_order and operator.weight == 1),
            "weight": is_origin and is_whole_order,
        }
        if operator.has_region or not is_steady.get(search.over):
            return None
        middle = at_middle(operator, search.over, search.within)
        node = count_polynomial(poly, middle, search.effort)
        if not node.count.on_boundary:
            return None
        return by_cases([(search.within, node)], search.over, {"rule": "cases", "steady": True})

    def _by_region(self, square: Square) -> Profile:
        pole, bits = square_ball(square), self.search.bits

        def test(span: Span) -> Node | None:
            outside = roots_by_region(
                pole, Settings(self.operator, Varied(self.search.over, *span))
            )
            if outside is None:
                return None
            return Node({"rule": "region", "bits": bits, "outside": outside}, Count(outside))

        return refine(self.search, test)
