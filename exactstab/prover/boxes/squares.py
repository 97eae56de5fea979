"""A square on the unstable side that holds a root for every point of a box.

It bridges the places where further roots cross while the system is not stable anyway.
"""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from math import floor, log2, pi
from typing import Any

from flint import acb, arb

from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.numbers import to_fmpq
from exactstab.model.formulas import ring
from exactstab.model.formulas.ring import Atom
from exactstab.prover.arithmetic.balls import real_ball
from exactstab.prover.boxes.parts import middle_of
from exactstab.prover.boxes.tree import Branch, Tree
from exactstab.prover.counts.cuts import roots_in
from exactstab.prover.function.affine import Form, TooWide, added
from exactstab.prover.function.cells import Cell, Place, Region
from exactstab.prover.function.directions import Tester

_ALONG, _ACROSS = ("x",), ("y",)
_STEP = 2.0**-40
_SIDE = pi / 2
# Roots are looked for afresh at these depths of the tree, and in between only followed.
_SEARCH_DEPTHS = (1, 3, 6, 10, 15, 22)
_MOST_GUESSES = 3
_REAL_POINTS = ("-12", "12", "0", "-3", "3", "-1", "1")
"""Values of log σ at which signs are compared."""


class Squares:
    def __init__(self, tree: Tree) -> None:
        box = tree.region(tree.root).box
        self.evaluator = tree.evaluator
        self.testers = {
            number: Tester(part.rows, tree.evaluator, box)
            for number, part in enumerate(tree.parts)
            if part.value is not None
            and not any(atom.kind == "memory" for atom, _ in ring.all_powers(part.value))
        }
        self._starts: list[complex] = []
        self._real = {
            n: t.rows[0][0] for n, t in self.testers.items() if ring.is_real(t.rows[0][0])
        }
        self._roots = {n: roots_in(value) for n, value in self._real.items()}
        self._on_real_axis = {x: Place(Form(acb(to_fmpq(Fraction(x))))) for x in _REAL_POINTS}

    def real_leaf(self, branch: Branch, region: Region) -> list[Any]:
        """The outcome if a real part changes sign along the real σ > 0, or an empty list."""
        for number, value in self._real.items():
            if number in branch.one_signed or not self._has_positive_bases(number, region):
                continue
            found: dict[int, str] = {}
            for x, place in self._on_real_axis.items():
                sign = 0
                with suppress(TooWide):
                    form = Cell(self.evaluator, place, region).of(value)
                    sign = form.lies_towards(acb(1)) - form.lies_towards(acb(-1))
                found[sign] = x
                if 1 in found and -1 in found:
                    return ["real", number, found[1], found[-1]]
            if 0 not in found:
                branch.one_signed |= {number}
        return []

    def _has_positive_bases(self, number: int, region: Region) -> bool:
        """Whether all terms under the part's roots are positive, which keeps it real for σ > 0."""
        cell = Cell(self.evaluator, self._on_real_axis["0"], region)

        def is_positive(atom: Atom) -> bool:
            if atom.kind != "group":
                return atom.kind in ("s", "decay")
            return all(
                cell.of(coefficient).lies_towards(acb(1)) and all(is_positive(a) for a, _ in powers)
                for powers, coefficient in ring.by_varying(atom.argument).items()
            )

        with suppress(TooWide):
            return all(map(is_positive, self._roots[number]))
        return False

    def leaf(self, branch: Branch, region: Region) -> list[Any]:
        """The outcome for the box, or an empty list. Its halves inherit the roots that were met."""
        middle = Region(middle_of(region.box))
        roots = self._followed(branch.guesses, middle, 4)
        if branch.depth in _SEARCH_DEPTHS and not any(_room(root) > 0.02 for _, root in roots):
            starts = [(n, start) for n in self.testers for start in self._fresh_starts(branch)]
            roots += self._followed(starts, middle, 10)
        roots.sort(key=lambda root: -_room(root[1]))
        distinct = {(n, round(root.real, 3), round(root.imag, 3)): (n, root) for n, root in roots}
        branch.guesses = list(distinct.values())[:_MOST_GUESSES]
        self._starts = [root for _, root in branch.guesses] or self._starts
        for number, root in branch.guesses:
            if square := self._square(number, root, region):
                return ["root", number, *square]
        return []

    def _fresh_starts(self, branch: Branch) -> list[complex]:
        """Roots met on the last box, and points beside and below where the boundary is in doubt."""
        places = [float(arc.start.x + arc.stop.x) / 2 for _, arc in branch.pending if not arc.end]
        low, high = (min(places), max(places)) if places else (0.0, 0.0)
        beside = [complex(x, 1.35) for x in (low, high, low - 0.4, low - 0.8, low - 1.4, low - 2.2)]
        return [*self._starts, *beside, complex(low - 1, 0.01), complex(low - 5, 0.01)]

    def _followed(
        self, starts: list[tuple[int, complex]], middle: Region, steps: int
    ) -> list[tuple[int, complex]]:
        found = ((number, self._newton(number, start, middle, steps)) for number, start in starts)
        return [(number, root) for number, root in found if root is not None and _room(root) > 1e-4]

    def _newton(self, number: int, start: complex, middle: Region, steps: int) -> complex | None:
        plan, point = self.testers[number].scaled_plan(start.real)[0], start
        with suppress(TooWide, ArithmeticError, KeyError):
            for _ in range(steps):
                place = Place(Form.segment(acb(point), _ALONG, arb(_STEP)))
                form = Cell(self.evaluator, place, middle).form(plan)
                move = complex(form.centre / form.slopes[_ALONG]) * _STEP
                point -= move / max(abs(move), 1)
                if not _room(point) > -0.15:
                    return None
                if abs(move) < 1e-3:
                    return point
        return None

    def _square(self, number: int, root: complex, region: Region) -> list[str] | None:
        """Halve the square while it is its own size that spoils the test, and not the box's."""
        plan, order = self.testers[number].scaled_plan(root.real)
        radius = Fraction(2) ** floor(log2(min(_room(root) * 0.9, 0.25)))
        unit = radius / 64
        x, y = (round(Fraction(part) / unit) * unit for part in (root.real, root.imag))
        centre = acb(real_ball(x), real_ball(y))
        for _ in range(6):
            half = real_ball(radius)
            upwards = Form.segment(acb(0), _ACROSS, half).scaled(acb(0, 1))
            place = Place(added([Form.segment(centre, _ALONG, half), upwards]))
            with suppress(TooWide, KeyError):
                form = Cell(self.evaluator, place, region).form(plan)
                if all(_changes_sign(form, key) for key in (_ALONG, _ACROSS)):
                    return list(map(exact_text, (x, y, radius, order)))
                size = abs(form.slopes[_ALONG])
                if form.reach > 3.4 * size and form.rest < size:
                    return None
            radius /= 2
        return None


def _room(root: complex) -> float:
    return _SIDE - abs(root.imag)


def _changes_sign(form: Form, key: tuple[str]) -> bool:
    """Whether, seen along its slope, the form has opposite signs on two opposite sides."""
    slope = form.slopes[key]
    others = {other: each for other, each in form.slopes.items() if other != key}
    sides = (Form(slope + sign * form.centre, others, form.reach, form.rest) for sign in (1, -1))
    return all(side.lies_towards(slope) for side in sides)
