import os
import pty
import random
import signal
import subprocess
import sys
import time
from itertools import combinations

import pytest

import exactstab as es
from exactstab.runtime.supervision import Stopped, supervised
from tests.support import EXAMPLE_6, ROOT


@pytest.fixture(scope="module")
def slow_file(tmp_path_factory):
    """Long entries, all roots on the axis: the exact polynomial is one FLINT call of minutes."""
    rng = random.Random(0)
    rows = [["0"] * 120 for _ in range(120)]
    for i, j in combinations(range(120), 2):
        rows[i][j] = f"0.{rng.getrandbits(1000)}"
        rows[j][i] = f"-{rows[i][j]}"
    path = tmp_path_factory.mktemp("slow") / "slow.toml"
    path.write_text(f"alpha = 1\nscheme = 'continuous'\nA = {rows}")
    return path


def test_the_time_limit_holds_inside_flint(cli, slow_file):
    status, out, _ = cli("certify", slow_file, "--timeout", 1.5)
    assert status == 3
    assert "undecided: the time limit of 1.5 s ran out; raise --timeout" in out


def test_a_time_limit_changes_neither_answers_nor_errors():
    system = es.system(**EXAMPLE_6)
    assert es.certify(system, timeout=60).proof == es.certify(system).proof
    with pytest.raises(es.InputError, match="no polynomial"):
        es.certify(system, method="roots", timeout=60)
    with pytest.raises(es.InputError, match="timeout"):
        es.certify(system, timeout=-1)


def one_item_then_die():
    yield 1
    os.kill(os.getpid(), signal.SIGKILL)


def test_a_killed_worker_is_reported():
    items = supervised(one_item_then_die, None)
    assert next(items) == 1
    with pytest.raises(Stopped, match="killed"):
        next(items)


def test_progress_shows_on_a_terminal_and_ctrl_c_ends_everything(slow_file):
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "exactstab", "certify", slow_file]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, cwd=ROOT, env=environment
    ) as run:
        os.close(terminal)
        shown = b""
        while b"characteristic polynomial" not in shown:
            shown += os.read(screen, 4096)
        time.sleep(0.2)
        run.send_signal(signal.SIGINT)
        # The pipe closes only once the worker, which holds it too, has gone.
        assert run.communicate(timeout=30)[0] == b""
    os.close(screen)
    assert run.returncode == -signal.SIGINT
