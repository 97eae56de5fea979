"""The checker as one file."""

import subprocess
import sys
import zipfile

import pytest

from exactstab.checker import export
from tests.support import ROOT

PROOF = ROOT / "proofs/SL2-ex6-fd.json"


def python(*arguments, cwd):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd)


def test_the_file_runs_on_a_bare_python(tmp_path):
    path = tmp_path / "checker.pyz"
    assert python("-S", "-m", "exactstab.checker", "--export", path, cwd=ROOT).returncode == 0

    def run(*arguments):
        return python("-I", "-S", "checker.pyz", *arguments, cwd=tmp_path)

    done = run(PROOF)
    assert (done.returncode, "verdict = stable" in done.stdout) == (0, True)
    (tmp_path / "false.json").write_text(PROOF.read_text().replace('"stable"', '"unstable"'))
    assert run("false.json").returncode == 1
    assert run(PROOF, "--budget", "1e-6").returncode == 3
    assert run("--export", "missing/copy.pyz").returncode == 2
    assert run("--export", "copy.pyz").returncode == 0
    assert (tmp_path / "copy.pyz").read_bytes() == path.read_bytes() == export.zipapp()


def test_it_holds_the_sources_and_no_date(tmp_path):
    export.export(str(tmp_path / "checker.pyz"))
    with zipfile.ZipFile(tmp_path / "checker.pyz") as archive:
        members = archive.infolist()
    sources = {p.relative_to(ROOT).as_posix() for p in (ROOT / "exactstab/checker").rglob("*.py")}
    assert {each.filename for each in members} == sources | {"__main__.py", "exactstab/__init__.py"}
    assert {each.date_time for each in members} == {(1980, 1, 1, 0, 0, 0)}


def test_a_failed_export_leaves_nothing(tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(OSError, match="folder"):
        export.export(str(tmp_path / "folder"))
    assert [path.name for path in tmp_path.rglob("*")] == ["folder"]
