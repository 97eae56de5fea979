"""Proofs as documents to tamper with."""

import json

import pytest

import exactstab as es
from exactstab.checker import check_text


def document(keys, **options):
    return json.loads(es.certify(es.system(**keys), **options).proof.to_json())


def verify(proof):
    return check_text(json.dumps(proof).encode())


def step_of(proof, rule):
    """The first step with this rule, and its number."""
    return next((step, n) for n, step in enumerate(proof["steps"], 1) if step["rule"] == rule)


def rejects(proof, *parts):
    with pytest.raises(es.ProofRejected) as caught:
        verify(proof)
    for part in parts:
        assert part in str(caught.value)


def rejects_change(proof, rule, change, message):
    """The proof holds, but not once the first `rule` step and the system are changed.

    `change` gives new values for the step's keys, or under "system" for the system's. A function
    maps the old value to the new one, and None removes the key.
    """
    verify(proof)
    step, number = step_of(proof, rule)
    change = dict(change)
    for target, values in ((proof["system"], change.pop("system", {})), (step, change)):
        for key, value in values.items():
            if value is None:
                del target[key]
            else:
                target[key] = value(target[key]) if callable(value) else value
    rejects(proof, f"step {number} (", message)
