"""The hull test: a part that is affine in each of some parameters is decided at their vertices.

Affine forms bound each product of two parameters by its modulus, which loses on a determinant.
Floating point proposes the direction. The sign at all vertices is decided in integers.
"""

from __future__ import annotations

from collections.abc import Hashable
from fractions import Fraction
from math import lcm
from typing import Any, TypeAlias

import numpy as np
from flint import acb, arb

from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.numbers import ONE, ZERO
from exactstab.model.formulas import ring
from exactstab.model.formulas.ring import S, Scalar, term
from exactstab.model.formulas.values import Box
from exactstab.prover.arithmetic.fixed import binary_size, floor_of
from exactstab.prover.circle.arcs import Arc
from exactstab.prover.function.affine import Form, TooWide
from exactstab.prover.function.cells import Cell, Region
from exactstab.prover.function.directions import Tester
from exactstab.prover.function.ends import End

Multiaffine: TypeAlias = dict[int, Any]
"""The coefficient of each product of variables from -1 to 1. Its key has a bit for each."""

_MOST_NAMES, _MOST_WORK = 48, 200_000
_WIDTH = 56
# What is left to the checker, whose enclosures round differently.
_SLACK, _ROOM = arb(17) / 16, 2**-30


def affine_names(value: Scalar) -> list[str]:
    """The parameters in which the formula is affine, if two of them are multiplied together."""
    products, others = [], set[str]()
    for monomial in ring.terms_of(value):
        plain = [(atom, e) for atom, e in monomial if atom.kind == "name" and e == 1]
        products.append({atom.argument for atom, _ in plain})
        others |= ring.names_of(term(dict(monomial.difference(plain))))
    names = set().union(*products) - others
    is_useful = len(names) <= _MOST_NAMES and any(len(each & names) > 1 for each in products)
    return sorted(names) if is_useful else []


class Hull:
    """The part as Σ g·c, where each c is a rational polynomial in the parameters `names`."""

    def __init__(self, tester: Tester, names: list[str]) -> None:
        self.tester, self.bits = tester, {name: 1 << k for k, name in enumerate(names)}
        self.parts: dict[Scalar, Multiaffine] = {}
        for monomial, number in ring.terms_of(tester.rows[0][0]).items():
            chosen = {p for p in monomial if p[0].kind == "name" and p[0].argument in self.bits}
            is_rational = isinstance(number, Fraction)
            factor = term(dict(monomial - chosen), ONE if is_rational else number)
            product = sum(self.bits[atom.argument] for atom, _ in chosen)
            self.parts.setdefault(factor, {})[product] = number if is_rational else ONE
        self._region: Region | None = None
        self._centred: list[tuple[Multiaffine, int]] = []
        self.work = 0
        """How many terms have been handled so far."""

    def hint(self, arc: Arc, region: Region, terms: int) -> tuple[Any, Scalar] | None:
        """The hint for the checker, and the part's order if the arc reaches an end."""
        evaluator = self.tester.evaluator
        cell, scale = Cell(evaluator, evaluator.place(arc), region), ZERO
        lead: Scalar = ZERO
        try:
            if arc.end:
                end = End(cell, terms)
                series = [end.series(factor) for factor in self.parts]
                lead = end.sorted_orders({order for each in series for order in each})[0]
                forms = [end.over(each, lead) for each in series]
            else:
                scale = self.tester.scaled_plan(float(arc.start.x + arc.stop.x) / 2)[1]
                forms = [cell.of(factor * term({S: -scale})) for factor in self.parts]
        except TooWide:
            return None
        if region is not self._region:
            self._region = region
            self._centred = [self._on(poly, region.box) for poly in self.parts.values()]
        direction = self._direction(forms)
        return direction and ({"hull": [*direction, exact_text(scale)]}, lead)

    def _on(self, poly: Multiaffine, box: Box) -> tuple[Multiaffine, int]:
        """In variables that run from -1 to 1 across the box, as integers over one denominator."""
        poly = dict(poly)
        for name, bit in self.bits.items():
            middle, half = sum(box[name]) / 2, (box[name][1] - box[name][0]) / 2
            for product in [product for product in poly if product & bit]:
                poly[product ^ bit] = poly.get(product ^ bit, 0) + poly[product] * middle
                poly[product] *= half
        denominator = lcm(*(number.denominator for number in poly.values()))
        return {product: int(n * denominator) for product, n in poly.items() if n}, denominator

    def _direction(self, forms: list[Form]) -> tuple[int, int] | None:
        """One along which the part is positive at all vertices."""
        lengths = [sum(map(abs, poly.values())) for poly, _ in self._centred]
        scaled = [form.scaled(1 / acb(den)) for form, (_, den) in zip(forms, self._centred)]
        size = sum(((abs(f.centre) + f.spread) * n for f, n in zip(scaled, lengths)), arb(0))
        if not (size.is_finite() and size > 0):
            return None
        unit = binary_size(size) - _WIDTH - max(lengths).bit_length()
        bits: dict[Hashable, int] = {}
        re, im, doubt = dict[int, int](), dict[int, int](), size * _ROOM
        for form, (poly, _), length in zip(scaled, self._centred, lengths):
            weights = {0: form.centre}
            for key, slope in form.slopes.items():
                weights[bits.setdefault(key, 1 << len(self.bits) + len(bits))] = slope
            for bit, weight in weights.items():
                u, v = floor_of(weight.mid(), unit)
                doubt += (weight.rad() + arb((2, unit))) * length
                for product, number in poly.items():
                    re[product | bit] = re.get(product | bit, 0) + u * number
                    im[product | bit] = im.get(product | bit, 0) + v * number
            doubt += form.rest * _SLACK * length
        self.work += len(re)
        least = floor_of(acb(doubt.upper()), unit)[0] + 1
        towards = _proposed(re, im, least)
        if towards is None:
            return None
        x, y = round(towards.real * 2**24), round(towards.imag * 2**24)
        along = {product: re[product] * x + im[product] * y for product in re}
        along[0] = along.get(0, 0) - least * (2**24 + 2)
        return (x, y) if self._is_positive(along) else None

    def _is_positive(self, whole: Multiaffine) -> bool:
        """Faces are split until the constant term outweighs the others. It gives up when dear."""
        faces, limit = [whole], self.work + _MOST_WORK
        while faces and self.work < limit:
            poly = faces.pop()
            self.work += len(poly)
            if 2 * poly.get(0, 0) > sum(map(abs, poly.values())):
                continue
            weights = _weights(poly)
            if not weights:
                return False
            worse = [bit for bit, weight in weights.items() if 2 * abs(poly.get(bit, 0)) >= weight]
            if worse:
                negative = sum(bit for bit in worse if poly.get(bit, 0) > 0)
                faces.append(_on_face(poly, sum(worse), negative))
            else:
                heaviest = max(weights, key=weights.__getitem__)
                faces += [_on_face(poly, heaviest, negative) for negative in (0, heaviest)]
        return not faces


def _weights(poly: Multiaffine) -> dict[int, int]:
    """For each variable, the sum of the moduli of the terms that hold it."""
    weights: dict[int, int] = {}
    for product, number in poly.items():
        size = abs(number)
        while product:
            bit = product & -product
            weights[bit] = weights.get(bit, 0) + size
            product ^= bit
    return weights


def _on_face(poly: Multiaffine, fixed: int, negative: int) -> Multiaffine:
    """With the variables in `fixed` at 1, but for those in `negative`, which are at -1."""
    face: Multiaffine = {}
    for product, number in poly.items():
        signed = -number if (product & negative).bit_count() & 1 else number
        face[product & ~fixed] = face.get(product & ~fixed, 0) + signed
    return face


def _proposed(re: Multiaffine, im: Multiaffine, least: int) -> complex | None:
    """Unproved: a direction along which the worst vertices that descent finds exceed `least`."""
    scale = max(least, *map(abs, re.values()), *map(abs, im.values()))
    numbers = np.array([complex(re[product] / scale, im[product] / scale) for product in re])
    count = max(re).bit_length()
    holds = np.array([[product >> k & 1 for product in re] for k in range(count)], dtype=float)
    found = [complex(re.get(0, 0) / scale, im.get(0, 0) / scale)]
    turns = np.exp(1j * np.linspace(-np.pi, np.pi, 1441))
    for _ in range(12):
        lows = (np.outer(found, turns.conj())).real.min(axis=0)
        towards, promised = complex(turns[lows.argmax()]), lows.max()
        if not promised > least / scale:
            return None
        terms = numbers.copy()
        for _ in range(4 * count):  # Turn the variable that lowers it most, while one does.
            gains = holds @ (terms * towards.conjugate()).real
            if not gains.max() > 0:
                break
            terms *= 1 - 2 * holds[gains.argmax()]
        found.append(complex(terms.sum()))
        reached = (found[-1] * towards.conjugate()).real
        if reached > max(least / scale, 0.7 * promised):
            return towards
    return None
