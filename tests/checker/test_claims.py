"""A claim holds only if the steps prove that very claim, about a system that fits it."""

import pytest

from tests.checker.support import document, rejects, verify
from tests.support import EXAMPLE_6

# C adj(wI - A) B = w + 1/2, which is stable for the order 1/2 as it lies in (-√2, 0).
PLANT = {
    "A": [["0", "1"], ["0", "0"]],
    "B": [["0"], ["1"]],
    "C": [["0.5", "1"]],
    "alpha": "0.5",
    "scheme": "forward",
}
ISOLATE = {"rule": "isolate", "goal": 0, "bits": 64, "discs": [["-0.5", "0", "0.001"]]}
REGION = {"rule": "region", "goal": 1, "bits": 64, "outside": 0}
# With memory 1, w = z - 1/2, so the root is z = 0.
EXPAND = {"rule": "expand", "goal": 0}
IN_Z = [EXPAND, ISOLATE | {"goal": 1, "discs": [["0", "0", "0.001"]]}, REGION | {"goal": 2}]


def proof_of(keys, claim, steps):
    head = {"format": "exactstab-proof", "version": 1}
    return head | {"system": keys, "claim": claim, "steps": steps}


@pytest.mark.parametrize(
    "claim",
    [
        {"verdict": "unstable", "roots_outside": 0},
        {"verdict": "marginal", "roots_outside": 0},
        {"verdict": "stable", "roots_outside": 1},
        {"verdict": "stable", "roots_outside": False},
        {"verdict": "stable", "roots_outside": None},
        {"verdict": "stable"},
        {"verdict": "stable", "roots_outside": 0, "robust": True},
        [],
    ],
)
def test_a_changed_claim(claim):
    rejects(document(EXAMPLE_6) | {"claim": claim}, "claim")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"steps": [ISOLATE]}, "an f-zero is not placed"),
        ({"claim": {"phase": "nonminimum"}}, "the steps prove minimum phase"),
        ({"system": PLANT | {"C": [["0.5", "1"], ["1", "0"]]}}, "not square"),
    ],
)
def test_a_claim_about_the_phase(change, message):
    proof = proof_of(PLANT, {"phase": "minimum"}, [ISOLATE, REGION])
    verify(proof)
    rejects(proof | change, "claim", message)


@pytest.mark.parametrize(
    ("law", "change", "message"),
    [
        ("output", {"scheme": "backward"}, "not FFD or NFFD"),
        ("output", {"memory": None}, "not FFD or NFFD"),
        ("output", {"K": [["0", "0"]]}, "no such control law"),
        ("output", {"D": [["1"]]}, "D is not zero"),
        ("output", {"C": [["1", "0"]]}, "CB is singular"),
        ("state", {"B": [["1j"], ["1"]]}, "B is not real"),
        ("input", {}, "no such control law"),
    ],
)
def test_a_claim_about_a_control_law(law, change, message):
    plant = PLANT | {"memory": 1}
    claim = {"verdict": "stable", "roots_outside": 0, "law": "output"}
    verify(proof_of(plant, claim, IN_Z))
    changed = {key: value for key, value in (plant | change).items() if value is not None}
    rejects(proof_of(changed, claim | {"law": law}, IN_Z), "claim: ", message)
