"""f-poles and f-zeros as users see them: certain digits, a side, and a margin."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from exactstab.model.exact.digits import Bounds, certain, exact_text, round_down, round_up
from exactstab.model.exact.numbers import number_text
from exactstab.model.finding import Distance, Site, Square, Verdict
from exactstab.pickles import pickled_by_kind
from exactstab.report.text.blocks import Table
from exactstab.report.text.layout import shortened

_ROWS_SHOWN = 16


@pickled_by_kind
@dataclass(frozen=True)
class Point:
    """An f-pole or f-zero. `re` and `im` are decimals whose digits are all certain.

    It is a value of the operator of order `alpha`. Where `exact` is None, `multiplicity` counts
    all that the working precision does not tell apart.
    `side` is its own verdict. `exact` is its exact value where that is known. `margin` is its gap
    to the boundary in the terms of `measure`, as certain digits or, after ">=", a lower bound.
    """

    re: str
    im: str
    exact: str | None
    alpha: str
    multiplicity: int
    side: Verdict
    roots_outside: int | None
    margin: str | None
    measure: str | None
    _square: Square = field(repr=False)
    _margin: Distance | None = field(repr=False)

    def __complex__(self) -> complex:
        return complex(self._square)

    def to_dict(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}


def coordinates(square: Square, digits: int) -> tuple[str, str]:
    """Both coordinates, to the same decimal place."""
    scale = max(abs(square.re), abs(square.im)) + square.radius
    return certain(square.real, digits, scale), certain(square.imag, digits, scale)


def complex_text(square: Square, paired: bool = False, digits: int = 6) -> str:
    re, im = coordinates(square, digits)
    if not square.im:
        return re
    im = coordinates(square._replace(im=abs(square.im)), digits)[1]
    return f"{re} {'+/-' if paired else '-' if square.im < 0 else '+'} {im}i"


def _margin_text(margin: Distance) -> str:
    text = certain(margin.gap, 4)
    if margin.measure == "distance" or text.startswith("["):
        return ">=" + exact_text(round_down(margin.gap.low, 2))
    return text


def points_of(sites: Sequence[Site], margins: Sequence[Distance | None]) -> tuple[Point, ...]:
    points = []
    for site, margin in zip(sites, margins):
        square = site.square
        if isinstance(site.exact, Fraction):
            square = Square(site.exact, Fraction(0), Fraction(0))
        gap = None if margin is None else _margin_text(margin)
        points.append(
            Point(
                *coordinates(square, 17),
                exact=None if site.exact is None else number_text(site.exact),
                alpha=exact_text(site.operator.alpha),
                multiplicity=site.multiplicity,
                side=site.count.verdict,
                roots_outside=site.count.roots_outside,
                margin="0" if site.count.verdict is Verdict.MARGINAL else gap,
                measure=None if margin is None else margin.measure,
                _square=square,
                _margin=margin,
            )
        )
    return tuple(points)


def _comparison(point: Point) -> str:
    margin = point._margin
    if margin is None:
        return "exactly on the boundary" * (point.side is Verdict.MARGINAL)
    if margin.value is None or margin.limit is None:
        return "distance to the contour"
    name = "max |z|" if margin.measure == "radius" else margin.measure
    # An angle of 0 has no leading digit of its own, so it takes the limit's.
    scale = margin.limit.high if margin.value.low <= 0 else None
    value, limit = certain(margin.value, scale=scale), _limit_text(margin.limit)
    relation = "<" if margin.value.low < margin.limit.low else ">"
    if value == limit or (limit == "1" and float(value.strip("[]").split(",")[0]) == 1):
        return f"{name} just {'under' if relation == '<' else 'over'} {limit}"
    return f"{name} {value} {relation} {limit}"


def _limit_text(limit: Bounds) -> str:
    return "1" if limit.low == limit.high == 1 else certain(limit)


def points_table(points: Sequence[Point], title: str, order: Fraction | None) -> Table:
    """One row for each point or conjugate pair; of many, those that are unstable or closest.

    A point's order is shown where it is not `order`.
    """
    squares = {(point._square, point.multiplicity, point.alpha) for point in points}
    rows = []
    for point in points:
        paired = (point._square.mirrored(), point.multiplicity, point.alpha) in squares
        if paired and point._square.im < 0:
            continue
        name = complex_text(point._square, paired)
        if point.exact is not None and len(point.exact) <= 9 and not (paired and point._square.im):
            name = point.exact
        name += f" (x{point.multiplicity})" * (point.multiplicity > 1)
        if order is None or point.alpha != exact_text(order):
            name += f" at order {shortened(point.alpha, 20)}"
        rows.append((point, [name, point.side, point.margin or "", _comparison(point)]))
    hidden = len(rows) - _ROWS_SHOWN
    if hidden > 0:
        rows.sort(key=lambda row: _urgency(row[0]))
    shown = [[title, "side", "margin", "measured as"]] + [r for _, r in rows[:_ROWS_SHOWN]]
    return Table(shown, f"... and {hidden} more rows; --json lists them all" * (hidden > 0))


def _urgency(point: Point) -> tuple[bool, Fraction]:
    gap = point._margin.gap.low if point._margin else Fraction(0)
    return point.side is Verdict.STABLE, gap


def radius_text(radius: Bounds) -> str:
    """A spectral radius, with enough digits to show which side of 1 it is on."""
    text = certain(radius, 7)
    if radius.low <= 1 <= radius.high or max(abs(end - 1) for end in radius) > Fraction(1, 10**5):
        return text
    low, high = sorted(abs(end - 1) for end in radius)
    gap = certain(Bounds(low, high), 3)
    gap = (
        f"[{exact_text(round_down(low, 1))}, {exact_text(round_up(high, 1))}]"
        if "[" in gap
        else gap
    )
    return f"1 {'+' if radius.low > 1 else '-'} {gap}"
