"""Ranges over the memory of systems that have no f-poles."""

import json
from fractions import Fraction as F
from math import pi

import numpy as np
import pytest

import exactstab as es
from tests.support import ROOT

TERMWISE = {"tf": "1/(s^1.5 + s^0.7 - 0.1)", "termwise": True, "scheme": "backward"}


def checked(system, within=None):
    result = es.stable_range(system, "memory", within)
    assert es.check(result.proof).claim["stable"] == result.to_dict()["stable"]
    assert json.loads(result.proof.to_json())["version"] == 2
    return result


def series(order, memory):
    """The coefficients of (1 - q)^order up to q^memory."""
    return np.cumprod([1, *((j - 1 - order) / j for j in range(1, memory + 1))])


@pytest.mark.slow
def test_the_fitted_network_is_stable_up_to_823():
    result = checked(es.load(ROOT / "examples/fitted_network.toml"))
    assert (result.stable, result.not_stable, result.reason) == ([(1, 823)], [(824, None)], None)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "total"),
    [({"A": "pi/30"}, pi / 30), ({"A": "-0.1", "delays": [{"tau": 2, "A": "0.2"}]}, 0.1)],
)
def test_a_positive_system_is_stable_while_the_cut_series_outweighs_it(keys, total):
    last = max(memory for memory in range(1, 100) if series(0.5, memory).sum() > total)
    result = checked(es.system(**keys, alpha="0.5"))
    assert (result.stable, result.not_stable) == ([(1, last)], [(last + 1, None)])


def test_a_termwise_tf_agrees_with_the_roots_of_its_polynomials():
    def is_stable(memory):
        poly = np.convolve([1, -1], series(0.5, memory))
        poly[:-1] += series(0.7, memory)
        poly[0] -= 0.1
        return max(abs(np.roots(poly))) < 1

    result = checked(es.system(**TERMWISE, memory=3), (1, 40))
    proved = [n for first, last in result.stable for n in range(first, last + 1)]
    assert proved == list(filter(is_stable, range(1, 41)))
    assert proved
    assert result.not_stable == [(proved[-1] + 1, 40)]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (TERMWISE, "give the system any memory"),
        ({"tf": "1/((s+1)^0.5 + 1)", "scheme": "backward"}, "fractional power of a sum"),
    ],
)
def test_what_only_infinite_memory_can_mean_is_refused(keys, message):
    with pytest.raises(es.InputError, match=message):
        es.stable_range(es.system(**keys), "memory")


def test_a_single_length_may_be_exactly_marginal():
    # At z = 1 and memory 2 the operators are 3/8 and 21/32, and the determinant is 0.
    system = es.system(A=[[0, F(3, 8)], [F(21, 32), 0]], alpha=["0.5", "0.25"])
    assert checked(system, (2, 2)).not_stable == [(2, 2)]
