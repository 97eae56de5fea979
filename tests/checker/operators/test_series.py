"""The truncated series against Arb at a much higher precision."""

from fractions import Fraction as F

import pytest
from flint import acb, arb

from exactstab.checker import ProofRejected
from exactstab.checker.kernel.interval import Interval, precision, real
from exactstab.checker.operators import series
from tests.checker.balls import ball, ends, holds, is_tight

pytestmark = pytest.mark.usefixtures("arb_precision")


@pytest.mark.parametrize("memory", [1, 2, 50, 513, 10**5, 10**15])
@pytest.mark.parametrize("alpha", [F(1, 1000), F(77, 100), F(1), F(1999, 1000)])
def test_tail_product_is_the_gamma_ratio(alpha, memory):
    logarithm = ball(memory + 1 - alpha).lgamma() - arb(memory + 1).lgamma()
    value = logarithm.exp() / ball(2 - alpha).gamma()
    with precision(128):
        found = series.tail_product(alpha, memory)
    assert holds(found, value)
    assert is_tight(found, value, 100)


@pytest.mark.parametrize("memory", [1, 7, 128, 129, 2000])
@pytest.mark.parametrize("alpha", [F(3, 10), F(1), F(19, 10)])
def test_series_and_its_steepness_against_the_plain_sum(alpha, memory):
    for theta in (F(1, 2**20), F(1, 256), F(1, 32), F(1, 2), F(3)):
        term, value, slope = acb(1), acb(1), acb(0)
        q = acb(0, -ball(theta)).exp()
        for j in range(memory):
            term *= q * (j - ball(alpha)) / (j + 1)
            value, slope = value + term, slope + (j + 1) * term
        with precision(128):
            assert (
                not abs(slope)
                > ends(series.steepness(alpha, memory, series.gap_on(real(theta))))[1]
            )
            for digits in (10, 80):
                found = series.value_at(alpha, memory, real(theta), Interval(1, 1, -digits))
                assert holds(found.re, value.real)
                assert holds(found.im, value.imag)
                assert is_tight(found.re, arb(1), digits - 2)


def test_a_series_that_neither_expansion_encloses():
    # For a wide θ the terms of the sum by parts never fall, and Jθ is too large for Taylor's.
    with pytest.raises(ProofRejected, match="cannot be enclosed"):
        series.value_at(F(1, 2), 10**6, real(F(1, 10**9)).hull(F(1, 100)), real(0))
