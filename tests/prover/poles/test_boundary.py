"""Systems exactly on the boundary, and the same systems moved by 1e-60."""

import random
from fractions import Fraction as F

import pytest

import exactstab as es
from tests.support import block_diagonal, cases, hidden, proved, random_operator

TINY = F(1, 10**60)
QUARTER_TURN = [[0, -1], [1, 0]]


def rational_cases():
    for case in cases("boundary"):
        keys = case.values[0]["system"]
        if case.values[0]["verdict"] == "marginal" and not set(str(keys["A"])) & set("^j("):
            yield pytest.param(keys | {"A": [[F(x) for x in row] for row in keys["A"]]}, id=case.id)


@pytest.mark.parametrize("keys", list(rational_cases()))
def test_a_shift_of_1e_60_gives_stable_one_way_and_unstable_the_other(keys):
    verdicts = set()
    for shift in (TINY, -TINY):
        moved = [
            [x + shift * (i == j) for j, x in enumerate(row)] for i, row in enumerate(keys["A"])
        ]
        verdicts.add(proved(keys | {"A": moved})[0])
    assert verdicts == {"stable", "unstable"}


@pytest.mark.parametrize("keys", list(rational_cases()))
def test_a_dense_matrix_that_hides_a_repeated_boundary_block(keys):
    rng, size = random.Random(1), len(keys["A"])
    matrix = block_diagonal(
        keys["A"], keys["A"], [[F(-1, 1000)]] if keys["alpha"] != "1.5" else [[-1]]
    )
    for i in range(size):
        matrix[i][size + i] = F(1)  # a Jordan chain
    assert proved(keys | {"A": hidden(rng, matrix)}) == ("marginal", 0)


@pytest.mark.parametrize(
    ("scale", "expected"),
    [(1, ("marginal", 0)), (1 + TINY, ("unstable", 2)), (1 - TINY, ("stable", 0))],
)
def test_a_large_dense_matrix_that_hides_a_boundary_block(scale, expected):
    rng = random.Random(2)
    noise = [[F(rng.randint(-9, 9), 1000) - F(i == j, 2) for j in range(28)] for i in range(28)]
    matrix = hidden(rng, block_diagonal([[0, -scale], [scale, 0]], noise))
    assert proved({"A": matrix, "alpha": "0.5"}) == expected


@pytest.mark.parametrize("memory", [1, 2, 500, 10**12])
@pytest.mark.parametrize("alpha", ["0.7749", "1", "1.6"])
def test_normalized_memory_with_a_singular_matrix(memory, alpha):
    keys = {"A": "[-0.02 0.02; 0.01 -0.01]", "alpha": alpha, "memory": memory, "normalized": True}
    assert proved(keys) == ("marginal", 0)


@pytest.mark.parametrize("seed", range(20))
def test_the_origin_rule_agrees_with_the_roots_of_a_neighbour(seed):
    rng = random.Random(seed)
    keys = {
        "alpha": F(rng.choice([*range(1, 10), *range(11, 20)]), 10),
        "memory": rng.randint(1, 30),
    }
    assert proved(keys | {"A": 0}) == proved(keys | {"A": TINY})
    keys["normalized"] = True
    assert proved(keys | {"A": -TINY}) == ("stable", 0)
    assert proved(keys | {"A": TINY}) == ("unstable", 1)


@pytest.mark.parametrize("seed", range(40))
def test_every_finite_operator_on_its_own_contour(seed):
    """λ = w(z) at z = ±1 or a Pythagorean point, with the irrational h^α typed in."""
    import sympy

    rng = random.Random(seed)
    keys = random_operator(rng, finite=True)
    z = rng.choice([1, -1, (3 + 4 * sympy.I) / 5])
    one, two = (
        es.characteristic_polynomial(es.system(A=a, **keys)).as_expr().subs("z", z) for a in (0, 1)
    )
    if sympy.expand(one - two) == 0:
        z = (3 + 4 * sympy.I) / 5
        one, two = (
            es.characteristic_polynomial(es.system(A=a, **keys)).as_expr().subs("z", z)
            for a in (0, 1)
        )
    bottom = sympy.expand(one - two)
    text = str(sympy.expand(one * sympy.conjugate(bottom) / abs(bottom) ** 2)).replace("I", "1j")
    result = es.certify(es.system(A=[[text]], **keys))
    assert result.roots_outside is not None
    assert result.verdict != "stable"
    es.check(result.proof)
    found = [complex(float(r["re"]), float(r["im"])) for r in result.to_dict()["boundary_roots"]]
    assert any(abs(root - complex(z)) < 1e-12 for root in found)


@pytest.mark.parametrize(
    "keys",
    [
        {"A": "[-2^0.7749 1; 0 -2^0.7749]", "alpha": "0.7749"},
        {"A": "[1-2^0.77 -1; 1.5 -1.5-2^0.77]", "alpha": "0.77", "scheme": "forward", "h": 1},
        {"A": "-20^0.7749", "alpha": "0.7749", "h": "0.1"},
        {"A": "[0 2; 1 0]", "alpha": "0.5", "scheme": "backward"},
        {"A": "[sqrt(3) -1; 1 sqrt(3)]", "alpha": "1/3", "scheme": "continuous"},
        {"A": "[0 -4; 1 2sqrt(3)]", "alpha": "1/3", "scheme": "tustin"},
        {"A": "(sqrt(3)+1j)/2", "alpha": "0.5", "scheme": "backward"},
        {"A": "[0.6 -0.8; 0.8 0.6]", "scheme": "discrete"},
        {"A": "(1+1j)/sqrt(2)", "scheme": "discrete"},
        {"A": "[0 -1; 1 0]", "scheme": "rational", "w_num": [1, -1], "w_den": [1, 1]},
    ],
)
def test_algebraic_boundary_points(keys):
    # The second matrix has the eigenvalues -2^0.77 and -2^0.77 - 0.5, of which one is outside.
    outside = int("-1.5-2^0.77" in keys["A"])
    assert proved(keys) == ("unstable" if outside else "marginal", outside)


def test_the_report_says_where_the_roots_are():
    assert "exp(+/-0.333333 pi i)" in str(es.certify(es.system(A=QUARTER_TURN, alpha=0.5)))
    assert "z = -1" in str(es.certify(es.system(A="-2^0.77", alpha=0.77)))
    assert "s = 0.00000 +/- 2.00000i" in str(
        es.certify(es.system(A="[1 -1; 1 1]", alpha=0.5, scheme="continuous"))
    )
