"""The packages import each other only as docs/architecture.md says."""

import ast
import subprocess
import sys

import pytest

from tests.support import ROOT

ALLOWED = {
    "model": set(),
    "runtime": set(),
    "checker": set(),
    "readers": {"model", "runtime"},
    "prover": {"model", "runtime"},
    "report": {"model", "checker"},
    "analysis": {"model", "runtime", "checker", "readers", "prover", "report"},
}


@pytest.mark.parametrize("package", ALLOWED)
def test_imports_run_one_way(package):
    for path in (ROOT / "exactstab" / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("exactstab."):
                assert node.module.split(".")[1] in ALLOWED[package] | {package}, path


def test_the_main_job_loads_no_slow_library():
    code = (
        "import sys; from exactstab.cli.main import main; main(['certify', "
        "'examples/borderline.toml']); "
        "sys.exit(', '.join(sys.modules.keys() & {'numpy', 'sympy', 'mpmath', 'rich'}) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
