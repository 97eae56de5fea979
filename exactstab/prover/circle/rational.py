"""Enclosures of the operators that are short fractions, on arcs, from their two forms."""

from flint import acb, acb_poly, arb, ctx

from exactstab.model.operators.finite import FiniteOperator
from exactstab.prover.arithmetic.balls import quotient, real_ball, widened
from exactstab.prover.circle.arcs import Arc
from exactstab.prover.circle.contour import SLACK, UNIT, Contour, turn
from exactstab.prover.circle.settings import Settings


class RationalContour(Contour):
    """U and V are forms Σ c_k Y^k Z^(M-k), where (Y, Z) is (1-q, 1+aq) or (q, 1).

    Each is expanded round the middle of the arc, which keeps the enclosure tight where its
    coefficients cancel. The Padé coefficients barely cancel in their own basis, so they may be
    wide balls.
    """

    def __init__(self, operator: FiniteOperator, parameters: Settings) -> None:
        super().__init__()
        self.degree, self.has_order = operator.degree, operator.is_fractional
        top, bottom, is_weighted = operator.forms(parameters.alpha, real_ball)
        self.forms = [top, bottom]
        self.weight = parameters.weight if is_weighted else None
        self.gain = parameters.gain if self.has_order else arb(1)
        self.growth = parameters.alpha / (1 + parameters.weight)

    def _enclose(self, arc: Arc) -> tuple[acb, acb]:
        return self._expanded(arc, self.forms)

    def fraction(self, arc: Arc) -> tuple[acb, acb]:
        """w is gain + (U - gain·V)/V, where the difference is as small as the order."""
        if not self.has_order:
            return self.pair(arc)
        top, bottom = self.forms
        difference = [a - b for a, b in zip(top, bottom)]
        return self.gain + quotient(*self._expanded(arc, [difference, bottom])), UNIT

    def weight_slopes(self, arc: Arc) -> tuple[acb, acb]:
        """The derivatives of a Padé operator's U and V in the weight a, on the arc."""
        forms = [[c * (len(form) - 1 - k) for k, c in enumerate(form[:-1])] for form in self.forms]
        top, bottom = (side * turn(-arc.theta) for side in self._expanded(arc, forms))
        return top + self.pair(arc)[0] * self.growth, bottom

    def _expanded(self, arc: Arc, forms: list[list[arb]]) -> tuple[acb, acb]:
        with ctx.workprec(ctx.prec + 2 * self.degree):
            q = acb_poly([turn(-arc.theta.mid()), acb(1)])
            pair = (q, acb_poly([1])) if self.weight is None else (1 - q, 1 + q * acb(self.weight))
            top, bottom = (_on_disc(form, *pair, arc.theta.rad()) for form in forms)
        return top * self.gain, bottom


def _on_disc(form: list[arb], upper: acb_poly, lower: acb_poly, radius: arb) -> acb:
    total, weight = acb_poly([]), acb_poly([1])
    for coefficient in reversed(form):
        total, weight = total * upper + weight * acb(coefficient), weight * lower
    centre, *slopes = total.coeffs() or [acb(0)]
    spread = arb(0)
    for slope in reversed(slopes):
        spread = (spread + slope.abs_upper()) * radius
    return widened(centre, spread * SLACK)
