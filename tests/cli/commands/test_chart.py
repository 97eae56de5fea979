import csv
import json
from fractions import Fraction

import pytest

from exactstab.cli.status import Status

SCHUR = ["chart", "--characteristic", "z^2 + a*z + b", "-y", "b=-2..2"]
COARSE = [*SCHUR, "-x", "a=-3..3", "--undecided", "0.2"]


def test_json_csv_and_proof_agree(cli, tmp_path):
    table, proof = tmp_path / "chart.csv", tmp_path / "proof.json"
    status, out, _ = cli(*COARSE, "--json", "-o", table, "--proof", proof)
    assert status == 0
    assert cli("check", proof)[0] == 0
    header, *rows = csv.reader(table.read_text().splitlines())
    assert header == ["a_low", "a_high", "b_low", "b_high", "verdict"]
    chart = json.loads(out)
    assert rows == [[*cell, key] for key in ("stable", "not_stable") for cell in chart[key]]
    assert 0 < chart["undecided_share"] < 0.2
    for *cell, verdict in rows:
        a, _, b, _ = map(Fraction, cell)
        assert (abs(a) - 1 < b < 1) == (verdict == "stable")


def test_the_nominal_point_is_reported_and_a_picture_written(cli, tmp_path):
    out = cli(*COARSE, "--set", "a=0", "--set", "b=0.1", "-o", tmp_path / "chart.png")[1]
    assert "a = 0, b = 0.1 is stable" in out
    assert (tmp_path / "chart.png").read_bytes().startswith(b"\x89PNG")


def test_a_chart_that_runs_out_of_time_is_undecided(cli):
    status, out, _ = cli(*SCHUR, "-x", "a=-3..3", "--undecided", "1e-9", "--timeout", 0.3)
    assert status == Status.UNDECIDED
    assert "time" in out


@pytest.mark.parametrize("axis", ["a", "a=0..1:5", "a=1", "a=2..1", "a=0..x"])
def test_a_bad_axis_is_named(cli, axis):
    status, out, err = cli(*SCHUR, "-x", axis)
    assert (status, out) == (2, "")
    assert "x: " in err


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_chart(cli):
    from distributed import LocalCluster

    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    question = [*SCHUR, "-x", "a=-3..3", "--undecided", "20%", "--json"]
    with LocalCluster(n_workers=2, **settings) as cluster:
        status, out, _ = cli(*question, "--scheduler", cluster.scheduler_address)
    assert (status, out) == (0, cli(*question, "--workers", 1)[1])
