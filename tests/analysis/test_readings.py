import pickle
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
import sympy
from scipy import io, signal

import exactstab as es

# The row sums are 1 in decimals, so 1 is the Perron root. Those of the stored bits are larger.
ROW = [0.1000000000000001, 0.8999999999999999]
COMPUTED = [ROW, ROW[::-1]]
TYPED = [[0.1, 0.9], [0.9, 0.1]]
BY_BITS = "unstable" if sum(map(F, ROW)) > 1 else "stable"


def test_the_examples_have_two_readings():
    for row in (ROW, TYPED[0]):
        assert sum(F(str(entry)) for entry in row) == 1 != sum(map(F, row))


def test_a_designed_filter_is_judged_by_the_bits_that_run():
    b, a = signal.butter(5, [8, 12], "band", fs=1000)
    with mpmath.workdps(80):
        roots = mpmath.polyroots(a.tolist(), maxsteps=500, extraprec=500)
        outside = sum(abs(root) > 1 for root in roots)
    result = es.certify(es.system(signal.dlti(b, a)))
    assert result.verdict == ("unstable" if outside else "stable")
    assert result.roots_outside == outside
    assert result.system == es.system(signal.dlti(b, a), floats="binary")
    assert es.check(result.proof).roots_outside == outside


@pytest.mark.parametrize(
    "wrap", [list, np.array, lambda rows: np.array(rows) * 1j, sympy.Matrix, mpmath.matrix]
)
@mpmath.workprec(53)
def test_the_bits_decide_and_a_note_gives_both(wrap):
    system = pickle.loads(pickle.dumps(es.system(A=wrap(COMPUTED), scheme="discrete")))
    assert system == es.system(A=wrap(COMPUTED), scheme="discrete", floats="decimal")
    result = es.certify(system, timeout=60)
    assert result.verdict == BY_BITS
    assert f"{BY_BITS} for their stored bits, and marginal for" in result.to_dict()["notes"][0]


@pytest.mark.parametrize(
    "keys",
    [
        {"A": TYPED},
        {"A": np.array(TYPED, dtype=np.float32)},
        {"A": TYPED, "h": 1 / 3, "B": [1 / 3, 1], "C": [0.1 + 0.2, 1]},
        {"A": COMPUTED, "floats": "decimal"},
        {"A": [[str(entry) for entry in row] for row in COMPUTED]},
    ],
)
def test_typed_floats_text_and_an_explicit_choice_keep_their_decimals(keys):
    result = es.certify(es.system(**keys, scheme="discrete"))
    assert (result.verdict, result.system.notes) == ("marginal", ())


def test_a_base_order_keeps_the_decimals_of_the_orders_that_it_divides():
    system = es.system(tf=f"1/(s^{1 / 3} + 1)", alpha=1 / 3)
    assert es.certify(system).verdict == "stable"


def test_single_precision_has_its_own_digit_count():
    row = np.array([0.1234567, 0.8765433], dtype=np.float32)
    excess = sum(F(float(entry)) for entry in row) - 1
    result = es.certify(es.system(A=np.array([row, row[::-1]]), scheme="discrete"))
    assert excess and result.verdict == ("unstable" if excess > 0 else "stable")


def test_a_changed_system_keeps_the_bits_of_the_keys_that_stay():
    array = np.array(COMPUTED)
    system = es.system(A=array, scheme="discrete")
    array[:] = 0
    assert es.certify(es.system(system, h=2)).verdict == BY_BITS
    assert es.certify(es.system(system, A=TYPED)).verdict == "marginal"
    assert es.certify(es.system(system, floats="decimal")).verdict == "marginal"
    assert es.system(system, floats="binary").A[0] == tuple(map(F, ROW))
    noted = es.certify(system).system
    assert es.system(noted, h=2).notes == noted.notes != ()


def test_a_changed_system_drops_the_notes_that_no_longer_hold():
    system = es.system(A=-1, alpha=0.5)
    assert es.system(system, memory=20).notes == system.notes != ()
    assert es.system(system, scheme="continuous").notes == ()


def test_a_proof_of_either_reading_matches_the_file(cli, tmp_path):
    file, proof = tmp_path / "a.mat", tmp_path / "p.json"
    io.savemat(file, {"A": np.array(COMPUTED)})
    options = ["--scheme", "discrete"]
    for floats, reading in (([], "stored bits"), (["--floats", "decimal"], "shortest decimals")):
        cli("certify", file, *options, *floats, "--proof", proof)
        status, out, _ = cli("check", proof, "--system", file, *options)
        assert status == 0 and f"by their {reading}" in " ".join(out.split())
    assert cli("check", proof, "--system", file, *options, "--floats", "binary")[0] == 1


def test_a_map_and_a_crosscheck_follow_the_bits():
    # With alpha = 1 the forward scheme has the roots 1 + h * eig(A); one eigenvalue is the row sum.
    A = [[-0.3000000000000001, 0.3], [0.3, -0.3000000000000001]]
    keys = {"A": A, "B": [1, 1], "K": ["-1e-16/2", "-1e-16/2"], "alpha": 1}
    row_sum = sum(map(F, A[0])) + F(1, 10**16)
    expected = "unstable" if row_sum > 0 else "stable"
    system = es.system(**keys)
    grid = es.stability_map(system, ("h", [1]), ("gain", [0, 1]), workers=1)
    assert [cell.verdict for cell in grid.cells] == ["stable", expected]
    assert "marginal for the decimals" in grid.system.notes[-1]
    assert es.crosscheck(system).proved.verdict == expected


def test_a_range_follows_the_bits():
    # The eigenvalue is 0 in decimals, and a little below 0 as stored.
    system = es.system(A=0.3000000000000001, B=1, K="0.3000000000000001", alpha=1)
    assert F(0.3000000000000001) < F("0.3000000000000001")
    result = es.stable_range(system, "h", (1, 2))
    assert (result.stable, result.not_stable) == ([(1, 2)], [])
    assert "stored bits" in result.system.notes[-1]
    assert es.check(result.proof, system).covered


def test_margin_and_zeros_agree_with_the_verdict_on_the_stored_bits():
    from scipy import signal

    model = signal.dlti(*signal.butter(5, [8, 12], "band", fs=1000)).to_ss()
    result = es.margin(es.system(model))
    assert (result.verdict, result.radius) == ("unstable", 0)
    assert es.check(result.proof, es.system(model))
    assert any(pole.side == "unstable" for pole in es.zeros(es.system(model)).poles)
