"""Reasons why a part has a root that is not stable, for every point of a box."""

from typing import Any

from exactstab.checker.families.parts import Part
from exactstab.checker.families.tests import Tests
from exactstab.checker.formulas import ring
from exactstab.checker.formulas.affine import Form, added
from exactstab.checker.formulas.cells import Cell, Place, Region
from exactstab.checker.formulas.ring import Q, S, Scalar
from exactstab.checker.kernel.elementary import pi
from exactstab.checker.kernel.hints import rational, require
from exactstab.checker.kernel.interval import Box
from exactstab.checker.rules.functions import half_plane, polynomial_in, require_chain

_ALONG, _ACROSS = ("x",), ("y",)


def root(tests: Tests, part: Part, region: Region, *square: Any) -> None:
    """Poincaré and Miranda: a zero lies in a square of log σ if F has each sign on two sides.

    The two slopes are then not parallel, or else each would be longer than the other.
    """
    x, y, radius, order = map(rational, square)
    require(radius > 0 and pi() / 2 > abs(y) + radius, "the square leaves the unstable side")
    upwards = Form.segment(Box(0), _ACROSS, radius) * Form.of(Box(0, 1))
    place = Place(added([Form.segment(Box(x, y), _ALONG, radius), upwards]), None)
    form = Cell(tests.evaluator, place, region).of(part.value * ring.term({S: -order}))
    for key in (_ALONG, _ACROSS):
        # The form on the side where this coordinate is 1, and less that where it is -1.
        slope_x, slope_y = form.slopes[key]
        others = {other: slope for other, slope in form.slopes.items() if other != key}
        for sign in (1, -1):
            re, im = slope_x + sign * form.re, slope_y + sign * form.im
            side = Form(re, im, others, form.reach, form.rest, form.exp)
            require(side.lies_towards(slope_x, slope_y), "the square is not shown to hold a root")


def real(tests: Tests, part: Part, region: Region, positive: Any, negative: Any) -> None:
    """A real function with opposite signs at two real σ > 0 has a root between them."""
    require(ring.is_real(part.value), "the part is not real")
    constants = tests.evaluator.cell((None, None), region)
    for atom in ring.roots_in(part.value):
        require(_is_positive(atom.argument, constants), "the base of a root may be negative")
    for x, sign in ((positive, 1), (negative, -1)):
        place = Place(Form.of(Box(rational(x))), None)
        has_sign = Cell(tests.evaluator, place, region).of(part.value).lies_towards(sign, 0)
        require(has_sign, "the part is not shown to change sign")


def _is_positive(value: Scalar, constants: Cell) -> bool:
    """For all real σ > 0, as every factor of every term is."""
    return all(
        constants.of(coefficient).lies_towards(1, 0)
        and all(
            _is_positive(atom.argument, constants)
            if atom.kind == "group"
            else atom.kind in ("s", "decay")
            for atom, _ in monomial
        )
        for monomial, coefficient in ring.classes(value, lambda atom: atom.varies).items()
    )


def chain(tests: Tests, part: Part, region: Region, start: Any, terms: Any) -> None:
    require_chain(part.value, start, terms, region)


def end(tests: Tests, part: Part, region: Region, start: Any, stop: Any, terms: Any) -> None:
    """The part vanishes at z = 1 or z = -1, as all its orders there are positive."""
    arc = None if start is None else rational(start), None if stop is None else rational(stop)
    require(tests.is_on_boundary(arc), "that end is no point of the boundary")
    there = tests.end(arc, region, terms)
    vanishes = all(there.bounds(order)[0] > 0 for order in there.series(part.value))
    require(vanishes, "the part is not shown to vanish at that end")


def symmetric(tests: Tests, part: Part, region: Region) -> None:
    """A real polynomial whose roots come in pairs σ and -σ, and which has some."""
    is_in_q = tests.whole.is_bounded
    parts = polynomial_in(part.value, Q if is_in_q else S)
    degree = max(parts)
    if is_in_q:
        mirrored = {degree - k: coefficient for k, coefficient in parts.items()}
    else:
        mirrored = {k: coefficient * (-1) ** k for k, coefficient in parts.items()}
    negated = {k: coefficient * -1 for k, coefficient in mirrored.items()}
    require(degree and parts in (mirrored, negated), "the polynomial is not symmetric")
    half_plane(tests.evaluator.cell((None, None), region).of(parts[degree]))


REASONS: dict[str, Any] = {
    "root": root,
    "real": real,
    "chain": chain,
    "end": end,
    "symmetric": symmetric,
}
