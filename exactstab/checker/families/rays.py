"""Tests of F₀ + λF₁ for a whole interval or ray of λ, by the angle between two terms."""

from fractions import Fraction
from typing import Any, NamedTuple

from exactstab.checker.formulas import ring
from exactstab.checker.formulas.affine import added, reciprocal
from exactstab.checker.formulas.cells import Cell, Region
from exactstab.checker.formulas.ends import End
from exactstab.checker.formulas.ring import ONE, ZERO, Atom, S, Scalar
from exactstab.checker.kernel.exact import polynomial
from exactstab.checker.kernel.hints import listed, rational, require
from exactstab.checker.rules.functions import quotient_by


class Ray(NamedTuple):
    """The function is `fixed` + λ·`scaled`. It is not 0 where their quotient is not -λ."""

    fixed: Scalar
    scaled: Scalar

    def at_end(self, end: End) -> Scalar:
        """Requires the quotient to keep off the cut. Gives the function's order for λ > 0."""
        fixed, scaled = end.series(self.fixed), end.series(self.scaled)
        # A delay in the leading coefficient would cancel formally, though it fades on the right.
        is_regular = end.over(scaled, end.rising(scaled)[0]).direction()
        require(is_regular, "the ray's second term may vanish at an end")
        quotient = end.product(fixed, end.power(scaled, -ONE))
        require(end.is_off_cut(quotient), "the ray may meet the negative real axis at an end")
        return end.rising([*fixed, *scaled])[0]

    def across_root(self, cell: Cell, factor: Any) -> None:
        """`factor`, a polynomial in σ², is real on the boundary. If the rest of the quotient is
        not, the quotient is real only where it is 0."""
        divisor = polynomial(factor)
        require(all(map(ring.is_real, divisor.terms.values())), "the factor is not real")
        rest = quotient_by(self.fixed, divisor, S, Fraction(2))
        form = cell.of(rest) * reciprocal(cell.of(self.scaled))
        is_not_real = form.lies_towards(0, 1) or form.lies_towards(0, -1)
        require(is_not_real, "the ray may meet the real axis")


def ray_of(value: Scalar, hint: Any, region: Region) -> Ray:
    """The hint is [name, origin], and λ is the distance of the name's value from the origin."""
    name, text = listed(hint, 2, 2)
    (low, high), origin = region.box[name], rational(text)
    require(not low < origin < high, "a ray starts inside its box")
    fixed, scaled = linear_parts(value, name)
    return Ray(fixed + scaled * origin, scaled * (-1) ** (origin > low))


def linear_parts(value: Scalar, name: Any) -> tuple[Scalar, Scalar]:
    """The value is the first plus the name times the second."""
    parts = ring.by_powers(ring.multiplied_out(value), Atom("name", name))
    require(parts.keys() == {ZERO, ONE}, "the function is not linear in that name")
    return parts[ZERO], parts[ONE]


def require_line(cell: Cell, name: str, fixed: Scalar, scaled: Scalar) -> None:
    """A segment misses 0 if the quotient of its ends is neither 0 nor negative."""
    ends = cell.region.box[name]
    first, last = (added([cell.of(fixed), cell.of(scaled) * cell.of(end)]) for end in ends)
    require((first * reciprocal(last)).is_off_cut(), "the line may pass through 0")


def require_small(end: End, top: Scalar, bottom: Scalar) -> None:
    """|top| < |bottom| on an arc that reaches σ = 0, but for that point itself.

    That says Re R > 0 for R = (bottom - top)/(bottom + top), and so Im σR > 0.
    """
    require(end.side == 1, "the gain may be 1 at σ = 0 only")
    total = end.series(bottom + top)
    require(end.over(total, ZERO).direction(), "the loop itself may have a root near σ = 0")
    ratio = end.product(end.series(bottom + top * -1), end.power(total, -ONE))
    is_small = end.has_imaginary_part({order + 1: c for order, c in ratio.items()}, 1)
    require(is_small, "the loop's gain may reach 1 near σ = 0")
