"""Which of several parameters to cut. Nothing is proved here."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from math import isfinite

from exactstab.model.formulas.values import Box
from exactstab.prover.boxes.tests import KeepsOffZero
from exactstab.prover.boxes.tree import Branch, Tree
from exactstab.prover.circle.arcs import Arc
from exactstab.prover.families.spans import halves
from exactstab.prover.function.cells import Region

_MOST_TRIED = 8


def cut(tree: Tree, branch: Branch, whole: Box, linear_share: float) -> tuple[Branch, ...]:
    """Halve the box across the parameter that most blurs a pending cell.

    `linear_share` says how much the linear part of an enclosure counts beside its remainder. The
    linear part is exact, so it matters only where a border must be followed.
    """
    widths = {name: float(_width(branch.box[name]) / _width(whole[name])) for name in whole}
    scores = {name: 0.05 * width / max(widths.values()) for name, width in widths.items()}
    with suppress(StopIteration):
        pending = [(tree.tests[n], arc) for n, arc in branch.pending]
        pending = pending[len(pending) // 2 :] + pending
        test, arc = next((t, t.probe(arc)) for t, arc in pending if isinstance(t, KeepsOffZero))
        before = _blur(test, arc, branch.box, linear_share)
        slopes = test.tester.value.slopes if test.tester.value else {}
        ranked = sorted(
            widths, key=lambda n: (float(abs(slopes[n])) if n in slopes else 1e300, widths[n])
        )
        for name in ranked[-_MOST_TRIED:]:
            low, high = branch.box[name]
            narrower = {**branch.box, name: ((3 * low + high) / 4, (low + 3 * high) / 4)}
            after = _blur(test, arc, narrower, linear_share)
            if isfinite(after) and before > 0:
                scores[name] += max(1 - after / before, 0)
    # No parameter is left behind for good, whatever this one cell shows.
    allowed = [name for name in widths if widths[name] * 256 > max(widths.values())]
    name = max(allowed, key=scores.__getitem__)
    return branch.cut(name, halves(branch.box[name])[0][1])


def cut_widest(branch: Branch, whole: Box) -> tuple[Branch, ...]:
    """For boxes so large that one cell says nothing about which parameter matters."""
    name = max(whole, key=lambda each: _width(branch.box[each]) / _width(whole[each]))
    return branch.cut(name, halves(branch.box[name])[0][1])


def _width(span: tuple[Fraction, Fraction]) -> Fraction:
    return span[1] - span[0]


def _blur(test: KeepsOffZero, arc: Arc, box: Box, linear_share: float) -> float:
    tester = test.tester
    tester.on(arc, Region(box), test.terms[arc.end])
    if tester.value is None:
        return float(tester.spread)
    return float(tester.value.rest) + linear_share * float(tester.value.reach)
