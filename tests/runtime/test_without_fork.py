"""What Windows and macOS do, forced here."""

import json
import os
import signal
import subprocess
import sys
import threading
import warnings
from functools import partial

import pytest

import exactstab as es
from exactstab.runtime.children import NO_FORK, can_fork
from exactstab.runtime.progress import listening, progress
from exactstab.runtime.supervision import Stopped, TimedOut, supervised
from tests.support import ROOT

PLACE = {"cwd": ROOT, "text": True, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


@pytest.fixture(autouse=True)
def no_fork(monkeypatch):
    monkeypatch.setenv(NO_FORK, "1")
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)


def whereabouts():
    print("noise on stdout", flush=True)
    progress("looking", 0.5)
    warnings.warn("mind", UserWarning, stacklevel=1)
    yield os.getpid(), os.getcwd()


def test_a_worker_is_reused_follows_the_folder_and_reports(tmp_path, monkeypatch):
    heard = []
    with listening(lambda *state: heard.append(state)), pytest.warns(UserWarning, match="mind"):
        ((first, _),) = supervised(whereabouts, None)
        monkeypatch.chdir(tmp_path)
        ((second, folder),) = supervised(whereabouts, None)
    assert first == second != os.getpid()
    assert folder == str(tmp_path)
    assert ("looking", 0.5) in heard


def test_a_time_out_or_a_crash_costs_only_its_own_task():
    with pytest.raises(TimedOut):
        list(supervised(lambda: [sum(range(10**15))], 0.1))
    with pytest.raises(Stopped, match="killed"):
        list(supervised(partial(os._exit, 1), None))
    assert list(supervised(partial(range, 3), None)) == [0, 1, 2]


def test_a_script_needs_no_main_guard_and_workers_may_have_children(tmp_path):
    savemat = pytest.importorskip("scipy.io").savemat
    savemat(tmp_path / "a.mat", {"A": -0.5, "alpha": 1.0})
    (tmp_path / "script.py").write_text(
        "import sys, exactstab as es\n"
        "from exactstab.cli.main import main\n"
        "print('top')\n"
        "print(es.certify(es.load(sys.argv[1]), timeout=60).verdict)\n"
        "main(['batch', sys.argv[1]])\n"
    )
    command = [sys.executable, "-W", "error", tmp_path / "script.py", tmp_path / "a.mat"]
    done = subprocess.run(command, **PLACE)
    top, verdict, row = done.stdout.splitlines()
    assert (top, verdict, json.loads(row)["verdict"]) == ("top", "stable", "stable")
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("switch", ["1", ""])
def test_a_busy_child_does_not_outlive_a_killed_parent(switch, monkeypatch):
    monkeypatch.setenv(NO_FORK, switch)
    code = (
        "from exactstab.runtime.supervision import supervised\n"
        "def work():\n"
        "    yield 'busy'\n"
        "    yield sum(range(10**11))\n"  # Holds the interpreter's lock, as FLINT does.
        "for item in supervised(work, None): print(item, flush=True)\n"
    )
    with subprocess.Popen([sys.executable, "-c", code], **PLACE) as run:
        assert run.stdout.readline() == "busy\n"
        run.kill()
        assert run.communicate(timeout=20) == ("", "")  # The child holds stderr until it ends.
    assert run.returncode == -signal.SIGKILL


def test_a_process_with_threads_is_not_forked(monkeypatch):
    monkeypatch.delenv(NO_FORK)
    timer = threading.Timer(60, print)
    timer.start()
    try:
        assert not can_fork()
    finally:
        timer.cancel()


def test_batch_takes_models_and_an_unsendable_row_costs_only_itself():
    control = pytest.importorskip("control")
    plain = {"A": -1, "alpha": 1}
    systems = [control.tf(1, [1, 1]), {"name": "x", "system": control.ss(1, 1, 1, 0)}]
    systems += [plain] * 8 + [{"A": threading.Lock()}, plain]
    rows = list(es.batch(systems, workers=1))
    verdicts = ["stable", "unstable", *["stable"] * 8, "undecided", "stable"]
    assert [row["verdict"] for row in rows] == verdicts
    assert "cannot be sent" in rows[10]["reason"]
