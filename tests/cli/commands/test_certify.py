import json
import subprocess
import sys

import pytest

import exactstab as es
from tests.support import EXAMPLE_6, ROOT, cases

BORDERLINE = ROOT / "examples/borderline.toml"


@pytest.mark.parametrize(
    ("options", "verdict", "count"),
    [
        ([], "stable", 0),
        (["--memory", 20], "stable", 0),
        (["--memory", 20, "--normalized"], "unstable", 2),
    ],
)
def test_the_main_job(cli, options, verdict, count):
    status, out, err = cli("certify", BORDERLINE, *options, "--json")
    assert (status, err) == (0, "")
    assert (json.loads(out)["verdict"], json.loads(out)["roots_outside"]) == (verdict, count)
    assert f"Verdict   {verdict}:" in cli("certify", BORDERLINE, *options)[1]


def test_runs_as_a_module():
    command = [sys.executable, "-m", "exactstab", "certify", "-A", "[0.6 -1.45; 1 -1]"]
    done = subprocess.run([*command, "--alpha", "0.77"], capture_output=True, text=True)
    assert done.returncode == 0
    assert done.stdout.startswith("Equation")
    assert "modulus 0.921954 < 0.92874" in done.stdout  # the paper prints 0.92195 and 0.92874


def test_exit_statuses(cli):
    assert cli("certify", BORDERLINE, "--expect", "stable")[0] == 0
    assert cli("certify", BORDERLINE, "--expect", "unstable")[0] == 1
    assert cli("certify", BORDERLINE, "--max-bits", 2, "--expect", "stable")[0] == 3


def test_none_removes_a_key_of_the_file(cli, tmp_path):
    path = tmp_path / "s.toml"
    path.write_text("A = 0.08\nalpha = 0.5\nmemory = 30")
    assert cli("certify", path, "--expect", "stable")[0] == 0
    assert cli("certify", path, "--memory", "none", "--expect", "unstable")[0] == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A = [[1, 2]]\nalpha = 0.5", "A: must be square, but is 1 x 2"),
        ("A = [[1, 2], [3]]\nalpha = 0.5", "row 1 has 2 entries, row 2 has 1"),
        ('A = [[1, 2], [3, "x"]]\nalpha = 0.5', "A: row 2, column 2: 'x' is not a number"),
        ("A = [[1, nan], [3, 4]]\nalpha = 0.5", "row 1, column 2: 'nan' is not a finite number"),
        ("A = [[true]]\nalpha = 0.5", "A: True is not a number"),
        ("A = []\nalpha = 0.5", "A: the matrix is empty"),
        ('A = "1/0"\nalpha = 0.5', "division by zero"),
        ("A = 1\nalpha = 2", "alpha: must lie strictly between 0 and 2"),
        ("A = 1", "alpha: missing"),
        ("alpha = 0.5", "A: missing"),
        ("A = 1\nalpah = 0.5", "unknown key 'alpah'; did you mean 'alpha'?"),
        ('A = 1\nalpha = 0.5\nscheme = "tustn"', "did you mean 'tustin'?"),
        ('A = 1\nalpha = 0.5\nscheme = "tustin"\nmemory = 3', "memory: does not go with"),
        ('A = 1\nalpha = 0.5\nscheme = "tustin"\ncfe = 3\nmuir = 3', "cfe and muir"),
        ('A = 1\nalpha = 0.5\nscheme = "discrete"', "alpha: does not go with"),
        ('A = 1\nalpha = 0.5\nscheme = "al-alaoui"', "weight: missing"),
        ("A = 1\nalpha = 0.5\nnormalized = true", "normalized: needs a finite memory"),
        ("A = 1\nalpha = 0.5\nmemory = 2.5", "memory: must be an integer"),
        ("A = 1\nalpha = 0.5\nh = 0", "h: the sampling period must be positive"),
        ("A = 1\nalpha = 0.5\nK = 1", "K: needs B"),
        ("A = 1\nalpha = 0.5\nB = 1\nK = [1, 2]", "K: must be 1 x 1, but is 1 x 2"),
        ('A = 1\nscheme = "rational"\nw_num = [1, -1]\nw_den = [2, -2]', "share a factor"),
        ("A = [1 2; 3 4]", "line 1, column 8"),
        ('{"A": 1, "A": 2}', "given twice"),
        ('{"A": [1,\n}', "line 2"),
    ],
)
def test_bad_files_get_one_line_that_names_the_place(cli, tmp_path, text, message):
    path = tmp_path / "bad.toml"
    path.write_text(text)
    status, out, err = cli("certify", path)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "bad.toml" in err
    assert message in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.toml"], "missing.toml: cannot read"),
        ([], "no system"),
        ([BORDERLINE, "--memroy", "3"], "--memory"),
        ([BORDERLINE, "--max-bits", "0"], "max_bits"),
    ],
)
def test_bad_command_lines(cli, arguments, message):
    status, out, err = cli("certify", *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.parametrize("case", cases("papers", "near", "boundary"))
def test_reports_fit_in_80_columns_and_the_poles_add_up(case):
    result = es.certify(es.system(**case["system"]))
    assert max(map(len, str(result).splitlines())) <= 80
    assert sum(pole.multiplicity for pole in result.poles) == len(case["system"]["A"])
    assert sum(p.roots_outside * p.multiplicity for p in result.poles) == case["roots_outside"]
    assert all(pole.margin for pole in result.poles if pole.exact != "1")


def test_spectral_radius_is_that_of_the_printed_roots():
    result = es.certify(es.system(A=0.8, alpha=0.5, scheme="backward", memory=5))
    assert "spectral radius 2.777" in str(result)  # Ruszewski (2016) prints z = 2.777
    assert es.certify(es.system(**EXAMPLE_6)).spectral_radius is None


def test_a_root_at_infinity_is_called_so():
    assert "root at infinity" in str(es.certify(es.system(A=1, alpha=0.5, scheme="backward")))
    assert "infinity" not in str(es.certify(es.system(A=0.9, alpha=0.5, scheme="backward")))


def test_a_result_has_no_truth_value():
    with pytest.raises(TypeError):
        bool(es.certify(es.system(**EXAMPLE_6)))
