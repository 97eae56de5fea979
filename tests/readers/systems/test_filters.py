from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
import scipy.io
import scipy.signal

import exactstab as es

pytestmark = pytest.mark.filterwarnings("ignore:.*ignored the variables")
S, Z = {"scheme": "continuous"}, {"scheme": "discrete"}


@pytest.mark.parametrize(
    ("keys", "tf", "said"),
    [
        ({"num": [1, 2], "den": "[1 3 2]", **S}, "(s+2)/(s^2+3s+2)", "powers of s"),
        ({"num": 1, "den": [1, -0.5], "convention": "z"}, "1/(z-0.5)", "powers of z"),
        ({"num": 1, "den": [1, -0.5], "convention": "z^-1"}, "z/(z-0.5)", "powers of 1/z"),
        ({"num": [0, 1], "den": [1, -0.5], **Z}, "1/(z-0.5)", "the same as in z"),
        ({"num": [1, 2, 3], "den": 1, **Z}, "(z^2+2z+3)/z^2", "powers of 1/z"),
        ({"sos": [1, 2, 3, 1, -1, 0.5]}, "(z^2+2z+3)/(z^2-z+0.5)", "powers of 1/z"),
        ({"sos": "[0 0 1 1 2 3; 0 0 1 0 1 1]", **S}, "1/((s^2+2s+3)(s+1))", "powers of s"),
        ({"zpk": "[], [-1 -2], 3", **S}, "3/((s+1)(s+2))", "s - r"),
        ({"zpk": "[[1], [-1, -2], 3]", **Z}, "3(z-1)/((z+1)(z+2))", "z - r"),
        ({"zpk": {"z": [], "p": [0.5j], "k": 2}, "convention": "1/z"}, "2z/(z-0.5j)", "1 - r/z"),
    ],
)
def test_arrays_are_the_function_that_they_stand_for(keys, tf, said):
    found = es.system(**keys)
    assert found == es.system(tf=tf)
    assert said in " ".join(found.notes)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"num": [1, 1], "den": [1, 2]}, "in s or in z"),
        ({"zpk": [[], [-1], 1]}, "in s or in z"),
        ({"num": 1, "den": [1, 2], **Z}, "different systems"),
        ({"sos": scipy.signal.butter(4, 10, analog=True, output="sos")}, "analog"),
        ({"num": 1}, "needs den"),
        ({"num": [], "den": 1, **S}, "num: it has no coefficients"),
        ({"num": 1, "den": [0, 0], **S}, "zero"),
        ({"num": 1, "den": [1, "2*s"], **S}, "den: row 1, column 2"),
        ({"num": 1, "den": [1, "k)+(2"], "parameters": {"k": 1}, **S}, "den: row 1, column 2"),
        ({"num": 1, "den": [1, float("nan")], **S}, "den: row 1, column 2"),
        ({"num": 1, "den": [1, 1], "alpha": 0.5, **S}, "alpha: does not go"),
        ({"num": 1, "den": [1, 1], "tf": "1/s", **S}, "only one"),
        ({"num": 1, "den": [1, 1], "convention": "z", **S}, "does not go with"),
        ({"tf": "1/s", "convention": "s"}, "goes with num"),
        ({"sos": [1, 2, 1, 1, "N/A", 0.5]}, "sos: row 1, column 5"),
        ({"sos": [1, 2, 3]}, "3 entries"),
        ({"zpk": [[], [1], [1, 2]], **S}, "one number"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused(keys, message):
    with pytest.raises(es.InputError, match=message):
        es.system(**keys)


def test_the_convention_decides_a_loop():
    # z - 0.5 + 2 has the root -1.5, and z - 0.5 + 2z the root 1/6.
    loop = {"num": 2, "den": [1, -0.5], "feedback": True}
    assert es.certify(es.system(**loop, convention="z")).verdict == "unstable"
    assert es.certify(es.system(**loop, convention="1/z")).verdict == "stable"


def test_coefficients_may_be_parameters(cli):
    # By Routh, s^3 + 2s^2 + 3s + k is stable for 0 < k < 6.
    for gain, verdict in (("5.9", "stable"), ("6.1", "unstable")):
        options = ["--den", "[1 2 3 k]", "--set", f"k={gain}", "--scheme", "continuous"]
        assert cli("certify", "--num", 1, *options, "--expect", verdict)[0] == 0


def outside(coefficients):
    with mpmath.workdps(80):
        exact = [mpmath.mpf(c.numerator) / c.denominator for c in coefficients]
        return sum(abs(root) > 1 for root in mpmath.polyroots(exact, 500, extraprec=500))


def test_computed_coefficients_are_judged_by_their_bits(tmp_path):
    differing = 0
    for low in np.arange(6, 10, 0.25):
        b, a = scipy.signal.butter(5, [low, low + 4], "band", fs=1000)
        as_bits = outside([F(c) for c in a])
        as_decimals = outside([F(repr(float(c))) for c in a])
        if bool(as_bits) != bool(as_decimals):
            differing += 1
            scipy.io.savemat(tmp_path / "f.mat", {"b": b, "a": a, "fs": 1000})
            assert es.certify(es.load(tmp_path / "f.mat")).roots_outside == as_bits
            typed = es.load(tmp_path / "f.mat", floats="decimal")
            assert es.certify(typed).roots_outside == as_decimals
            break
    assert differing


def test_a_typed_array_keeps_its_decimals_beside_a_computed_one():
    found = es.system(num=[0, 0, 0.1 + 0.2], den=[1, -1.9, 0.9], **Z)
    assert es.certify(found).verdict == "marginal"


def test_sections_stay_factors_and_have_a_margin(tmp_path):
    sections = scipy.signal.butter(6, [8, 12], "band", fs=1000, output="sos")
    np.savez(tmp_path / "f.npz", sos=sections)
    found = es.load(tmp_path / "f.npz")
    assert len(found.tf.denominator.factors) == 6
    result = es.margin(found)
    assert result.verdict == "stable"
    for rounded in (sections.round(result.decimals), np.round(sections * 2**result.bits)):
        assert all(abs(np.roots(row[3:])).max() < 1 for row in rounded)


@pytest.mark.parametrize(
    ("variables", "keys", "tf"),
    [
        ({"num": [1, 2], "den": [1, 3, 2], "Ts": 0.1}, S, "(s+2)/(s^2+3s+2)"),
        ({"b": 1, "a": [1, -0.5], "h": [1, 0.5, 0.25]}, {}, "z/(z-0.5)"),
        ({"B": [1, 2], "A": [1, 3, 2]}, S, "(s+2)/(s^2+3s+2)"),
        ({"b": [1, 2, 1], "a": 1}, {}, "(z^2+2z+1)/z^2"),
        ({"z": [], "p": [-1, -2], "k": 3}, S, "3/((s+1)(s+2))"),
        ({"SOS": [1, 0, 0, 1, -0.5, 0], "G": 2}, {}, "z^2/(z*(z-0.5))"),
    ],
)
def test_the_usual_variables(tmp_path, variables, keys, tf):
    scipy.io.savemat(tmp_path / "f.mat", variables)
    assert es.load(tmp_path / "f.mat", **keys) == es.system(tf=tf)


@pytest.mark.parametrize(
    ("variables", "keys", "message"),
    [
        ({"b": [1, 2], "a": [1, 3, 2]}, {}, "analog"),
        ({"num": 1, "den": [1, 1], "Ts": 0.1}, {}, "in s or in z"),
        ({"num": 1, "den": [1, 1], "Ts": 0.1}, {"scheme": "tustin"}, "'Ts' meant as h"),
        ({"sos": [1, 0, 0, 1, -0.5, 0], "g": 2}, {"feedback": True}, "'g' a gain"),
    ],
)
def test_variables_that_leave_a_doubt(tmp_path, variables, keys, message):
    scipy.io.savemat(tmp_path / "f.mat", variables)
    with pytest.raises(es.InputError, match=message):
        es.load(tmp_path / "f.mat", **keys)


@pytest.mark.parametrize(
    ("length", "den", "verdict"), [(1001, [1], "stable"), (401, [1, -2], "unstable")]
)
def test_a_long_numerator(tmp_path, length, den, verdict):
    taps = scipy.signal.firwin(length, 0.2)
    scipy.io.savemat(tmp_path / "fir.mat", {"b": taps, "a": den})
    found = es.load(tmp_path / "fir.mat")
    terms = [F(repr(tap)) for tap in taps.tolist() if tap]
    assert [c for _, c in found.tf.numerator.expanded()] == terms
    assert es.check(es.certify(found).proof, system=found).verdict == verdict


def test_a_long_cascade_of_zeros():
    found = es.system(sos=[[1, k, 2, 1, 0, 0] for k in range(250)])
    assert len(found.tf.numerator.factors) == 250
    assert es.certify(found).verdict == "stable"


@pytest.mark.parametrize(
    ("keys", "start"),
    [
        ({"num": np.ones(2049), "den": 1}, "num: has more than 1,001 .* give --num 1"),
        ({"num": 1, "den": np.ones(2049)}, "den: "),
        ({"sos": np.ones((900, 6))}, "sos: "),
        ({"zpk": [np.ones(1001), [], 1]}, "zpk: "),
    ],
)
def test_a_limit_names_the_key_that_was_given(keys, start):
    with pytest.raises(es.InputError, match=f"^{start}"):
        es.system(**keys, convention="1/z")


def test_taps_past_the_limit_are_not_taken_for_the_matrix_b(tmp_path):
    scipy.io.savemat(tmp_path / "fir.mat", {"b": np.ones(2049), "a": 1})
    with pytest.raises(es.InputError, match="num: has more than"):
        es.load(tmp_path / "fir.mat")


def test_coefficients_with_orders_beside_them_are_no_filter(tmp_path):
    scipy.io.savemat(tmp_path / "g.mat", {"b": 1, "nb": 0, "a": [1, 1], "na": [2.2, 0]})
    with pytest.raises(es.InputError, match="'na' hold the orders of 'a'"):
        es.load(tmp_path / "g.mat", **S)


def test_the_cells_of_tfdata_and_numpy_polynomials(tmp_path):
    cells = {"num": np.empty((1, 1), object), "den": np.empty((1, 1), object)}
    cells["num"][0, 0], cells["den"][0, 0] = np.array([0, 2.0]), np.array([1, 3.0])
    scipy.io.savemat(tmp_path / "g.mat", cells)
    assert es.load(tmp_path / "g.mat", **S) == es.system(tf="2/(s+3)")
    assert es.system(num=2, den=np.poly1d([1, 3]), **S) == es.system(tf="2/(s+3)")


def test_a_gain_for_each_output_is_refused():
    with pytest.raises(es.InputError, match="several gains"):
        es.system(scipy.signal.ZerosPolesGain([[1], [2]], [-1, -2], [2, 3]))


def test_a_list_past_the_limit_in_a_file_is_named(tmp_path):
    (tmp_path / "fir.toml").write_text(f"den = [1]\nnum = {[1] * 1002}")
    with pytest.raises(es.InputError, match="num: "):
        es.load(tmp_path / "fir.toml")


@pytest.mark.parametrize("text", ["0\n1.0\n-0.5\n", '"0"\r\n1\r\n-0.5\r\n', "a\n0\n1.0\n-0.5\n"])
@pytest.mark.parametrize("key", ["num", "den"])
def test_a_lone_zero_above_coefficients_is_quoted(tmp_path, key, text):
    (tmp_path / "series.csv").write_bytes(text.encode())
    keys = {"num": 1, "den": [1, 0, 0], "convention": "s"}
    with pytest.warns(UserWarning, match="first row '0' as data"):
        found = es.system(**keys | {key: tmp_path / "series.csv"})
    assert found == es.system(**keys | {key: [1, -0.5]})
    assert any("pandas' header" in note for note in found.notes)


def test_a_lone_zero_above_coefficients_in_a_sheet_is_quoted(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for value in (0, 1.0, -0.5):
        book.active.append([value])
    book.save(tmp_path / "series.xlsx")
    with pytest.warns(UserWarning, match="first row '0' as data"):
        es.system(num=1, den=tmp_path / "series.xlsx", convention="s")


@pytest.mark.parametrize("value", ["[0; 1]", "0 1", "0.0\n1", [0, 1]])
def test_a_zero_that_is_no_header_is_not_quoted(value):
    assert len(es.system(num=value, den=[1, 1], convention="s").notes) == 1


def test_a_long_filter_takes_a_controller():
    taps = [f"0.{k:04}" for k in range(1, 501)]
    keys = {"den": 1, "convention": "1/z"}
    loop = es.system(num=taps, controller="k", parameters={"k": 1}, **keys)
    plain = es.system(num=taps, feedback=True, **keys)
    assert loop.closed_tf().denominator.expanded() == plain.closed_tf().denominator.expanded()
