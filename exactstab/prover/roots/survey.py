"""The roots of a system whose count is known."""

from flint import arb, ctx

from exactstab.model.finding import Finding
from exactstab.model.roots import Survey
from exactstab.model.system import System
from exactstab.prover.arithmetic.balls import square_ball
from exactstab.prover.roots.places import Found, merged, nearest_only


def survey(system: System, finding: Finding, wanted: int) -> Survey:
    """The roots that the count has isolated."""
    in_z = not system.operators[0].is_continuous
    with ctx.workprec(192):
        found = [
            Found(square_ball(square), in_z, site.multiplicity)
            for site in finding.sites
            for square in site.roots
        ]
        listed = nearest_only(merged(found), wanted)
        return Survey(finding.count, tuple(root.enclosure(arb(1)) for root in listed))
