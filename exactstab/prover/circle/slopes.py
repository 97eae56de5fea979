"""How an operator leaves its value at z = ±1."""

from flint import acb, arb

from exactstab.prover.arithmetic.balls import quotient, widened
from exactstab.prover.circle.arcs import Arc
from exactstab.prover.circle.circles import Circle
from exactstab.prover.circle.contour import SLACK, turn
from exactstab.prover.circle.truncated import TruncatedContour


def departure(circle: Circle, arc: Arc) -> acb:
    """w(z) - w(end) over the angle between z and the end, on an arc that touches z = ±1."""
    contour, operator = circle.contour, circle.operator
    # By the mean value theorem, the difference quotient lies in the box round dw/dθ.
    w, q = contour.pair(arc)[0], turn(-arc.theta)
    if isinstance(contour, TruncatedContour):
        inner = _slope(contour, arc, q) * contour.gain
        inner = inner / (1 - contour.at_one) if operator.normalized else inner
        inner = inner if contour.poles else inner * q
    else:
        weight = circle.parameters.weight
        inner = (
            -w
            * circle.parameters.alpha
            * q
            * (quotient(arb(1), 1 - q) + quotient(weight, 1 + weight * q))
        )
    slope = acb(0, arc.end) * (w * contour.poles - inner)
    return widened(slope, slope.rad() * (SLACK - 1))


def _slope(contour: TruncatedContour, arc: Arc, q: acb) -> acb:
    """S′(q) on an arc that touches q = 1 or q = -1."""
    series = contour.series
    alpha, memory = series.alpha, series.memory
    if arc.end == 1:
        # |S″| is largest at q = 1, where all its terms have one sign.
        bend = series.product * alpha * abs(1 - alpha) / (2 - alpha) * memory * (memory - 1)
        return widened(acb(-alpha * series.product * memory), bend * arc.theta.abs_upper())
    last = turn(-arc.theta * arb(memory))
    return quotient(alpha * (series.at_one * last - contour.sum_on(arc)), 1 - q)
