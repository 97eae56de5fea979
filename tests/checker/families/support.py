"""Proofs about families: written out with the fewest hints, or found and then tampered with."""

import json
from functools import cache

import exactstab as es

PART = {"terms": [2, 2]}


def written(system, within, tree, /, **step):
    """A proof that the system is not stable for any k. A text is a continuous characteristic."""
    if isinstance(system, str):
        system = {"characteristic": system, "scheme": "continuous"}
    within = [str(end) for end in within]
    boxes = {"rule": "boxes", "goal": 0, "bits": 64, "box": {"k": within}, "parts": [PART]}
    return {
        "format": "exactstab-proof",
        "version": 2,
        "system": {"parameters": {"k": within[1]}} | system,
        "claim": {"over": "k", "within": within}
        | {"stable": [], "not_stable": [within], "undecided": []},
        "steps": [boxes | {"tree": tree} | step],
    }


def leaf(system, within, *entry, **step):
    """The same with one box."""
    return written(system, within, [[[], *entry]], **step)


def found_range(characteristic, within, **keys):
    system = es.system(characteristic=characteristic, parameters={"k": within[1]}, **keys)
    return json.loads(es.stable_range(system, "k", within, digits=2).proof.to_json())


@cache
def _margins_text(**keys):
    return es.margin(es.system(**keys), digits=2).proof.to_json()


def found_margins(**keys):
    return json.loads(_margins_text(**keys))


def found_family(**keys):
    return json.loads(es.robust(es.system(**keys)).proof.to_json())


def first_family(tf, cells):
    """The step for the gains below 1 alone, so the claim fails if all else passes."""
    proof = found_margins(tf="3/((s - 1)*(0.1s + 1)^2)", feedback=True)
    proof["system"]["tf"] = tf
    boxes = {"rule": "boxes", "goal": 2, "bits": 64, "box": {"[change]": ["0", "1"]}}
    proof["steps"][1:] = [boxes | {"parts": [PART], "tree": [[cells, "open"]]}]
    return proof
