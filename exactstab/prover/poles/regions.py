"""The closed stability regions of the infinite-memory operators, and the unit disc.

With φ = |arg λ|, each contour is a lobe (k|λ|^(1/α) < cos γ, γ < π/2):
forward has k = h/2 and γ = (π-φ)/(2-α), and is stable inside (Stanisławski and Latawiec 2013);
the others have k = βh/2 and γ = φ/α, and are stable outside (Ruszewski 2016; Stanisławski, Rydel
and Latawiec 2018; β = 0 is Matignon's sector). An unstable f-pole accounts for one root.
"""

from flint import acb, arb

from exactstab.prover.arithmetic.balls import excludes_zero, less, sign
from exactstab.prover.circle.settings import Settings


def polar(pole: acb) -> tuple[arb, arb]:
    """|λ| and |arg λ|. Folding the plane first keeps the negative axis from being a cut."""
    if sign(pole.real) < 0:
        return abs(pole), arb.pi() - abs((-pole).arg())
    return abs(pole), abs(pole.arg())


def lobe(parameters: Settings, angle: arb) -> tuple[arb, arb, arb]:
    """The numerator and the denominator of γ, and k."""
    if parameters.operator.is_forward:
        return abs(arb.pi() - angle), 2 - parameters.alpha, parameters.h / 2
    return angle, parameters.alpha, parameters.h * parameters.beta / 2


def roots_by_region(pole: acb, parameters: Settings) -> int | None:
    """0 or 1, the roots outside for every λ in the ball. None if it may touch the boundary."""
    operator = parameters.operator
    if operator.is_plain_z:
        return {1: 1, -1: 0, 0: None}[sign(abs(pole) - 1)]
    if not excludes_zero(pole):
        return None
    inside = _is_inside_lobe(pole, parameters)
    return None if inside is None else int(inside != operator.is_forward)


def _is_inside_lobe(pole: acb, parameters: Settings) -> bool | None:
    modulus, angle = polar(pole)
    top, bottom, scale = lobe(parameters, angle)
    side = sign(top - bottom * arb.pi() / 2)
    if side > 0:
        return False
    if parameters.weights.low == 1:
        return True if side < 0 else None
    # Ends of the balls, one test at a time, keep this finite as α nears 0 or 2 and as k nears 0.
    alpha = parameters.alpha
    widest = top.upper() / bottom.lower()
    if sign(bottom) > 0 and less(widest, arb.pi() / 2):  # noqa: SIM102
        if less(modulus.log() + alpha * (scale.upper() / widest.cos()).log(), 0):
            return True
    most = (top.abs_lower() / bottom.upper()).cos()
    if sign(scale) > 0 and sign(modulus.log() + alpha * (scale.lower() / most).log()) > 0:
        return False
    return None
