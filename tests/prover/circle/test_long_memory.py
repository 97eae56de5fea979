import mpmath as mp
import pytest

import exactstab as es
from tests.support import EXAMPLE_6, exact, operator_at, proved, real, rotation


def test_the_proof_does_not_grow_with_the_memory():
    sizes = [len(es.certify(es.system(**EXAMPLE_6, memory=10**k)).proof.to_json()) for k in (3, 12)]
    assert sizes[1] <= sizes[0] + 20


@pytest.mark.parametrize("memory", [10**3, 10**12])
@pytest.mark.parametrize("alpha", ["0.1", "0.77", "1.5"])
@pytest.mark.parametrize("side", [-1, 1])
def test_a_real_pole_next_to_the_value_at_one(memory, alpha, side):
    order = real(alpha)
    at_one = mp.gammaprod([memory + 1 - order], [1 - order, memory + 1])
    keys = {"A": exact(at_one + side * abs(at_one) * 1e-15), "alpha": alpha, "memory": memory}
    assert proved(keys)[1] == (side > 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("memory", "alpha", "angle", "normalized"),
    [
        (10**5, "0.77", "0.9", False),
        (10**12, "0.3", "2", True),
        (10**12, "0.5", "3e-12", False),
        (10**12, "1.4", "2e-11", True),
        (10**9, "0.6", "1e-7", False),
    ],
)
def test_a_pole_inside_the_ripple(memory, alpha, angle, normalized):
    keys = {"alpha": alpha, "memory": memory, "normalized": normalized}
    for side in (-1, 1):
        z = mp.expj(mp.mpf(angle)) * (1 + side * mp.mpf("1e-30"))
        assert proved(keys | {"A": rotation(operator_at(keys, z))})[1] == 2 * (side > 0)
