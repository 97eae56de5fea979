"""The test of a matrix by a positive vector."""

from fractions import Fraction

import pytest

from exactstab.checker.families.matrices import RegularityTester
from exactstab.checker.formulas.affine import Form
from exactstab.checker.formulas.cells import Evaluator
from exactstab.checker.kernel.hints import ProofRejected
from exactstab.checker.kernel.interval import Box, precision
from tests.checker.families.support import found_family
from tests.checker.support import rejects, step_of, verify

SINGULAR = "a matrix of a cell may be singular"


def require_regular(entries, vector):
    """Each entry is (centre, radius)."""
    with precision(64):
        forms = [
            [Form.segment(Box(c), (i, j), Fraction(r)) for j, (c, r) in enumerate(row)]
            for i, row in enumerate(entries)
        ]
        RegularityTester([], Evaluator(), [2, 2]).turns(forms, {"width": 40, "vector": vector})


@pytest.mark.parametrize("order", [1, -1])
def test_the_vector_weighs_the_radii(order):
    """[[1, b], [c, 1]] is singular where bc = 1, whichever row comes first."""

    def rows(radius):
        return [[(1, 0), (0, 10)], [(0, radius), (1, 0)]][::order]

    require_regular(rows("0.099"), [1005, 100])
    for radius, vector in (("0.099", [1, 1]), ("0.1", [10, 1]), ("0.1", [1005, 100])):
        with pytest.raises(ProofRejected, match=SINGULAR):
            require_regular(rows(radius), vector)


@pytest.mark.parametrize("vector", [[0, 0], [1, -1], [1]])
def test_the_vector_is_positive_in_every_state(vector):
    with pytest.raises(ProofRejected):
        require_regular([[(1, 0), (0, 0)], [(0, 0), (1, 2)]], vector)


def test_a_box_that_reaches_a_singular_matrix_is_rejected():
    """Each row adds up to 8k - 1, so the matrix is singular at k = 1/8."""
    A = [["-1" if i == j else "k" for j in range(9)] for i in range(9)]
    proof = found_family(A=A, alpha="0.8", scheme="continuous", parameters={"k": [0, "0.1"]})
    verify(proof)
    for spans in (proof["system"]["parameters"], step_of(proof, "boxes")[0]["box"]):
        spans["k"] = ["0", "0.125"]
    rejects(proof, SINGULAR)
