"""Enclosures of the rational operators on arcs: Padé, Muir, the user's own, and plain z."""

from flint import acb, acb_poly, arb, ctx

from exactstab.model.coefficients import muir_weights, pade_weights
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.operator import Scheme
from exactstab.prover.arithmetic.balls import quotient, real_ball, widened
from exactstab.prover.circle.arcs import Arc
from exactstab.prover.circle.contour import SLACK, UNIT, Contour, turn
from exactstab.prover.circle.settings import Parameters


class RationalContour(Contour):
    """U and V are forms Σ c_k Y^k Z^(M-k), with (Y, Z) = (1-q, 1+aq) for Padé and else (q, 1).

    Each is expanded round the middle of the arc, which keeps the enclosure tight where its
    coefficients cancel. The Padé coefficients barely cancel in their own basis, so they may be
    wide balls.
    """

    def __init__(self, parameters: Parameters) -> None:
        super().__init__()
        operator = parameters.operator
        self.degree = operator.degree or 0
        self.weight = parameters.weight if operator.cfe else None
        self.gain = arb(1)
        self.has_order = operator.scheme not in (Scheme.RATIONAL, Scheme.DISCRETE)
        if not self.has_order:
            sides = (operator.w_num or (ONE, ZERO), operator.w_den or (ONE,))
            self.forms = [
                [arb(0)] * (self.degree + 1 - len(side)) + [real_ball(c) for c in side]
                for side in sides
            ]
            return
        self.gain, self.growth = parameters.gain, parameters.alpha / (1 + parameters.weight)
        if operator.muir:
            self.forms = [muir_weights(sign * parameters.alpha, self.degree) for sign in (1, -1)]
        else:
            order = self.degree if set(parameters.orders) == {1} else operator.cfe or 0
            weights = pade_weights(parameters.alpha, order)
            self.forms = [weights, weights[::-1]]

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
