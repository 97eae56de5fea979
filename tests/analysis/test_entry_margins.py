"""The tolerance on the entries of A, for state equations with delays, constants or E."""

from fractions import Fraction

import exactstab as es

CONTINUOUS = {"alpha": 1, "scheme": "continuous"}


def test_a_delay_equation_loses_stability_at_the_origin():
    # x' = a x + x(t - 1) is stable exactly for a < -1, which is 1.1 away.
    result = es.margin(es.system(A="-2.1", delays=[{"tau": 1, "A": 1}], **CONTINUOUS))
    assert (result.radius, result.lost, result.decimals) == (1, Fraction("1.2"), 0)
    assert result.to_dict()["entrywise"]
    assert "is about the family" in str(result)
    family = es.system(A="-2.1 +/- 1", delays=[{"tau": 1, "A": 1}], **CONTINUOUS)
    assert es.check(result.proof, family).covered


def test_zero_entries_and_constants_move_too():
    # diag(-c, -c) + r·ones is singular at r = c/2 = 0.0157...
    result = es.margin(es.system(A="[-pi/100 0; 0 -pi/100]", E="[2 0; 0 2]", **CONTINUOUS))
    assert Fraction("0.01") <= result.radius < Fraction("0.0157")
    assert result.decimals == 2
    es.check(result.proof)


def test_a_system_that_is_not_stable_has_no_tolerance():
    result = es.margin(es.system(A=1, E=2, **CONTINUOUS))
    assert (result.verdict, result.radius, result.decimals) == ("unstable", 0, None)
    es.check(result.proof)
