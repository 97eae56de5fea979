"""Systems and results to pickle, and what a user sees of them. Uses the public interface only."""

import numpy as np

import exactstab as es

A = [["0.2", "-0.5121"], [1, "-1.1"]]
PLANT = {"A": A, "B": [[1], [1]], "C": [["-0.824", 1]], "alpha": "0.84"}
SYSTEMS = {
    "forward": PLANT,
    "memory": PLANT | {"memory": 3, "h": "0.5"},
    "normalized": PLANT | {"memory": 4, "normalized": True},
    "backward": PLANT | {"scheme": "backward"},
    "backward-memory": PLANT | {"scheme": "backward", "memory": 2},
    "al-alaoui": PLANT | {"scheme": "al-alaoui", "weight": "1/7"},
    "al-alaoui-cfe": PLANT | {"scheme": "al-alaoui", "weight": "1/7", "cfe": 2},
    "tustin": PLANT | {"scheme": "tustin", "h": "0.1"},
    "tustin-cfe": PLANT | {"scheme": "tustin", "cfe": 2},
    "muir": PLANT | {"scheme": "tustin", "muir": 3},
    "continuous": PLANT | {"scheme": "continuous"},
    "rational": {"A": A, "scheme": "rational", "w_num": [2, -1], "w_den": [1, "0.5"]},
    "discrete": {"A": [[0, 1], [-1, 0]], "scheme": "discrete", "h": 3},
    "orders": {"A": A, "alpha": ["0.5", "0.8"], "memory": 2},
    "state-feedback": PLANT | {"K": [["0.1", 0]], "D": [[1]]},
    "radical": {"A": [["-2^0.77"]], "alpha": "0.77"},
    "complex": {"A": [["-0.8+0.1j", "sqrt(2)"], [0, "-0.5"]], "alpha": "0.5"},
    "tf": {"tf": "(s^0.5 + 1)/((s^0.5 + 1)*(s + sqrt(2)*s^0.5 + 2))"},
    "tf-loop": {"tf": "2/(s^1.5 + 1)", "feedback": True, "scheme": "tustin", "cfe": 2},
    "tf-in-z": {"tf": "1/(z - 0.5)"},
    "improper": {"tf": "s^2/(s + 1)"},
    "computed": {"A": np.array([[0.1 + 0.2, 1 / 3], [0, 0.5]]), "scheme": "discrete"},
}


def make_samples():
    """Fresh objects by name. Nothing has looked at them, so their lazy details are still to do."""
    systems = {name: es.system(**keys) for name, keys in SYSTEMS.items()}
    plant, finite = systems["forward"], systems["memory"]
    near = es.system(A=[["-2^0.77 + 1e-60"]], alpha="0.77")
    proved = {name: es.certify(system) for name, system in systems.items()}
    ranges = {
        over: es.stable_range(plant, over, within, digits=2)
        for over, within in (("alpha", None), ("h", None), ("memory", (1, 5)))
    }
    samples = {f"system {name}": system for name, system in systems.items()}
    samples |= {f"certify {name}": result for name, result in proved.items()}
    samples |= {f"check {name}": es.check(result.proof) for name, result in proved.items()}
    samples |= {f"range {over}": result for over, result in ranges.items()}
    return samples | {
        "certify undecided": es.certify(near, method="winding", max_bits=64),
        "check range": es.check(ranges["alpha"].proof, plant),
        "check margin": es.check(es.margin(finite).proof),
        "check zeros": es.check(es.zeros(plant).proof),
        "proof": proved["muir"].proof,
        "verdict": es.Verdict.MARGINAL,
        "margin": es.margin(finite),
        "zeros": es.zeros(plant),
        "zeros of a tf": es.zeros(systems["tf"]),
        "simulate": es.simulate(finite, 3),
        "simulate exactly": es.simulate(systems["normalized"], 3, arithmetic="exact"),
        "control": es.perfect_control(finite),
        "crosscheck": es.crosscheck(systems["discrete"]),
        "score": es.score([systems["discrete"]], lambda keys: "unstable"),
        "norm": es.norm_condition(finite),
        "real set": es.real_stable_set(plant),
        "map": es.stability_map(finite, ("h", [1, 2]), ("alpha", ["0.5"]), workers=1),
        "coefficients": es.coefficients("0.5", 3),
        "steady state": es.steady_state_error(finite),
        "input error": es.InputError("A: missing"),
        "rejection": es.ProofRejected("step 1: no"),
    }


def seen(sample):
    """The text and the data that a user gets from the sample. This works out its lazy details."""
    view = {"text": str(sample)}
    for method in ("to_dict", "to_json"):
        if hasattr(sample, method):
            view[method] = getattr(sample, method)()
    if getattr(sample, "proof", None):
        view["proof"] = sample.proof.to_json()
    return view
