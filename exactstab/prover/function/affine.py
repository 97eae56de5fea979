"""Affine forms: enclosures that keep how a value depends, to first order, on each coordinate.

A form stands for centre + Σ slopes[k]·ε_k + r, where each |ε_k| ≤ 1 is shared by all forms of a
cell, and |r| ≤ rest. The remainder is of second order in the size of the cell, so a near miss of
10^-30 costs cells of 10^-15. The checker's twin uses the same bounds: docs/format/functions.md.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cache

from flint import acb, arb, ctx

from exactstab.prover.arithmetic.balls import less

_ZERO, _ONE, _NOTHING, _I = arb(0), arb(1), acb(0), acb(0, 1)
# The checker takes a disc above a spread of 1.2. Near that, the two might choose differently.
_NARROW, _WIDE = arb(119) / 100, arb(121) / 100
_MOST_SHARE = arb(9) / 10


@cache
def _slack(bits: int) -> arb:
    """The factor on a remainder that is left for the checker's rounding.

    It falls with the precision, as the remainder of a neutral equation does not fall with the
    size of the cell. It stays far above the rounding of a radius, which has 30 bits.
    """
    return arb(1 + 2.0 ** -min(max(bits // 16, 4), 24))


class TooWide(Exception):
    """An operation cannot enclose its result on this cell. A smaller cell may do."""


class Form:
    """`reach` is at least Σ|slopes|. Coefficients are balls, which carry the rounding.

    `firm` is the part of `rest` that comes from exact discs, such as a delay's. The checker finds
    the same but for rounding, so it needs no slack.
    """

    __slots__ = ("centre", "firm", "reach", "rest", "slopes")

    def __init__(
        self,
        centre: acb,
        slopes: dict[Hashable, acb] | None = None,
        reach: arb = _ZERO,
        rest: arb = _ZERO,
        firm: arb = _ZERO,
    ) -> None:
        self.firm = firm
        self.centre, self.slopes, self.reach, self.rest = centre, slopes or {}, reach, rest

    @staticmethod
    def segment(centre: acb, key: Hashable, half_width: arb) -> Form:
        return Form(centre, {key: acb(half_width)}, half_width)

    @staticmethod
    def disc(radius: arb) -> Form:
        return Form(_NOTHING, rest=radius, firm=radius)

    @staticmethod
    def round_box(box: acb) -> Form:
        """A disc that also holds the disc round any smaller box, as the checker's is."""
        return Form(box.mid(), rest=box.rad() * 1.5)

    @property
    def spread(self) -> arb:
        return self.reach + self.rest

    def scaled(self, factor: acb) -> Form:
        if not self.slopes and self.rest is _ZERO:
            return Form(self.centre * factor)
        size = abs(factor)
        slopes = {key: slope * factor for key, slope in self.slopes.items()}
        centre = _NOTHING if self.centre is _NOTHING else self.centre * factor
        firm = _ZERO if self.firm is _ZERO else self.firm * size
        return Form(centre, slopes, self.reach * size, self.rest * size, firm)

    def __mul__(self, other: Form) -> Form:
        if not (self.slopes and other.slopes):
            for one, another in ((self, other), (other, self)):
                if not one.slopes and one.rest is _ZERO:
                    return another.scaled(one.centre)
            for one, another in ((self, other), (other, self)):
                if not one.slopes and one.centre is _NOTHING:
                    modulus = another.modulus()
                    firm = one.firm * (modulus - another.rest)
                    return Form(_NOTHING, rest=one.rest * modulus, firm=firm)
        a, b = self.centre, other.centre
        slopes = {key: slope * b for key, slope in self.slopes.items()}
        for key, slope in other.slopes.items():
            slopes[key] = slopes[key] + slope * a if key in slopes else slope * a
        size_a, size_b = abs(a), abs(b)
        reach = self.reach * size_b + other.reach * size_a
        rest = self.rest * size_b + other.rest * size_a + self.spread * other.spread
        return Form(a * b, slopes, reach, rest)

    def modulus(self) -> arb:
        """A bound on |value|. A slope across the centre's direction adds to second order only."""
        size = abs(self.centre)
        if not (self.slopes and size > _ZERO):
            return size + self.spread
        unit, along, across = self.centre.conjugate() / size, size, _ZERO
        for slope in self.slopes.values():
            turned = slope * unit
            along, across = along + abs(turned.real), across + abs(turned.imag)
        return abs(acb(along, across)) + self.rest

    def is_wide(self, times: int = 1) -> bool:
        """Whether `times` the spread is so large that a disc serves better than a tangent."""
        spread = self.spread * times
        if spread < _NARROW:
            return False
        if spread > _WIDE:
            return True
        raise TooWide

    def exp(self) -> Form:
        if self.is_wide():
            highest = sum((abs(slope.real) for slope in self.slopes.values()), self.centre.real)
            return Form(_NOTHING, rest=(highest + self.rest).upper().exp())
        value, spread = self.centre.exp(), self.spread
        if not self.slopes and self.rest is _ZERO:
            return Form(value)
        return self._tangent(value, value, abs(value) * spread * spread / (2 - spread * 2 / 3))

    def log(self) -> Form:
        """The principal logarithm."""
        share = self._share()
        if not self.is_off_cut():
            raise TooWide
        return self._tangent(self.centre.log(), 1 / self.centre, share * share / (2 - 2 * share))

    def inverse(self) -> Form:
        share, value = self._share(), 1 / self.centre
        return self._tangent(value, -value * value, abs(value) * share * share / (1 - share))

    def _share(self) -> arb:
        share = self.spread / abs(self.centre)
        if not share < _MOST_SHARE:
            raise TooWide
        return share

    def _tangent(self, value: acb, derivative: acb, error: arb) -> Form:
        size = abs(derivative)
        slopes = {key: slope * derivative for key, slope in self.slopes.items()}
        return Form(value, slopes, self.reach * size, self.rest * size + error)

    def whole_power(self, exponent: int) -> Form:
        if exponent < 0:
            return self.inverse().whole_power(-exponent)
        if exponent < 2:
            return self if exponent else UNIT
        half = self.whole_power(exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def lies_towards(self, direction: acb) -> bool:
        """Whether every value lies in the open half plane round that direction."""
        back = direction.conjugate()
        rest = self.rest * _slack(ctx.prec)
        if self.firm is not _ZERO:
            rest -= self.firm * (_slack(ctx.prec) - 1 - arb((1, 24 - ctx.prec)))
        doubt = rest.max(self.rest) * abs(back)
        for slope in self.slopes.values():
            doubt += abs((slope * back).real)
        return bool((self.centre * back).real > doubt)

    def is_off_cut(self) -> bool:
        """Whether no value is 0 or a negative real number."""
        return any(self.lies_towards(direction) for direction in (acb(1), _I, -_I))

    def direction(self) -> acb | None:
        """One towards which all values lie: across a slope if that will do, or the centre's."""
        if not less(self.rest, abs(self.centre)):
            return None
        for slope in self.slopes.values():
            across = slope * _I
            if (self.centre * across.conjugate()).real < _ZERO:
                across = -across
            if self.lies_towards(across):
                return across
        return self.centre if self.lies_towards(self.centre) else None


UNIT = Form(acb(1))


def added(forms: Sequence[Form]) -> Form:
    if len(forms) == 1:
        return forms[0]
    centre, rest, firm, slopes = acb(0), _ZERO, _ZERO, dict[Hashable, acb]()
    for form in forms:
        centre += form.centre
        if form.rest is not _ZERO:
            rest += form.rest
        if form.firm is not _ZERO:
            firm += form.firm
        for key, slope in form.slopes.items():
            slopes[key] = slopes[key] + slope if key in slopes else slope
    return Form(centre, slopes, sum(map(abs, slopes.values()), _ZERO), rest, firm)
