"""No mutant of a valid proof gets a false claim accepted, or gets anything but a rejection."""

import copy
import random

import pytest

import exactstab as es
from tests.checker.support import document, verify
from tests.support import EXAMPLE_6

# Each group holds neighbours with different answers, which are known from the papers or by hand.
GROUPS = [
    [(EXAMPLE_6, 0, False), (EXAMPLE_6 | {"alpha": "0.78"}, 2, False)],
    [(EXAMPLE_6 | {"memory": 7}, 0, False), (EXAMPLE_6 | {"memory": 8}, 2, False)],
    [
        ({"A": [["0.5"]], "alpha": "0.1", "memory": 526}, 0, False),
        ({"A": [["0.5"]], "alpha": "0.1", "memory": 527}, 1, False),
    ],
    [
        ({"A": [["0", "-1"], ["1", "0"]], "alpha": "0.5"}, 0, True),
        ({"A": [["0", "-1.001"], ["1", "0"]], "alpha": "0.5"}, 2, False),
        ({"A": [["0", "-0.999"], ["1", "0"]], "alpha": "0.5"}, 0, False),
    ],
    [
        (
            {"A": [["-1", "3"], ["0", "0"]], "alpha": "0.4", "memory": 2, "normalized": True},
            0,
            True,
        ),
        (
            {"A": [["-1", "3"], ["0", "0.01"]], "alpha": "0.4", "memory": 2, "normalized": True},
            1,
            False,
        ),
    ],
]
JUNK = [
    None,
    True,
    0,
    1,
    -1,
    2,
    10**9,
    "0",
    "1",
    "-1",
    "0.5",
    "1e-99",
    "1e99",
    "inf",
    "",
    [],
    {},
    [[]],
]


def places(node):
    """(container, key) for everything below `node`."""
    keys = node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    for key in keys:
        yield node, key
        yield from places(node[key])


def mutate(rng, steps):
    if not steps:
        return
    spots = list(places(steps))
    (container, key), (other, other_key) = rng.choice(spots), rng.choice(spots)
    choice = rng.randrange(4)
    if choice == 0:
        del container[key]
    elif choice == 1 and isinstance(container, list):
        container.insert(key, copy.deepcopy(container[key]))
    else:
        container[key] = copy.deepcopy(rng.choice(JUNK) if choice == 2 else other[other_key])


def claim(outside, on_boundary):
    verdict = "unstable" if outside else "marginal" if on_boundary else "stable"
    return {"verdict": verdict, "roots_outside": outside}


@pytest.mark.parametrize("seed", range(2 * len(GROUPS)))
def test_no_false_claim_survives(seed):
    rng, group = random.Random(seed), GROUPS[seed // 2]
    proofs = [document(keys, method=("auto", "winding")[seed % 2]) for keys, *_ in group]
    truths = [claim(*answer) for _, *answer in group]
    assert [verify(proof).claim for proof in proofs] == truths
    for _ in range(60):
        index = rng.randrange(len(group))
        mutant = copy.deepcopy(proofs[index] | {"steps": rng.choice(proofs)["steps"]})
        false = [
            c for c in (claim(0, 0), claim(0, 1), claim(1, 0), claim(2, 0)) if c != truths[index]
        ]
        mutant["claim"] = rng.choice(false + [c for c in truths if c in false] * 3)
        for _ in range(rng.randint(0, 2)):
            mutate(rng, mutant["steps"])
        with pytest.raises(es.ProofRejected):
            verify(mutant)
