import json
import random
from fractions import Fraction as F

import mpmath as mp
import numpy as np
import pytest

import exactstab as es
from tests.support import EXAMPLE_6, ROOT, decimal, operator_at, random_matrix, random_operator


def stable_system(seed):
    rng = random.Random(seed)
    while True:
        keys = random_operator(rng) | {"A": random_matrix(rng, 2, 0.5)}
        keys["A"][0][0] -= F(1, 2)
        if seed % 2:
            keys["alpha"] = [decimal(rng, 0.2, 1.5) for _ in range(2)]
        if es.certify(es.system(**keys)).verdict == "stable":
            return keys


def least_singular_value(keys):
    """By sampling with NumPy, and zooming in on the best sample."""
    orders = np.broadcast_to(np.array(keys["alpha"], dtype=object), 2)

    def at(x):
        z = mp.expj(2 * mp.atan(mp.exp(x)))
        values = [complex(operator_at(keys | {"alpha": order}, z)) for order in orders]
        return np.linalg.svd(np.diag(values) - np.array(keys["A"], dtype=float))[1][-1]

    with mp.workdps(30):
        best = min([-60, -20, *np.linspace(-8, 6, 57)], key=at)
        return min(map(at, best + np.linspace(-0.25, 0.25, 21)))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_the_radius_is_tight_and_perturbations_within_it_are_stable(seed):
    keys, rng = stable_system(seed), np.random.default_rng(seed)
    result = es.margin(es.system(**keys))
    assert F(es.check(result.proof).claim["radius"]) == result.radius
    assert 0.9 <= result.radius / least_singular_value(keys) <= 1
    for _ in range(4):
        noise = rng.normal(size=(2, 2)) + 1j * rng.normal(size=(2, 2)) * (seed % 3 == 0)
        moved = np.array(keys["A"], dtype=float) + noise * 0.999 * float(
            result.radius
        ) / np.linalg.norm(noise, 2)
        assert es.certify(es.system(**keys | {"A": moved})).verdict == "stable"


@pytest.mark.parametrize(
    ("keys", "distance"),
    [
        ({"A": "0.25j", "scheme": "discrete"}, F(3, 4)),
        ({"A": "-3", "alpha": 1, "scheme": "continuous"}, F(3)),
        ({"A": "-1 + 1e-30", "scheme": "discrete"}, F(1, 10**30)),
        ({"A": "[-1e-20 0; 0 -1]", "alpha": "1.5"}, F(7071, 10**24)),  # |λ| sin(π/4)
    ],
)
def test_known_distances(keys, distance):
    result = es.margin(es.system(**keys))
    assert F(9, 10) * distance <= result.radius <= distance
    es.check(result.proof)


@pytest.mark.slow
@pytest.mark.parametrize("coupling", [10**3, 10**8, 10**15])
@pytest.mark.parametrize("turn", [(1, 0), (F(3, 5), F(4, 5))], ids=["triangular", "rotated"])
def test_a_jordan_block_needs_few_arcs(coupling, turn):
    """At the distance d from its eigenvalue, the least singular value is d²/b(1 - O(d²/b²))."""
    rotation = np.array([turn, (-turn[1], turn[0])], dtype=object)
    A = rotation @ np.array([[F(-1, 2), coupling], [0, F(-1, 2)]]) @ rotation.T
    result = es.margin(es.system(A=A, scheme="discrete"), max_arcs=200)
    assert F(9, 10) <= result.radius * 4 * coupling < 1
    es.check(result.proof)


@pytest.mark.parametrize(
    "keys",
    [
        {"A": [[0, 1], [-(10**4), -20]], "alpha": 1, "scheme": "continuous"},
        {"A": [[-0.5, 10**6], [1e-8, -0.5]], "alpha": [0.7, 0.4]},
        {"A": [[-0.5, 10**5], [0, -0.2]], "alpha": 0.7, "memory": 9, "normalized": True},
    ],
    ids=["spring", "orders", "nffd"],
)
def test_badly_scaled_states_need_few_arcs(keys):
    result = es.margin(es.system(**keys), max_arcs=300)
    assert 0.9 <= result.radius / least_singular_value(keys) <= 1
    assert "Neumann" in es.explain(result.proof)


@pytest.mark.parametrize("entry", ["-1e-305", "-1e-400", "-1e400"])
def test_sizes_beyond_floats_are_named(entry):
    result = es.margin(es.system(A=entry, alpha=0.9, scheme="continuous"))
    assert (result.verdict, result.radius) == ("stable", None)
    assert "1e300" in result.reason


def test_the_report_in_plain_words(cli, tmp_path):
    status, out, _ = cli(
        "margin", ROOT / "examples/borderline.toml", "--proof", tmp_path / "p.json"
    )
    assert status == 0
    assert "each entry of A to 3 decimals" in out
    assert "singular value" in cli("explain", tmp_path / "p.json")[1]
    unstable = json.loads(cli("margin", "-A", "1", "--alpha", "0.5", "--json")[1])
    assert (unstable["verdict"], unstable["radius"]) == ("unstable", "0")
    assert es.margin(es.system(**EXAMPLE_6), max_arcs=5).radius is None


@pytest.mark.parametrize(("A", "decimals"), [("0.94", 1), ("0.94j", 2), ("0.92j", 1)])
def test_decimals_allow_for_rounding_both_parts(A, decimals):
    # The radius is 90% to 100% of 1 - |A|. One decimal errs by 0.05, or by 0.0707 if complex.
    assert es.margin(es.system(A=A, scheme="discrete")).decimals == decimals
