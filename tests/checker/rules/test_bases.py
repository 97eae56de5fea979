"""For each side condition of `deflate` and `diagonalise`, a proof that fails on it."""

import json
from fractions import Fraction as F

import pytest

from tests.checker.support import document, rejects, rejects_change, verify
from tests.support import ROOT


def sample(name):
    return json.loads((ROOT / "tests/released/version-2" / f"{name}.json").read_text())


def with_corner(text):
    return {"system": {"A": lambda rows: [[text, *rows[0][1:]], *rows[1:]]}}


TWO_ORDERS = {"system": {"alpha": ["1"] * 11 + ["0.5"]}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"value": "1e-50"}, "no eigenvector"),
        (with_corner("-17"), "no eigenvector"),
        (with_corner("2^(1/2)"), "not rational"),
        ({"vectors": [["2"] * 12]}, "not 1 at its own state"),
        ({"vectors": [["0"] * 12]}, "not 1 at its own state"),
        ({"states": [0, 1], "vectors": [["1"] * 12] * 2}, "not 1 at its own state"),
        ({"states": [0, 0], "vectors": [["1"] * 12] * 2}, "not 1 at its own state"),
        ({"states": [0, 1]}, "another length"),
        ({"states": [], "vectors": []}, "another length"),
        ({"states": [-1]}, "expected an integer"),
        ({"vectors": [["1"] * 11]}, "another length"),
        (TWO_ORDERS, "orders differ"),
    ],
)
def test_deflate(change, message):
    rejects_change(sample("laplacian"), "deflate", change, message)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"scale": lambda scale: scale - 2}, "not near enough"),
        ({"scale": lambda scale: scale + 1}, "does not fit"),
        ({"X": lambda parts: [[[0] * 12] * 12] * 2}, "not near enough"),
        ({"Y": lambda parts: [parts[0][1:], parts[1]]}, "another length"),
        ({"Y": [[[2**2049] * 12] * 12] * 2}, "expected an integer"),
        ({"bits": 2}, "does not fit"),
        ({"discs": lambda discs: discs[::-1]}, "does not fit"),
        ({"discs": lambda discs: [[*d[:2], "1e-90", *d[3:]] for d in discs]}, "does not fit"),
        (with_corner("0.001"), "does not fit"),
        (TWO_ORDERS, "orders differ"),
    ],
)
def test_diagonalise(change, message):
    rejects_change(sample("jordan"), "diagonalise", change, message)


def by_hand(matrix, left, discs):
    """A proof for a stable 2 by 2 matrix, with X = 2^40·I and Y' = diag(left) / 2^40."""
    proof = document({"A": matrix, "scheme": "continuous", "alpha": 1})
    zero = [[0, 0], [0, 0]]
    step = {"rule": "diagonalise", "goal": 0, "bits": 64, "scale": 80, "discs": discs}
    step["X"] = [[[2**40, 0], [0, 2**40]], zero]
    step["Y"] = [[[int(left[0] * 2**40), 0], [0, int(left[1] * 2**40)]], zero]
    regions = [{"rule": "region", "goal": goal, "bits": 64, "outside": 0} for goal in (1, 2)]
    return proof | {"version": 2, "steps": [step, *regions]}


def test_the_entries_off_the_diagonal_count():
    """The eigenvalues are -15 ± √26, which is 0.099 from the diagonal."""
    matrix = "[-10 1; 1 -20]"
    verify(by_hand(matrix, (1, 1), [["-10", "0", "1.01"], ["-20", "0", "1.01"]]))
    rejects(by_hand(matrix, (1, 1), [["-10", "0", "0.09"], ["-20", "0", "0.09"]]), "does not fit")


def test_the_defect_of_the_inverse_counts():
    """G has -15 where the matrix has the eigenvalue -16."""
    matrix, left = "[-16 0; 0 -4]", (F(15, 16), 1)
    verify(by_hand(matrix, left, [["-15", "0", "1.01"], ["-4", "0", "1.01"]]))
    rejects(by_hand(matrix, left, [["-15", "0", "0.99"], ["-4", "0", "1.01"]]), "does not fit")
