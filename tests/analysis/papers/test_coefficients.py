from fractions import Fraction as F

import pytest
import sympy as sp

import exactstab as es
from tests.support import EXAMPLE_6

z, alpha = sp.symbols("z alpha")


def test_exact_values():
    found = es.coefficients("1/2", 4)
    assert list(found.P) == [1, F(-1, 2), F(-1, 8), F(-1, 16), F(-5, 128)]
    assert F(93, 128) == found.N


def test_polynomials_in_alpha():
    found = es.coefficients(memory=5)
    expected = [sp.expand_func((-1) ** j * sp.binomial(alpha, j)) for j in range(6)]
    assert [sp.expand(a - b) for a, b in zip(found.P, expected)] == [0] * 6
    assert sp.expand(found.N + sum(expected[1:])) == 0


@pytest.mark.parametrize("normalized", [False, True])
@pytest.mark.parametrize("h", [1, 2])
def test_characteristic_polynomial_is_the_papers_determinant(normalized, h):
    order, A = sp.Rational(77, 100), sp.Matrix([[60, -145], [100, -100]]) / 100
    P = [(-1) ** j * sp.binomial(order, j) for j in range(4)]
    N = -sum(P[1:]) if normalized else 1
    w = (z**3 + sum(P[j] / N * z ** (3 - j) for j in (1, 2, 3))) / sp.Integer(h) ** order
    system = es.system(**EXAMPLE_6, memory=3, normalized=normalized, h=h)
    found = es.characteristic_polynomial(system).as_expr()
    assert sp.expand(found - (w * sp.eye(2) - A * z**2).det(method="laplace")) == 0


def test_pade_operator_reproduces_the_printed_filter():
    system = es.system(A=0, alpha="0.3", scheme="al-alaoui", weight="1/3", h="0.05", cfe=3)
    top, bottom = (
        [complex(c).real for c in reversed(side.coefficients())]
        for side in system.operator.fraction()
    )
    assert [c / bottom[0] for c in top] == pytest.approx([2.6779, -3.2135, 0.57842, 0.12711], 1e-4)
    assert [c / bottom[0] for c in bottom] == pytest.approx([1, -0.8, -0.050667, 0.04557], 1e-4)


def test_infinite_memory_has_no_polynomial():
    with pytest.raises(es.InputError, match="infinite memory"):
        es.characteristic_polynomial(es.system(**EXAMPLE_6))
