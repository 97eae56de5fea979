"""The numerator in lowest terms, where a prime may hide or feign a common factor."""

from fractions import Fraction as F

import pytest

from exactstab.checker.kernel import account
from exactstab.checker.kernel.exact import ONE, X
from exactstab.checker.pencils import without_common_factor

PRIME = 2**61 - 1


@pytest.mark.parametrize(
    "common", [ONE, X + ONE * F(1, 3), X * F(PRIME) + ONE, X + ONE * F(1, PRIME), X**3 + ONE]
)
@pytest.mark.parametrize("pole", [F(5), F(2 + PRIME)])
def test_the_common_factor_goes_and_no_more(common, pole):
    own = X + ONE * F(2)
    found = without_common_factor(own * common, (X + ONE * pole) * common)
    assert found.equals(own * found.lead)


def test_coprime_polynomials_of_a_high_degree_are_cheap():
    top, bottom = (X + ONE * F(11, 10)) ** 150, (X + ONE * F(23, 10)) ** 200
    with account.opened(0.1):
        assert without_common_factor(top, bottom).equals(top)
