"""Input that is deep or large ends with an answer, an error or a reason."""

import numpy as np
import pytest
from flint import fmpq

import exactstab as es
from exactstab.model import limits
from exactstab.prover.boxes import charts
from exactstab.prover.circle.arcs import Arc, Point
from exactstab.prover.function import cells


def test_a_deeply_nested_constant_is_written_and_proved():
    """The sine maps (0, 1] into itself, so the one root is negative."""
    constant = "sin(" * 45 + "1" + ")" * 45
    result = es.certify(es.system(characteristic=f"s + {constant}"))
    assert result.verdict == "stable"
    assert constant in result.proof.to_json()


def test_a_constant_that_no_ball_holds_is_called_too_large():
    with pytest.raises(es.InputError, match="too large"):
        es.system(characteristic="s + exp(exp(exp(9)))")


def test_too_many_tolerances_are_refused_with_the_place():
    with pytest.raises(es.InputError, match=r"A: row 61, column 1: .* 12,000 parameters"):
        es.system(A=[["0.5"] * 200] * 200, alpha="1/2", rounded=True)


def test_too_many_parameters_are_refused():
    names = {f"k{number}": 1 for number in range(limits.PARAMETERS + 1)}
    with pytest.raises(es.InputError, match="12,000 parameters"):
        es.system(characteristic="s + k0", parameters=names)


def test_a_long_walk_does_not_keep_every_place(monkeypatch):
    monkeypatch.setattr(cells, "_MOST_PLACES", 3)
    evaluator = cells.Evaluator()
    for start in range(10):
        evaluator.place(Arc(Point(fmpq(start)), Point(fmpq(start + 1))))
    assert len(evaluator._places) <= 3
    # With a = 1 and b = 2, s + a + b exp(-τs) is stable just for τ < 2π/√27 = 1.209...
    assert es.certify(es.system(characteristic="s + 1 + 2exp(-1.2s)")).verdict == "stable"
    assert es.certify(es.system(characteristic="s + 1 + 2exp(-1.22s)")).verdict == "unstable"


def test_a_chart_that_is_asked_for_too_much_stops_with_a_reason(monkeypatch):
    monkeypatch.setattr(charts, "_MOST_GAPS", 20)
    system = es.system(characteristic="s + b - a^2", parameters={"a": 0, "b": 1})
    chart = es.chart(system, ("a", -1, 1), ("b", -1, 1), undecided="1e-300", workers=1)
    assert "raise --undecided" in chart.reason
    assert chart.stable
    assert all(b_low > max(a_low**2, a_high**2) for a_low, a_high, b_low, _ in chart.stable)


@pytest.mark.parametrize(
    "fields",
    [
        {"s0": b"x", "s1": b"MCOS", "s2": b"string"},
        {"_TypeSystem": "MCOS", "_Class": "string"},
    ],
    ids=["to 1.17", "from 1.18"],
)
def test_the_class_of_an_object_is_found_in_either_layout_of_scipy(fields):
    from scipy.io.matlab import MatlabOpaque

    from exactstab.readers.binary.matlab import _converted

    record = np.array([tuple(fields.values())], dtype=[(name, object) for name in fields])
    assert "double quotes" in str(_converted(MatlabOpaque(record)))


def test_a_sparse_index_out_of_range_is_not_followed(tmp_path):
    import scipy.io
    import scipy.sparse

    matrix = scipy.sparse.csc_array(np.eye(2))
    matrix.indices[0] = 2  # In a dense copy this would be the first entry of the next column.
    scipy.io.savemat(tmp_path / "bad.mat", {"A": matrix})
    with pytest.raises(es.InputError, match=r"not a valid \.mat file"):
        es.load(tmp_path / "bad.mat", alpha=0.5)
