import json
from fractions import Fraction as F

import numpy as np
import pytest

import exactstab as es
from tests.checker.support import rejects
from tests.support import ROOT

PLANT = ROOT / "examples/plant.toml"


@pytest.mark.parametrize(
    ("c", "memory", "normalized", "verdict"),
    [
        ("-0.823", 20, False, "stable"),
        ("-0.823", 100, True, "stable"),
        ("-0.824", 20, False, "unstable"),
        ("-0.824", 20, True, "stable"),
        ("-0.824", 50, True, "stable"),
        ("-0.824", 100, True, "unstable"),
    ],
)
def test_example_5_under_the_output_law(c, memory, normalized, verdict):
    result = es.perfect_control(es.load(PLANT, C=[c, 1], memory=memory, normalized=normalized))
    assert (result.verdict, result.control_verdict) == (verdict, verdict)
    assert es.check(result.proof).claim["law"] == "output"
    run = result.simulate(3000)
    assert run.y[1:] == pytest.approx(1, abs=1e-6)
    swing = np.abs(np.diff(run.u[:, 0]))
    assert (swing[-1] > swing[1000]) == (verdict == "unstable")


@pytest.mark.parametrize("B", [[[1], [1]], [[1], [0.2]], [[1, 2], [1, 2]], [[1, 0], [0, 1]]])
def test_the_state_law_agrees_with_the_closed_loops_companion_matrix(B):
    result = es.perfect_control(es.load(PLANT, B=B, memory=3, h=4), "state")
    es.check(result.proof)
    assert np.array(result.gain, dtype=float) == pytest.approx(np.linalg.pinv(B))
    weights, scaled = es.coefficients("0.84", 3).P, np.array([[0.2, -0.5121], [1, -1.1]]) * 4**0.84
    free = np.hstack([scaled * (j == 1) - float(weights[j]) * np.eye(2) for j in (1, 2, 3)])
    loop = np.vstack([(np.eye(2) - B @ np.linalg.pinv(B)) @ free, np.eye(4, 6)])
    assert result.roots_outside == (np.abs(np.linalg.eigvals(loop)) > 1).sum()
    assert "state law" in es.explain(result.proof)


def test_a_bad_mode_that_the_law_never_sees():
    plant = es.system(A="[-0.5 0; 0 1]", B=[1, 0], C=[1, 0], alpha=0.5, memory=5)
    result = es.perfect_control(plant)
    assert (result.verdict, result.control_verdict) == ("unstable", "stable")
    assert list(result.simulate(4, F(1, 3), arithmetic="exact").y[1:, 0]) == [F(1, 3)] * 4


@pytest.mark.parametrize(
    ("change", "refusal", "rejection"),
    [
        ({"memory": None}, "with a memory", "not FFD or NFFD"),
        ({"C": [["1", "-1"]]}, "CB is singular", "CB is singular"),
        ({"D": [["1"]]}, "D = 0", "D is not zero"),
        ({"K": [["1", "1"]]}, "remove the state feedback", "no such control law"),
    ],
)
def test_plants_without_the_law(change, refusal, rejection):
    with pytest.raises(es.InputError, match=refusal):
        es.perfect_control(es.load(PLANT, **{"memory": 20} | change))
    proof = json.loads(es.perfect_control(es.load(PLANT, memory=20)).proof.to_json())
    system = {key: value for key, value in (proof["system"] | change).items() if value}
    rejects(proof | {"system": system}, rejection)


def test_a_changed_law_is_rejected():
    proof = json.loads(es.perfect_control(es.load(PLANT, memory=20)).proof.to_json())
    state = proof | {"claim": proof["claim"] | {"law": "state"}}
    rejects(state, "step 1")
    rejects(state | {"system": proof["system"] | {"B": [["1"], ["1j"]]}}, "B is not real")
    rejects(proof | {"claim": proof["claim"] | {"law": "best"}}, "no such control law")


def test_steady_state_error():
    scalar = {"A": "-0.5", "B": 2, "C": 3, "alpha": "0.5", "memory": 2}
    assert es.steady_state_error(es.system(**scalar), u=5) == [30 / (F(3, 8) + F(1, 2)) - 60]
    (irrational,) = es.steady_state_error(
        es.system(**scalar | {"alpha": "0.77", "h": 2, "memory": 1})
    )
    assert float(irrational) == pytest.approx(6 / (0.23 / 2**0.77 + 0.5) - 12)
    assert es.steady_state_error(es.load(PLANT, memory=10**12, normalized=True)) == [0]
    with pytest.raises(es.InputError, match="A: is singular"):
        es.steady_state_error(es.system(**scalar | {"A": 0}))
