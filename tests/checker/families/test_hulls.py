"""The hull test: its sign at the vertices, and boxes that reach a singular member."""

from fractions import Fraction
from itertools import product
from math import prod
from random import Random

import pytest

from exactstab.checker.families import hulls
from exactstab.checker.formulas.cells import Evaluator, Region
from exactstab.checker.formulas.equation import Equation
from exactstab.checker.kernel.hints import ProofRejected
from exactstab.checker.kernel.interval import precision
from tests.checker.families.support import found_family
from tests.checker.support import rejects, step_of, verify

MAY_VANISH = "the hull of a cell may hold 0"
NEAR_0, INNER = (None, Fraction(-40)), (Fraction(-41), Fraction(-40))


def coupled():
    """The determinant of A is at least 1 - 0.81."""
    spans = {"a": [-2, -1], "b": ["-0.9", "0.9"], "c": ["-0.9", "0.9"], "d": [-2, -1]}
    A = [["a", "b"], ["c", "d"]]
    return found_family(A=A, alpha="0.8", scheme="continuous", parameters=spans)


def require_right_of_0(text, box, arc):
    system = {"characteristic": text, "scheme": "continuous"}
    box = {name: tuple(map(Fraction, span)) for name, span in box.items()}
    ((value, _),) = Equation(system, box).bottom
    with precision(64):
        hull = hulls.Hull(value, ["a", "b"], Evaluator())
        return hull.require_half_plane(arc, Region(box), {"hull": [3, 0, "0"]}, [2, 2])


def test_the_sign_is_that_of_the_worst_vertex():
    random = Random(1)
    for _ in range(200):
        poly = {random.randrange(1, 32): random.randint(-9, 9) for _ in range(8)}
        least = min(
            sum(
                n * prod(x for k, x in enumerate(vertex) if key >> k & 1) for key, n in poly.items()
            )
            for vertex in product((1, -1), repeat=5)
        )
        assert hulls.is_positive(poly | {0: 1 - least})
        assert not hulls.is_positive(poly | {0: -least})


@pytest.mark.parametrize("arc", [NEAR_0, INNER])
def test_a_vertex_at_0_is_not_rounded_away(arc):
    """On the boundary the real part is 1 + ab/3."""
    text = "(s + 1 + 1/3*a*b)"
    require_right_of_0(text, {"a": ("-2.999999", 1), "b": ("0.1", 1)}, arc)
    with pytest.raises(ProofRejected, match=MAY_VANISH):
        require_right_of_0(text, {"a": (-3, 1), "b": ("0.1", 1)}, arc)


@pytest.mark.parametrize("arc", [NEAR_0, INNER])
def test_a_name_that_is_not_affine_is_not_decided_at_its_ends(arc):
    """a² - 0.1b is positive at all four vertices, and negative at a = 0."""
    with pytest.raises(ProofRejected, match=MAY_VANISH):
        require_right_of_0("(s + a^2 - 0.1*b)", {"a": (-1, 1), "b": (1, 2)}, arc)


def test_the_order_at_an_end_is_the_lowest_of_the_terms():
    box = {"a": (1, 2), "b": (1, 2)}
    assert require_right_of_0("(s^2 + a*b*s^0.5)", box, NEAR_0) == (Fraction(1, 2),)


def test_a_box_that_reaches_a_singular_matrix_is_rejected():
    proof = coupled()
    verify(proof)
    for spans in (proof["system"]["parameters"], step_of(proof, "boxes")[0]["box"]):
        spans["b"] = spans["c"] = ["-0.9", "1"]
    rejects(proof, MAY_VANISH)


def test_a_hull_names_each_parameter_once():
    proof = coupled()
    step_of(proof, "boxes")[0]["parts"][0]["hull"].append("a")
    rejects(proof, "a hull names a parameter twice")
