"""The command line on Windows, on a full disk, and with a scheduler that is lost."""

import json
import os
import subprocess
import sys
from types import SimpleNamespace

import click
import pytest

from exactstab.analysis.crosscheck import tools
from exactstab.cli import wildcards
from exactstab.cli.main import main
from tests.support import ROOT

EXACTSTAB = [sys.executable, "-m", "exactstab"]
WINDOWS = SimpleNamespace(platform="win32")


def test_a_matrix_is_no_glob_on_windows(tmp_path, monkeypatch, capsys):
    (tmp_path / "1").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    line = ["exactstab", "certify", "-A", "[0.1 2; 0 3]", "--alpha", "1", "--json"]
    monkeypatch.setattr(sys, "argv", line)
    assert main() == 0
    assert json.loads(capsys.readouterr().out)["roots_outside"] == 2


def test_a_list_of_files_takes_wildcards_on_windows(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(wildcards, "sys", WINDOWS)
    (tmp_path / "a.toml").write_text("A = -1\nalpha = 1")
    (tmp_path / "b.toml").write_text("A = 1\nalpha = 1")
    rows = map(json.loads, cli("batch", tmp_path / "*.toml")[1].splitlines())
    assert [row["verdict"] for row in rows] == ["stable", "unstable"]


def test_a_tool_keeps_its_backslashes_on_windows(monkeypatch):
    assert tools.split_command(r"run my\ tool 'a b' #1") == ["run", "my tool", "a b", "#1"]
    monkeypatch.setattr(tools, "sys", WINDOWS)
    words = tools.split_command(r'"C:\Program Files\m.exe" \\host\O' + r"'Neil\t.m")
    assert words == [r"C:\Program Files\m.exe", r"\\host\O'Neil\t.m"]


def test_csv_is_utf8_under_any_code_page():
    done = subprocess.run(
        [*EXACTSTAB, "batch", "-", "--format", "csv"],
        input=json.dumps({"name": "Stanisławski α", "A": -1, "alpha": 1}).encode(),
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        cwd=ROOT,
        capture_output=True,
    )
    assert "1,Stanisławski α,stable" in done.stdout.decode()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize(
    "line",
    ["certify examples/loop.toml", "batch examples/loop.toml", "check proofs/SL2-ex6-fd.json"],
)
def test_a_full_disk_is_an_error_and_no_refutation(line):
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [*EXACTSTAB, *line.split()], cwd=ROOT, stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert done.stderr == "error: cannot write the output: No space left on device\n"
    assert done.returncode == 2


CLUSTER = """
import time
from distributed import LocalCluster
cluster = LocalCluster(
    n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", host="127.0.0.1",
    scheduler_port=0, dashboard_address="127.0.0.1:0",
)
print(cluster.scheduler_address, flush=True)
time.sleep(600)
"""


def test_a_lost_scheduler_ends_a_batch_and_keeps_its_rows(tmp_path):
    (tmp_path / "in.jsonl").write_text('{"A": -0.5, "alpha": 0.5}\n' * 50_000)
    pipes = {"cwd": ROOT, "text": True, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", CLUSTER], **pipes) as cluster:
        try:
            address = cluster.stdout.readline().strip()
            command = [*EXACTSTAB, "batch", tmp_path / "in.jsonl", "--scheduler", address]
            run = subprocess.Popen(command, stderr=subprocess.PIPE, bufsize=1, **pipes)
            first = os.read(run.stdout.fileno(), 1).decode()
        finally:
            cluster.kill()
    try:
        rest, err = run.communicate(timeout=90)
    finally:
        run.kill()
    numbers = [json.loads(line)["row"] for line in (first + rest).splitlines()]
    assert numbers and numbers == list(range(1, len(numbers) + 1))
    assert run.returncode == 2
    assert err == f"error: scheduler: lost the connection to {address}\n"
