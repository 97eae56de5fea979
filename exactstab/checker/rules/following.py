"""The rule that winds det(W(z) - A) with one inverse for each arc, where only W varies."""

from fractions import Fraction
from math import isqrt
from operator import mul
from typing import Any, NamedTuple

from exactstab.checker.goals import Count, MatrixGoal
from exactstab.checker.kernel.centred import WIDTH, Centred, centred
from exactstab.checker.kernel.elementary import log, pi
from exactstab.checker.kernel.hints import require
from exactstab.checker.kernel.interval import Box, Interval, real
from exactstab.checker.kernel.matrices import Matrix, fixed, size_of
from exactstab.checker.operators.arcs import Arc
from exactstab.checker.operators.base import Operator
from exactstab.checker.rules.determinants import Deflated


class _Path(NamedTuple):
    """Boxes that hold w at an arc's ends. On the arc, w is within `reach` of its chord's middle.

    Without a `reach`, both boxes are one that holds w on all of the arc.
    """

    start: Box
    stop: Box
    reach: Interval | None


def _path(operator: Operator, arc: Arc) -> _Path:
    require(operator.is_whole(arc), "more than the diagonal varies on an arc")
    start, stop = arc
    if start is None or stop is None:
        whole = operator.enclose(arc)[0]
        return _Path(whole, whole, None)
    return _Path(operator.at(start), operator.at(stop), operator.reach(start, stop))


class _Followed(Deflated):
    """Arcs with the hint 0 are followed from end to end. The others are as in `determinant`."""

    def __init__(self, goal: MatrixGoal, nulls: Any) -> None:
        super().__init__(goal, nulls)
        self.size = max(map(size_of, self.negated))
        self._fixed: dict[tuple[int, bool], list[Matrix]] = {}

    def ends(self, arc: Arc, mirrored: bool, hint: Any) -> tuple[Fraction, Fraction]:
        if type(hint) is not int or hint:
            return super().ends(arc, mirrored, hint)
        paths = [_path(operator, arc) for operator in self.operators]
        middles = [(path.start + path.stop) / 2 for path in paths]
        exp = max(self.size, size_of(middles)) - WIDTH
        re, im, radii = fixed(middles, exp)
        for i, path in enumerate(paths):
            if path.reach is not None:
                radii[i] += path.reach.at(exp)[1]
        centre = self._inverted(re, im, exp, mirrored)
        # From here on, everything is in units of 2^(exp + WIDTH), which keeps angles.
        remainder = _remainder(centre, radii)
        starts, stops = [path.start for path in paths], [path.stop for path in paths]
        first, last = (
            _angle_at(centre, fixed(boxes, exp), (re, im), remainder) for boxes in (starts, stops)
        )
        return first, last

    def _inverted(self, re: list[int], im: list[int], exp: int, mirrored: bool) -> Centred:
        """About diag(re + i·im) - A, in units of 2^exp."""
        if (exp, mirrored) not in self._fixed:
            rows = [fixed(row, exp) for row in (self.mirror if mirrored else self.negated)]
            self._fixed[exp, mirrored] = [list(part) for part in zip(*rows)]
        negated_re, negated_im, radii = self._fixed[exp, mirrored]
        doubt = len(radii) * max(map(max, radii))
        return centred((_plus_diagonal(negated_re, re), _plus_diagonal(negated_im, im)), doubt)


def _plus_diagonal(matrix: Matrix, diagonal: list[int]) -> Matrix:
    return [[*row[:i], row[i] + diagonal[i], *row[i + 1 :]] for i, row in enumerate(matrix)]


def _remainder(centre: Centred, radii: list[int]) -> Interval:
    """A bound on |log det(I + E) - tr E| for E = M⁻¹·diag(δ), wherever |δ_i| ≤ r_i.

    The squared moduli of the eigenvalues of E sum to at most e² = Σ |M⁻¹_ij|² r_i r_j.
    """
    squares = ([a * a + b * b for a, b in zip(*rows)] for rows in zip(*centre.inverse))
    total = sum(radius * sum(map(mul, row, radii)) for radius, row in zip(radii, squares))
    norm = ((isqrt(total) + 1) * centre.unit + centre.error * max(radii)) / (1 << WIDTH)
    require(norm < 1, "the determinant may vanish on an arc")
    return -log(1 - norm) - norm


def _angle_at(
    centre: Centred,
    end: tuple[list[int], list[int], list[int]],
    middle: tuple[list[int], list[int]],
    remainder: Interval,
) -> Fraction:
    """arg det M + Im tr E at an end of the arc, in half turns and to under a quarter turn."""
    trace = slipped = length = 0
    for i, (re, im, radius) in enumerate(zip(*end)):
        a, b = centre.inverse[0][i][i], centre.inverse[1][i][i]
        x, y = re - middle[0][i], im - middle[1][i]
        trace += a * y + b * x
        slipped += (isqrt(a * a + b * b) + 1) * radius
        length += (abs(x) + abs(y) + radius) ** 2
    doubt = (slipped * centre.unit + centre.error * (isqrt(length) + 1)) / (1 << WIDTH)
    # 1.55 leaves room under π/2 for the 0.01 of `centred`, and for rounding to 2^-10 half turns.
    require(remainder + doubt < Fraction(155, 100), "the determinant may turn too far on an arc")
    change = (real(trace * centre.unit / (1 << WIDTH)) / pi()).at(-10)[0]
    return centre.angle + Fraction(change, 1024)


def follow(goal: MatrixGoal, nulls: Any, upper: Any, lower: Any = None) -> Count:
    return _Followed(goal, nulls).count(upper, lower)
