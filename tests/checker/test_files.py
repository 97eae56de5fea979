import ast
import json
import random
import subprocess
import sys

import pytest

import exactstab as es
from exactstab.checker import check_text
from tests.checker.support import document
from tests.support import EXAMPLE_6, ROOT

PROOF = ROOT / "proofs/SL2-ex6-fd.json"
BORDERLINE = ROOT / "examples/borderline.toml"


def test_the_checker_imports_only_itself_and_the_standard_library():
    for path in (ROOT / "exactstab/checker").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            for name in [node.module] if isinstance(node, ast.ImportFrom) else names:
                own = name.startswith("exactstab.checker")
                assert own or name.split(".")[0] in sys.stdlib_module_names, (path, name)


def test_it_runs_where_nothing_is_installed():
    command = [sys.executable, "-S", "-m", "exactstab.checker", PROOF]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0
    assert "A = [[0.6, -1.45], [1, -1]]" in done.stdout
    assert "verdict = stable" in done.stdout


def test_a_time_out_is_not_a_success(tmp_path):
    proof = document(EXAMPLE_6 | {"memory": 1000})
    for step in proof["steps"]:
        step |= {"bits": 4096} if "bits" in step else {}
    (tmp_path / "slow.json").write_text(json.dumps(proof))
    command = [
        sys.executable,
        "-m",
        "exactstab",
        "check",
        tmp_path / "slow.json",
        "--timeout",
        "0.1",
    ]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, done.stdout) == (3, "")
    assert "out of time" in done.stderr


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 3', "unknown version"),
        ('"version": 1', '"version": true', "unknown version"),
        ('"version": 1', '"version": 1, "version": 1', "duplicate key"),
        ('"version": 1', '"version": 1, "signed": 1', "unknown key"),
        ('"outside":0', '"outside":1,"outside":0', "duplicate key"),
        ("exactstab-proof", "other", "unknown format"),
        ('"0.77"', "0.77", "not an integer"),
        ('"0.77"', "NaN", "not an integer"),
        pytest.param('"bits":64', '"bits":' + "9" * 10**6, "malformed", id="long integer"),
        pytest.param('"0.77"', '"0.' + "7" * 10**6 + '"', "short string", id="long decimal"),
        ('"0.9"', '"9e999999999"', "not a rational"),
    ],
)
def test_absurd_files(cli, tmp_path, old, new, message):
    (tmp_path / "p.json").write_text(PROOF.read_text().replace(old, new))
    status, out, err = cli("check", tmp_path / "p.json")
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert message in err


def test_truncated_and_garbled_files():
    data, rng = PROOF.read_bytes().rstrip(), random.Random(0)
    for length in range(len(data)):
        with pytest.raises(es.ProofRejected):
            check_text(data[:length])
    accepted = 0
    for _ in range(400):
        at = rng.randrange(len(data))
        try:
            verified = check_text(data[:at] + rng.randbytes(1) + data[at + 1 :])
        except es.ProofRejected:
            continue
        accepted += 1
        assert es.certify(es.system(**verified.system)).verdict == verified.verdict
    assert accepted < 40


def test_a_proof_is_small_reproducible_and_about_its_system(cli, tmp_path):
    first, second = tmp_path / "a.json", tmp_path / "b.json"
    assert cli("certify", BORDERLINE, "--memory", 20, "--proof", first)[0] == 0
    cli("certify", "-A", "[3/5 -1.450; 1 -1]", "--alpha", ".77", "--memory", 20, "--proof", second)
    assert first.read_bytes() == second.read_bytes()
    assert first.stat().st_size < 20_000
    assert cli("check", PROOF, "--system", BORDERLINE)[0] == 0
    status, out, err = cli("check", first, "--system", BORDERLINE)
    assert (status, out) == (1, "")
    assert "differs in memory" in err


def test_one_bad_file_among_several_decides_the_status(cli, tmp_path):
    (tmp_path / "bad.json").write_text("{}")
    status, out, _ = cli("check", tmp_path / "bad.json", PROOF, "--json")
    assert status == 1
    assert [json.loads(line)["verified"] for line in out.splitlines()] == [False, True]
    assert cli("check", tmp_path / "missing.json", PROOF)[0] == 2


def test_an_undecided_run_writes_no_proof(cli, tmp_path):
    assert cli("certify", BORDERLINE, "--max-bits", 2, "--proof", tmp_path / "p.json")[0] == 3
    assert not list(tmp_path.iterdir())


def test_a_system_file_is_not_a_proof():
    with pytest.raises(es.ProofRejected, match="not a proof"):
        check_text(BORDERLINE.read_bytes())


def test_json_names_the_rules_that_a_proof_used(cli):
    rules = json.loads(cli("check", PROOF, "--json")[1])["rules"]
    assert rules == ["characteristic", "isolate", "region"]
