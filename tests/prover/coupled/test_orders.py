import random
from fractions import Fraction as F

import mpmath as mp
import numpy as np
import pytest

import exactstab as es
from exactstab.prover.coupled import orders as coupled
from exactstab.prover.coupled.deflation import deflation_of
from exactstab.prover.effort import Effort
from tests.support import (
    ROOT,
    block_diagonal,
    cases,
    decimal,
    exact,
    hidden,
    operator_at,
    proved,
    random_matrix,
    random_operator,
    real,
)


def random_system(rng, finite=None, size=None):
    size = size or rng.randint(2, 4)
    matrix = random_matrix(rng, size, 0.6)
    for i in range(size):
        matrix[i][i] -= F(1, 2)
    orders = [decimal(rng, 0.1, 1.9, places=1) for _ in range(size)]
    return random_operator(rng, finite) | {"A": matrix, "alpha": orders}


@pytest.mark.parametrize("case", cases("orders"))
def test_reference_cases(case):
    assert proved(case["system"]) == (case["verdict"], case["roots_outside"])


@pytest.mark.parametrize("seed", range(20))
def test_equal_orders_give_the_one_order_answer(seed):
    rng = random.Random(seed)
    keys = random_operator(rng) | {"A": [[x or F(1, 7) for x in r] for r in random_matrix(rng, 3)]}
    expected = proved(keys)
    assert proved(keys | {"alpha": [keys["alpha"]] * 3}) == expected
    system = es.system(**keys)
    wound = coupled.count_coupled(system.A, system.operators, Effort()).count
    assert (wound.verdict, wound.roots_outside) == expected


@pytest.mark.parametrize("seed", range(16))
def test_permuting_and_rescaling_the_states_changes_nothing(seed):
    rng = random.Random(seed)
    keys = random_system(rng)
    if seed % 4 == 0:
        keys["A"][0][1] = f"{keys['A'][0][1]} + 0.2j"
    order = rng.sample(range(len(keys["A"])), len(keys["A"]))
    matrix = [[f"({keys['A'][i][j]}) * 1000^({i} - {j})" for j in order] for i in order]
    assert proved(keys | {"A": matrix, "alpha": [keys["alpha"][i] for i in order]}) == proved(keys)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.slow
def test_small_cases_agree_with_the_exact_polynomial(seed):
    keys = random_system(random.Random(seed), finite=True, size=2 + seed % 2)
    polynomial = es.characteristic_polynomial(es.system(**keys))
    roots = mp.polyroots([mp.mpf(c.evalf(60)) for c in polynomial.all_coeffs()], 500, extraprec=500)
    assert proved(keys)[1] == sum(abs(z) > 1 for z in roots) == proved(keys, method="roots")[1]


@pytest.mark.parametrize("seed", range(12))
def test_winding_agrees_with_the_commensurate_polynomial(seed):
    keys = random_system(random.Random(seed), finite=False)
    system = es.system(**keys)
    assert (
        coupled._by_expansion(system.A, system.operators, Effort()).count.outside == proved(keys)[1]
    )


def consensus(rng, size):
    """Rows that sum to zero with positive couplings: singular, and stable for orders under 1."""
    matrix = [[decimal(rng, 0.1, 0.4) / size for _ in range(size)] for _ in range(size)]
    for i, row in enumerate(matrix):
        row[i] -= sum(row)
    return matrix, [decimal(rng, 0.3, 0.95, places=4) for _ in range(size)]


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"scheme": "continuous"},
        {"scheme": "al-alaoui", "weight": "1/7", "h": "0.3"},
        {"memory": 12, "normalized": True},
        {"memory": 10**9, "normalized": True, "scheme": "backward"},
    ],
)
def test_a_singular_matrix_is_decided_exactly_past_the_size_that_is_expanded(keys):
    matrix, orders = consensus(random.Random(1), 9)
    assert proved(keys | {"A": matrix, "alpha": orders}) == ("marginal", 0)


def degenerate(rng, size, kind):
    """A singular matrix whose null vectors may miss the states of the lowest order."""
    matrix = random_matrix(rng, size)
    if kind == "nilpotent":
        return hidden(rng, np.eye(size, k=1, dtype=int).tolist())
    if kind != "columns":
        matrix[1] = matrix[0][:]
    for row in matrix if kind != "rows" else ():
        row[-1] = row[-2]
    return matrix


@pytest.mark.parametrize("kind", ["rows", "columns", "both", "nilpotent"])
@pytest.mark.parametrize("seed", range(6))
def test_row_reduction_agrees_with_the_commensurate_polynomial(seed, kind):
    rng = random.Random(seed)
    orders = [F(k, 5) for k in rng.choice([(1, 2, 3, 4), (2, 2, 5, 5), (3, 7, 5, 3)])]
    keys = random_operator(rng, finite=False) | {"A": degenerate(rng, 4, kind), "alpha": orders}
    system = es.system(**keys)
    deflation = deflation_of(system.A, system.operators)
    terms, base = coupled._as_sum(system.A, system.operators)
    assert deflation.order(1) == min(terms) * base.alpha
    expanded = coupled._by_expansion(system.A, system.operators, Effort())
    assert proved(keys) == (expanded.count.verdict, expanded.count.outside)


@pytest.mark.parametrize("kind", ["columns", "both", "nilpotent"])
def test_any_singular_matrix_is_decided_past_the_size_that_is_expanded(kind):
    """Transposing A keeps the determinant, but changes the row operations."""
    rng = random.Random(2)
    matrix, orders = degenerate(rng, 9, kind), [decimal(rng, 0.3, 0.95, 4) for _ in range(9)]
    keys = {"alpha": orders, "scheme": "continuous"}
    found = proved(keys | {"A": matrix})
    assert found[1] is not None
    assert found == proved(keys | {"A": list(zip(*matrix))})


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(14))
def test_a_root_at_either_end_is_left_out_of_the_count(seed):
    """Moving A a little takes the root to one side or the other, and leaves the other roots."""
    rng = random.Random(seed)
    keys = {
        "scheme": rng.choice(["forward", "backward"]),
        "alpha": [F(3, 10), F(7749, 10000), F(7, 5)],
    }
    keys |= rng.choice([{"h": 2}, {"memory": 7}, {"memory": 6, "normalized": True}])
    end, matrix = rng.choice([1, -1]), random_matrix(rng, 3)
    matrix[2] = [a + 2 * b for a, b in zip(*matrix[:2])]
    for i, operator in enumerate(es.system(A=matrix, **keys).operators):
        matrix[i][i] += operator.value_at(end)
        expected = operator_at(keys | {"alpha": keys["alpha"][i]}, end)
        assert abs(real(operator.value_at(end)) - expected) < 1e-40
    result = es.certify(es.system(A=matrix, **keys))
    es.check(result.proof)
    assert result.to_dict()["boundary_roots"][0]["re"].startswith(str(end))
    moved = [
        proved(keys | {"A": [[matrix[0][0] + shift, *matrix[0][1:]], *matrix[1:]]})[1]
        for shift in (F(1, 10**7), F(-1, 10**7))
    ]
    assert sorted(moved) == [result.roots_outside, result.roots_outside + 1]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        # s^0.5 · s^1.5 + 1 = s² + 1
        ({"A": "[0 1; -1 0]", "alpha": [0.5, 1.5], "scheme": "continuous"}, ("marginal", 0)),
        # w_1 w_2 = (z - 1)², so the roots are 1 ± i.
        ({"A": "[0 1; -1 0]", "alpha": [0.25, 1.75]}, ("unstable", 2)),
        # With memory 1 the polynomial is z² + 1.
        ({"A": "[-0.5 1; -1 -0.25]", "alpha": [0.5, 0.25], "memory": 1}, ("marginal", 0)),
        # A is nilpotent, so the root at z = 1 is not semisimple.
        ({"A": "[-1 1; -1 1]", "alpha": [0.9, 0.5], "scheme": "continuous"}, ("marginal", 0)),
    ],
)
def test_other_boundary_roots_up_to_the_stated_size(keys, expected):
    assert proved(keys) == expected


@pytest.mark.parametrize("side", [-1, 1])
def test_a_root_very_near_the_boundary(side):
    z = mp.expj(1) * (1 + side * mp.mpf(10) ** -25)
    first, second = (operator_at({"alpha": a}, z) for a in ("0.4321", "0.8"))
    # det = w_1 (w_2 - d) - c, which is linear in the two unknown entries.
    d = -mp.im(first * second) / mp.im(-first)
    c = mp.re(first * (second - d))
    keys = {"A": [[0, 1], [exact(c), exact(d)]], "alpha": ["0.4321", "0.8"]}
    assert proved(keys)[1] == 2 * (side > 0)


def test_a_boundary_root_past_the_stated_size_is_undecided():
    matrix = block_diagonal([[0, -1], [1, 0]], *[[[-1]]] * 7)
    for i in range(2, 9):  # State 0 gets the inputs +x_i and -x_(i+1), which cancel in pairs.
        matrix[i][0], matrix[0][i] = F(1, 10), F((-1) ** i if i < 8 else 0, 10)
    matrix[0][8], matrix[0][7], matrix[0][6] = F(1, 10), F(-2, 10), F(1, 10)
    keys = {"A": matrix, "alpha": ["0.5"] * 2 + ["0.7"] * 7}
    result = es.certify(es.system(**keys), max_bits=128)
    assert result.verdict == "undecided"


def test_triangular_systems_need_no_determinant():
    matrix = np.triu(np.ones((40, 40)), 1) - 0.5 * np.eye(40)
    result = es.certify(es.system(A=matrix, alpha=np.linspace(0.3, 1.3, 40)))
    assert (result.verdict, result.route, len(result.poles)) == ("stable", "region", 40)


def test_the_fitted_network_example(cli):
    path = ROOT / "examples/fitted_network.toml"
    assert cli("certify", path, "--expect", "stable")[0] == 0
    assert cli("certify", path, "--memory", "inf", "--expect", "unstable")[0] == 0
    # det(-A) < 0 forces a real root beyond z = 1.
    assert np.linalg.det(-np.array(es.load(path).A, dtype=float)) < 0
