import csv
import io
import itertools
import json
import os
import random
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

import exactstab as es
from exactstab.analysis.many.parallel import Job, in_order
from tests.support import ROOT, cases

PAPERS = ROOT / "tests/cases/papers.jsonl"


def scalar_lines(count):
    """a = -k/100 at order 1 is stable for 0 < k < 200."""
    return "".join(
        json.dumps({"A": -(k % 300) / 100 - 0.005, "alpha": 1}) + "\n" for k in range(count)
    )


def assert_scalar_rows(rows, count):
    expected = [(k + 1, "stable" if k % 300 < 200 else "unstable") for k in range(count)]
    assert [(int(row["row"]), row["verdict"]) for row in rows] == expected


def test_rows_come_in_order_with_their_proofs(cli, tmp_path):
    status, out, _ = cli(
        "batch", PAPERS, ROOT / "examples/borderline.toml", "--proofs", tmp_path / "p"
    )
    rows = [json.loads(line) for line in out.splitlines()]
    fields = ("name", "verdict", "roots_outside")
    assert status == 0
    assert [[row[f] for f in fields] for row in rows[:-1]] == [
        [c.values[0][f] for f in fields] for c in cases("papers")
    ]
    assert (
        es.check(tmp_path / "p" / rows[-1]["proof"], ROOT / "examples/borderline.toml").verdict
        == "stable"
    )


def test_a_bad_or_slow_system_costs_only_its_own_row(cli, tmp_path):
    rng = random.Random(0)
    slow = [[f"0.{rng.getrandbits(1000)}" for _ in range(100)] for _ in range(99)]
    lines = [
        '{"A": -1, "alpha": 0.5}',
        "{oops",
        '{"A": [[1, 2]], "alpha": 0.5}',
        "",
        '{"system": 3}',
    ]
    lines += [json.dumps({"A": [*slow, slow[0]], "alpha": 0.5}), '{"A": 1, "alpha": 0.5}']
    (tmp_path / "in.jsonl").write_text("\n".join(lines))
    status, out, _ = cli("batch", tmp_path / "in.jsonl", "--timeout", 1)
    rows = [json.loads(line) for line in out.splitlines()]
    assert status == 2
    assert [row["verdict"] for row in rows] == ["stable", None, None, None, "undecided", "unstable"]
    assert "in.jsonl:3: A: must be square" in rows[2]["error"]
    assert "--timeout" in rows[4]["reason"]


def test_names_stay_text(cli, tmp_path):
    names = [
        "../../up",
        "/etc/x",
        "=1+1",
        " @SUM(1)",
        "a\n-b",
        "x;+y",
        "..",
        "same",
        "same",
        "\ud800",
    ]
    (tmp_path / "in.jsonl").write_text(
        "".join(json.dumps({"name": n, "A": -1, "alpha": 1}) + "\n" for n in names)
    )
    folder = tmp_path / "a" / "b"
    assert (
        cli("batch", tmp_path / "in.jsonl", "-o", tmp_path / "out.csv", "--proofs", folder)[0] == 0
    )
    assert {path.parent for path in tmp_path.rglob("*.json")} == {folder}
    assert len(list(folder.iterdir())) == len(names)
    shown = [row["name"] for row in csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text()))]
    assert shown[2:6] == ["'=1+1", "' @SUM(1)", "a -b", "x;'+y"]


def test_an_endless_input_is_streamed():
    rows = es.batch({"A": -1, "alpha": 0.5} for _ in itertools.count())
    assert [row["row"] for row in itertools.islice(rows, 50)] == list(range(1, 51))
    rows.close()


def start(tmp_path, name, count):
    (tmp_path / "in.jsonl").write_text(scalar_lines(count))
    command = [
        sys.executable,
        "-m",
        "exactstab",
        "batch",
        tmp_path / "in.jsonl",
        "-o",
        tmp_path / name,
    ]
    run = subprocess.Popen([*command, "--workers", "2"], cwd=ROOT, stderr=subprocess.PIPE)
    while not (tmp_path / name).exists() or (tmp_path / name).stat().st_size < 2000:
        assert run.poll() is None
        time.sleep(0.005)
    return run


@pytest.mark.slow
@pytest.mark.parametrize("name", ["out.jsonl", "out.csv"])
def test_resume_after_a_kill_loses_and_repeats_nothing(cli, tmp_path, name):
    with start(tmp_path, name, 3000) as run:
        run.kill()
        run.communicate(timeout=30)  # The workers hold this pipe, and must go too.
    target = tmp_path / name
    target.write_bytes(target.read_bytes()[:-7])
    assert cli("batch", tmp_path / "in.jsonl", "-o", target, "--resume")[0] == 0
    lines = target.read_text().splitlines()
    assert_scalar_rows(csv.DictReader(lines) if name == "out.csv" else map(json.loads, lines), 3000)
    status, _, err = cli("batch", PAPERS, "-o", target, "--resume")
    assert (status, "cannot resume" in err) == (2, True)
    assert target.read_text().splitlines() == lines


@pytest.mark.skipif(sys.platform != "linux", reason="finds the workers in /proc")
def test_a_killed_local_worker_loses_no_row(tmp_path):
    with start(tmp_path, "out.jsonl", 3000) as run:
        children = []
        for path in Path(f"/proc/{run.pid}/task").glob("*/children"):
            with suppress(OSError):  # Threads come and go.
                children += path.read_text().split()
        workers = [p for p in children if b"serving" in Path(f"/proc/{p}/cmdline").read_bytes()]
        os.kill(int(workers[0]), signal.SIGKILL)
        run.communicate(timeout=120)
    assert run.returncode == 0
    assert_scalar_rows(map(json.loads, (tmp_path / "out.jsonl").read_text().splitlines()), 3000)


def fatal_for_three(item):
    if item == 3:
        os.kill(os.getpid(), signal.SIGKILL)
    return item


def gave_up(item, reason):
    return reason


def test_an_item_that_kills_its_process_costs_only_its_own_row():
    rows = list(in_order(Job(fatal_for_three, gave_up, None), range(6)))
    assert rows[:3] + rows[4:] == [0, 1, 2, 4, 5]
    assert "killed" in rows[3]


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_rows_even_if_a_worker_is_killed(cli):
    from distributed import LocalCluster

    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **settings) as cluster:
        address = cluster.scheduler_address
        rows = es.batch(map(json.loads, scalar_lines(900).splitlines()), scheduler=address)
        first = list(itertools.islice(rows, 20))
        os.kill(next(iter(cluster.workers.values())).pid, signal.SIGKILL)
        assert_scalar_rows([*first, *rows], 900)
        grid = ["map", "-A", -1.5, "-x", "alpha=0.5,0.7", "-y", "h=1,2"]
        assert cli(*grid, "--scheduler", address)[:2] == cli(*grid)[:2]


def test_an_output_that_is_an_input_is_refused(cli, tmp_path):
    (tmp_path / "in.jsonl").write_text(scalar_lines(2))
    assert cli("batch", tmp_path / "in.jsonl", "-o", tmp_path / "in.jsonl")[0] == 2
    assert cli("batch", PAPERS, "-o", tmp_path / "in.jsonl", "--workers", 0)[0] == 2
    assert (tmp_path / "in.jsonl").read_text() == scalar_lines(2)


def test_a_map_of_example_6(cli, tmp_path):
    grid = [
        "map",
        ROOT / "examples/borderline.toml",
        "-x",
        "alpha=0.76:0.01:0.77",
        "-y",
        "memory=1:9",
    ]
    rows = list(csv.DictReader(cli(*grid)[1].splitlines()))
    stable = [
        int(row["memory"]) for row in rows if (row["alpha"], row["verdict"]) == ("0.77", "stable")
    ]
    assert (len(rows), stable) == (18, [4, 5, 6, 7, 9])
    assert {row["norm_condition"] for row in rows} == {"false"}  # as SL1 Example 2 says
    assert cli(*grid, "-o", tmp_path / "map.svg")[0] == 0
    assert "<svg" in (tmp_path / "map.svg").read_text()
    assert cli(*grid[:4], "-y", "memory=1:0.5:3")[0] == 2


def test_a_map_over_the_gain():
    system = es.system(A=0, B=1, K=1, alpha=1)
    found = es.stability_map(system, ("gain", [1, 2, 3]), ("h", ["0.5", 1]))
    assert [cell.verdict for cell in found.cells] == ["stable"] * 3 + [
        "marginal",
        "stable",
        "unstable",
    ]
    assert [cell.norm_condition for cell in found.cells] == [True] * 3 + [False, True, False]


def test_comments_are_no_rows_and_a_foreign_encoding_is_a_bad_one(cli, tmp_path):
    lines = ["# note", '{"name": "é", "A": -1, "alpha": 1}', '{"A": -1, "alpha": 1}']
    (tmp_path / "in.jsonl").write_bytes("\r\n".join(lines).encode("cp1252"))
    first, second = map(json.loads, cli("batch", tmp_path / "in.jsonl")[1].splitlines())
    assert (first["error"], second["verdict"]) == (
        "in.jsonl:2: the line is not UTF-8 text",
        "stable",
    )


def test_a_closed_pipe_is_not_a_refutation(tmp_path):
    (tmp_path / "in.jsonl").write_text('{"A": -0.5, "alpha": 0.5}\n' * 5000)
    command = [sys.executable, "-m", "exactstab", "batch", tmp_path / "in.jsonl"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE) as run:
        run.stdout.readline()
        run.stdout.close()
        assert run.wait() == 141
