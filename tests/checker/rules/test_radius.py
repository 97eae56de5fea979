"""The side conditions of the rule for margins, and its bound by Neumann's series."""

import json
from itertools import product

import numpy as np
import pytest

import exactstab as es
from exactstab.checker.rules import radius as margins
from exactstab.prover.arithmetic.fixed import Fixed
from exactstab.prover.families.singular_values import holds_by_series
from tests.checker.support import document, rejects, rejects_change
from tests.support import EXAMPLE_6

JORDAN = {"A": "[-1.5 1e6; 0 -1.5]", "alpha": 1}


def margin(keys):
    return json.loads(es.margin(es.system(**keys)).proof.to_json())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"radius": "0.004"}, "may be under the radius"),
        ({"radius": "0"}, "not positive"),
        ({"radius": "1e-9999"}, "too small for the precision"),
        ({"upper": lambda arcs: arcs[1:]}, "do not reach"),
        ({"upper": lambda arcs: [[*arc[:2], 0] for arc in arcs]}, "may be near A"),
        ({"upper": lambda arcs: [[*arc[:2], 1024] for arc in arcs]}, "expected an integer"),
        ({"system": {"A": [["0.6", "-1.45"], ["1", "1j"]]}}, "lower half"),
        ({"system": {"h": "1e-3000"}}, "too large on an arc"),
    ],
)
def test_margin_side_conditions(change, message):
    rejects_change(margin(EXAMPLE_6), "margin", change, message)


def test_a_radius_needs_its_step_and_a_stable_system():
    proof = margin(EXAMPLE_6)
    rejects(proof | {"claim": proof["claim"] | {"radius": "0.004"}}, "no step shows that radius")
    rejects(document(EXAMPLE_6) | {"claim": proof["claim"]}, "no step shows that radius")
    unstable = document({"A": 1, "alpha": 0.5})
    rejects(unstable | {"claim": unstable["claim"] | {"radius": "0.1"}}, "not shown to be stable")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"radius": "2.51e-7"}, "the radius on an arc"),  # The true one is 2.5e-7.
        ({"upper": [["-inf", "0", "series"], ["0", "inf", "series"]]}, "series does not keep"),
        ({"upper": lambda arcs: [[*arc[:2], "Series"] for arc in arcs]}, "expected an integer"),
    ],
)
def test_series_side_conditions(change, message):
    rejects_change(margin(JORDAN), "margin", change, message)


def test_a_wrong_inverse_is_noticed(monkeypatch):
    proof, honest = margin(JORDAN), margins.approximate_inverse

    def halved(matrix, width):
        order, parts, scales = honest(matrix, width)
        return order, [[[x // 2 for x in row] for row in part] for part in parts], scales

    monkeypatch.setattr(margins, "approximate_inverse", halved)
    rejects(proof, "may be singular")


def accepted_by_checker(centre, spreads, least, scalar):
    parts = centre.re.tolist(), centre.im.tolist()
    try:
        needed = margins._needed_at_centre(parts, least, spreads, scalar)
    except es.ProofRejected:
        return False
    return margins._exceeds(parts, [needed**2] * len(spreads))


@pytest.mark.parametrize("accepted", [accepted_by_checker, holds_by_series])
@pytest.mark.parametrize("scalar", [True, False])
@pytest.mark.parametrize("seed", range(8))
def test_the_series_never_claims_more_than_a_search_over_the_diagonal_finds(seed, scalar, accepted):
    rng = np.random.default_rng(seed)
    triangle = np.triu(rng.normal(size=(3, 3)) * 30, 1) + np.diag(1 + 1j * rng.normal(size=3))
    rotation = np.linalg.qr(rng.normal(size=(3, 3)))[0] if seed % 2 else np.eye(3)
    centre = Fixed.rounded(rotation @ triangle @ rotation.T * 2**40)
    spread = 2**35 if scalar or not seed % 2 else 2**27
    phases = spread * np.exp(2j * np.pi * np.arange(12) / 12)
    diagonals = [[p] * 3 for p in phases] if scalar else product(phases, repeat=3)
    moved = [centre.floats() + np.diag(diagonal) for diagonal in diagonals]
    found = int(np.linalg.svd(moved)[1].min())
    assert not accepted(centre, [spread] * 3, found + 1, scalar)
    assert accepted(centre, [spread] * 3, found // 2, scalar)


def test_powers_cancel_only_where_all_states_share_the_operator():
    """Rotated, the block's square is small only while the two diagonal entries move together."""
    rotated = [["479999.5", "360000"], ["-640000", "-480000.5"]]
    keys = {"A": rotated, "alpha": "0.7", "scheme": "backward"}
    change = {"system": {"alpha": ["0.7", "0.7000000000000000000001"]}}
    rejects_change(margin(keys), "margin", change, "series does not keep")
