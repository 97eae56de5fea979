"""Each family's forms and values, against formulas worked out on paper."""

from dataclasses import dataclass
from fractions import Fraction

import pytest
import sympy
from flint import arb, fmpq, fmpq_poly

import exactstab
from exactstab.model.exact.numbers import to_fmpq
from exactstab.model.operators import Scheme
from exactstab.model.operators.finite import FiniteOperator, Forms
from exactstab.prover.arithmetic.balls import real_ball

ORDER = Fraction(2, 5)
ALPHA, Q = sympy.symbols("alpha q")
P2 = ALPHA * (ALPHA - 1) / 2
FINITE = [
    ({"memory": 2}, (1 - ALPHA * Q + P2 * Q**2) / Q),
    (
        {"scheme": "backward", "memory": 2, "normalized": True},
        1 + (P2 * Q**2 - ALPHA * Q) / (ALPHA - P2),
    ),
    ({"scheme": "tustin", "h": 2, "cfe": 1}, (1 - ALPHA * Q) / (1 + ALPHA * Q)),
    (
        {"scheme": "al-alaoui", "weight": "1/3", "h": "4/3", "cfe": 1},
        (3 - (1 + 2 * ALPHA) * Q) / (3 - (1 - 2 * ALPHA) * Q),
    ),
    (
        {"scheme": "tustin", "h": 2, "muir": 3},
        (3 - 3 * ALPHA * Q + ALPHA**2 * Q**2 - ALPHA * Q**3)
        / (3 + 3 * ALPHA * Q + ALPHA**2 * Q**2 + ALPHA * Q**3),
    ),
    ({"scheme": "rational", "w_num": [3, -1], "w_den": [2, 0, 5]}, (3 - Q) * Q / (2 + 5 * Q**2)),
    ({"scheme": "discrete", "alpha": None}, 1 / Q),
]


def operator_with(keys):
    return exactstab.system(A=0, **{"alpha": ORDER} | keys).operator


@pytest.mark.parametrize(("keys", "expected"), FINITE)
def test_forms_hold_for_a_symbolic_order(keys, expected):
    operator = operator_with(keys)
    top, bottom, is_weighted = operator.forms(ALPHA, sympy.Rational)
    y, z = (1 - Q, 1 + operator.weight * Q) if is_weighted else (Q, 1)
    u, v = (
        sum(c * y**k * z ** (operator.degree - k) for k, c in enumerate(form))
        for form in (top, bottom)
    )
    assert sympy.cancel(u / v - expected) == 0


@pytest.mark.parametrize("keys", [keys for keys, _ in FINITE])
def test_forms_agree_over_rationals_balls_and_polynomials(keys):
    operator = operator_with(keys)
    exact = operator.forms(ORDER, Fraction)
    balls = operator.forms(real_ball(ORDER), real_ball)
    polynomials = operator.forms(fmpq_poly([0, 1]), lambda c: fmpq_poly([to_fmpq(c)]))
    for side in (0, 1):
        for value, ball, poly in zip(exact[side], balls[side], polynomials[side], strict=True):
            assert ball.overlaps(real_ball(value))
            assert ball.rad() < 1e-10
            assert poly(to_fmpq(ORDER)) == to_fmpq(value)


@pytest.mark.parametrize(("keys", "expected"), FINITE)
def test_values_at_the_ends_and_at_infinity(keys, expected):
    operator = operator_with(keys)
    values = {1: operator.value_at(1), -1: operator.value_at(-1), 0: operator.value_at_infinity()}
    for q, value in values.items():
        wanted = expected.subs({ALPHA: ORDER, Q: q})
        assert value == (None if wanted.is_infinite else Fraction(wanted.p, wanted.q))


def test_pade_keeps_its_full_order_on_a_ball_round_one():
    operator = operator_with({"scheme": "tustin", "cfe": 4, "alpha": 1})
    assert len(operator.forms(fmpq(1), to_fmpq).top) == 2
    assert len(operator.forms(arb(1, 0.01), real_ball).top) == 5


def test_a_change_of_memory_changes_the_family():
    endless, short = (exactstab.system(A=0, alpha=ORDER, memory=memory) for memory in (None, 7))
    assert endless.with_operator(memory=7) == short != endless
    assert short.with_operator(memory=None) == endless


def test_keys_of_other_families_read_as_unset():
    operator = operator_with({"scheme": "continuous"})
    assert (operator.memory, operator.cfe, operator.muir) == (None, None, None)
    assert (operator.normalized, operator.w_num, operator.w_den) == (False, (), ())


def test_a_new_family_needs_only_its_degree_and_forms():
    @dataclass(frozen=True)
    class FirstTerm(FiniteOperator):
        degree = 1

        def forms(self, alpha, lift):
            return Forms([lift(Fraction(1)), -alpha], [lift(Fraction(1)), lift(Fraction(0))])

    # 1 - α/z = λ at z = α/(1 - λ).
    for pole, verdict in ((Fraction(1, 2), "stable"), (Fraction(7, 10), "unstable")):
        system = exactstab.System((FirstTerm(Scheme.TUSTIN, ORDER),), A=((pole,),))
        assert exactstab.certify(system).verdict == verdict
