"""Ranges that cannot be narrowed: a root keeps to the boundary, or the time runs out."""

from fractions import Fraction as F
from itertools import count

import pytest

import exactstab as es
from exactstab.analysis import budgets, ranges
from exactstab.prover import effort
from tests.support import EXAMPLE_6

PADE = {"alpha": 1, "scheme": "al-alaoui", "weight": "0.5", "cfe": 1}
TUSTIN = {"alpha": 1, "scheme": "tustin"}
NFFD = {"memory": 3, "normalized": True}
OSCILLATOR = "[0 1 0; 0 0 1; -1 -1 -1]"  # (x² + 1)(x + 1)
ROTATION = {"A": "[0 1; -1 0]", "B": [0, 1]}
CHAIN = [[(abs(i - j) == 1) - (i == j) * (1 + (0 < i < 11)) for j in range(12)] for i in range(12)]


@pytest.mark.parametrize(
    ("keys", "over"),
    [
        (PADE | {"A": 0}, "weight"),
        (PADE | {"A": CHAIN, "cfe": 3}, "weight"),
        (PADE | {"A": "[-2^0.5 1; 2^0.5 -1]"}, "h"),
        (PADE | {"tf": "1/(s*(s+1))"}, "weight"),
        (NFFD | {"A": CHAIN, "alpha": ["0.5", "0.7", 1] * 4}, "memory"),
        (NFFD | {"A": "[-pi pi; 1 -1]", "alpha": "0.5"}, "memory"),
        (NFFD | {"A": -1, "delays": [{"tau": 2, "A": 1}], "alpha": "0.5"}, "memory"),
        (NFFD | {"tf": "1/(s^1.5 + s^0.7)", "termwise": True, "scheme": "backward"}, "memory"),
        (TUSTIN | {"A": 0, "muir": 5}, "h"),
        (TUSTIN | {"A": OSCILLATOR, "cfe": 2}, "h"),
        (TUSTIN | {"A": OSCILLATOR, "muir": 3}, "h"),
        (TUSTIN | {"A": "[0 1 0; -1 0 1; 0 0 -1]", "B": [0, 0, 1], "K": [0, 0, 1]}, "gain"),
        (ROTATION | {"K": [1, 0], "alpha": 1, "scheme": "continuous"}, "gain"),  # s² + 1 + k
        (ROTATION | {"K": [0, 1], "scheme": "discrete"}, "gain"),  # z² + kz + 1
    ],
)
def test_a_root_that_keeps_to_the_boundary_needs_no_search(keys, over):
    result = es.stable_range(es.system(**keys), over, max_arcs=2000)
    assert result.not_stable == [result.within]
    assert es.check(result.proof).claim["undecided"] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "over", "within"),
    [
        (EXAMPLE_6, "alpha", (0.5, 1)),
        (EXAMPLE_6 | {"memory": 2}, "alpha", (0.5, 1)),
        ({"A": "[-0.5 0.1; 0.2 -1.9]", "alpha": "0.5"}, "alpha", (0.5, 1.5)),
        (EXAMPLE_6 | {"B": [1, 0], "K": [0.5, 0.3]}, "gain", (-1, 1)),
        ({"A": "0.5", "alpha": "0.1"}, "memory", None),
        ({"A": "pi/10", "alpha": "0.5"}, "memory", None),
        ({"tf": "1/(s+1)^3", "feedback": True}, "gain", None),
    ],
)
def test_a_search_that_runs_out_of_time_keeps_what_it_has_proved(keys, over, within, monkeypatch):
    """The clock ticks at each reading. The search gets three fifths of what it needs."""
    clock = count()
    for module in (budgets, effort):
        monkeypatch.setattr(module, "monotonic", lambda: next(clock))
    monkeypatch.setattr(ranges, "in_time", lambda _, work, __: work())
    system = es.system(**keys)
    whole = es.stable_range(system, over, within, timeout=10**8)
    cut = es.stable_range(system, over, within, timeout=F(next(clock) * 3, 4))
    assert whole.reason is None
    assert "--timeout" in cut.reason
    assert cut.stable
    assert es.check(cut.proof).claim["stable"] == cut.to_dict()["stable"]
    for low, high in cut.stable:
        assert any(a <= low and high <= b for a, b in whole.stable)
