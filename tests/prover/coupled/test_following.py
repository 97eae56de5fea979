"""Winding the determinant with one inverse in floats for each arc."""

import random
from fractions import Fraction as F

import mpmath as mp
import numpy as np
import pytest
from flint import ctx, fmpq

import exactstab as es
from exactstab.checker.operators.schemes import operator_of
from exactstab.prover.circle.arcs import Arc, Point
from exactstab.prover.circle.circles import circles_of
from exactstab.prover.coupled import determinant
from exactstab.prover.coupled.chords import diagonal_of
from tests.prover.coupled.test_orders import consensus, random_system
from tests.support import cases, decimal, operator_at, proved, random_matrix

OPERATORS = [
    {"scheme": "forward"},
    {"scheme": "backward", "h": F(3, 10)},
    {"scheme": "tustin"},
    {"scheme": "al-alaoui", "weight": F(1, 7)},
    {"scheme": "forward", "memory": 1},
    {"scheme": "forward", "memory": 20, "h": F(2)},
    {"scheme": "backward", "memory": 128, "normalized": True},
    {"scheme": "forward", "memory": 129, "normalized": True},
]


@pytest.fixture
def at_every_size(monkeypatch):
    monkeypatch.setattr(determinant, "_FEW_STATES", 0)


@pytest.mark.parametrize("keys", OPERATORS)
@pytest.mark.parametrize(("start", "stop"), [(-40, -24), (-9, -8), (-2, 3), (1, 2), (8, 48)])
def test_an_operator_stays_in_the_disc_round_its_chord(keys, start, stop):
    orders, start, stop = [F(1, 10), F(1), F(19, 10)], F(start, 8), F(stop, 8)
    system = es.system(A=np.eye(3), alpha=orders, **keys)
    with ctx.workprec(64):
        arc = Arc(*(Point(fmpq(*x.as_integer_ratio())) for x in (start, stop)))
        moving = diagonal_of(circles_of(system.operators, 64)).on(arc)
    points = [mp.expj(2 * mp.atan(mp.exp(x))) for x in mp.linspace(float(start), float(stop), 9)]
    for order, centre, radius, step, slip in zip(orders, *moving):
        values = [operator_at(keys | {"alpha": order}, z) for z in points]
        assert max(abs(value - centre) for value in values) <= radius
        assert max(abs(values[0] - centre + step), abs(values[-1] - centre - step)) <= slip
        assert slip < 1e-12 * (1 + abs(centre))
        # The checker's own bound on the distance from the chord's middle.
        weight = F(keys.get("weight", keys["scheme"] == "tustin"))
        operator = operator_of(keys, order, F(keys.get("h", 1)), weight)
        reach = operator.reach(start, stop).at(-60)[1] / 2**60
        assert max(abs(value - centre) for value in values) <= reach + 1e-9
        assert reach <= radius


@pytest.mark.parametrize("case", cases("orders"))
def test_reference_cases(case, at_every_size):
    assert proved(case["system"]) == (case["verdict"], case["roots_outside"])


@pytest.mark.parametrize("seed", range(30))
def test_floats_agree_with_fixed_point(seed, monkeypatch):
    rng = random.Random(seed)
    keys = random_system(rng)
    if seed % 3 == 0:
        keys["A"][0][1] = f"{keys['A'][0][1]} + 0.3j"
    expected = proved(keys)
    monkeypatch.setattr(determinant, "_FEW_STATES", 0)
    assert proved(keys) == expected


@pytest.mark.parametrize("scale", [F(1, 10), F(3, 10)])
def test_the_count_is_that_of_the_companion_matrix(scale):
    rng, size = random.Random(3), 14
    matrix = np.array(random_matrix(rng, size)) * scale - np.eye(size, dtype=int) * F(1, 2)
    orders = [decimal(rng, 0.3, 1.2) for _ in range(size)]
    alpha = np.array(orders, float)
    top = [matrix.astype(float) + np.diag(alpha), np.diag(alpha * (1 - alpha) / 2)]
    moduli = abs(np.linalg.eigvals(np.block([top, [np.eye(size), np.zeros((size, size))]])))
    assert abs(moduli - 1).min() > 1e-6
    keys = {"A": matrix.tolist(), "alpha": orders, "memory": 2}
    assert proved(keys)[1] == sum(moduli > 1)
    assert '"rule":"follow"' in es.certify(es.system(**keys)).proof.to_json()


@pytest.mark.parametrize("keys", [{"scheme": "continuous"}, {"memory": 200, "normalized": True}])
def test_a_singular_network_is_marginal(keys):
    matrix, orders = consensus(random.Random(1), 13)
    assert proved(keys | {"A": matrix, "alpha": orders}) == ("marginal", 0)


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("digits", [6, 10, 20])
def test_a_root_nearer_than_floats_show(side, digits, at_every_size):
    """The determinant is s² + 1 + side·10^-digits·s^0.5, with roots next to ±i."""
    keys = {"A": [[0, 1], [-1, -F(side, 10**digits)]], "alpha": ["0.5", "1.5"]}
    expected = ("stable", 0) if side > 0 else ("unstable", 2)
    assert proved(keys | {"scheme": "continuous"}) == expected


@pytest.mark.slow
@pytest.mark.parametrize("power", [-400, -40, 25, 400])
def test_entries_of_any_size(power, at_every_size):
    """The determinant is (s^0.5 + 2c)(s^0.7 + 2c) - c², and Gershgorin's discs never reach 0."""
    c = F(10) ** power
    keys = {"A": [[-2 * c, c], [c, -2 * c]], "alpha": ["0.5", "0.7"], "scheme": "continuous"}
    assert proved(keys) == ("stable", 0)
