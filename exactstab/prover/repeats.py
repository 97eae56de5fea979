"""One entry for an f-pole that several blocks or factors share. Verdicts do not depend on it."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from exactstab.model.finding import Site, Square

# Squares wider than this share of their centre may well overlap with different f-poles in them.
_NARROW = Fraction(1, 10**9)


def merged_sites(sites: Sequence[Site]) -> tuple[Site, ...]:
    """The sites in their order, with those that cannot be told apart joined into one."""
    kept: dict[int, Site] = {}
    within_reach: list[int] = []
    for index, site in sorted(enumerate(sites), key=lambda pair: pair[1].square.real.low):
        left_edge = site.square.real.low
        within_reach = [i for i in within_reach if kept[i].square.real.high >= left_edge]
        for earlier in within_reach:
            if joined := _joined(kept[earlier], site):
                kept[earlier] = joined
                break
        else:
            kept[index] = site
            within_reach.append(index)
    return tuple(kept[index] for index in sorted(kept))


def _joined(first: Site, second: Site) -> Site | None:
    """A site whose squares hold the f-poles and roots of both, or None if they may differ."""
    if not _overlap(first.square, second.square):
        return None
    if first.operator != second.operator or first.count != second.count:
        return None
    multiplicity = first.multiplicity + second.multiplicity
    if first.exact is not None and second.exact is not None:
        return replace(first, multiplicity=multiplicity) if first.exact == second.exact else None
    square = _hull(first.square, second.square)
    is_narrow = square.radius <= _NARROW * max(abs(square.re), abs(square.im))
    if not is_narrow and first.square != second.square:
        return None
    roots = _joined_roots(first.roots, second.roots)
    if roots is None:
        return None
    bits = max(first.bits, second.bits)
    return Site(square, first.operator, first.count, bits, multiplicity, roots=roots)


def _joined_roots(
    first: tuple[Square, ...], second: tuple[Square, ...]
) -> tuple[Square, ...] | None:
    """The hull of each root and its partner; None unless they pair off."""
    if first == second:
        return first
    unpaired, hulls = list(second), []
    for root in first:
        partner = next((other for other in unpaired if _overlap(root, other)), None)
        if partner is None:
            return None
        unpaired.remove(partner)
        hulls.append(_hull(root, partner))
    return None if unpaired else tuple(hulls)


def _overlap(first: Square, second: Square) -> bool:
    reach = first.radius + second.radius
    return abs(first.im - second.im) <= reach and abs(first.re - second.re) <= reach


def _hull(first: Square, second: Square) -> Square:
    """The wider square, grown until it holds the other."""
    wide, other = (first, second) if first.radius >= second.radius else (second, first)
    offset = max(abs(wide.re - other.re), abs(wide.im - other.im))
    return wide._replace(radius=max(wide.radius, offset + other.radius))
