"""The pole is 1 + A at order 1, so A = -1 is stable and A = 1 is not."""

import csv
import hashlib
import json

import pytest
import scipy.signal

import exactstab as es

STABLE = {"A": -1, "alpha": 1}


def test_keys_beside_the_system():
    fields = [
        {"h": 3},
        {"alpha": "1.0", "verdict": "unstable", "gain": [0, 2], "phase": 30, "delay": 1},
        {"trial": 17},
        {"alpha": 0.5},
        {"Ts": 3},
        {"delay": 1},
        {"options": {"memory": 3}},
        {"k": 3},
    ]
    rows = list(es.batch({"system": STABLE} | beside for beside in fields))
    assert [row["verdict"] for row in rows] == ["unstable", "stable", "stable"] + [None] * 5
    assert not any("ignored" in note for note in rows[1]["notes"])
    assert "ignored 'trial': '17' beside 'system'" in rows[2]["notes"]
    assert all(next(iter(beside)) in row["error"] for beside, row in zip(fields[3:], rows[3:]))


def test_objects_take_the_keys_beside_them():
    plant = scipy.signal.lti([-2], [1, 1])  # Closed, its pole is at 1.
    systems = [plant, {"system": plant, "feedback": True}, {"system": es.system(STABLE), "h": 3}]
    assert [row["verdict"] for row in es.batch(systems)] == ["stable", "unstable", "unstable"]


@pytest.mark.parametrize(
    ("name", "text", "options"),
    [
        ("in.jsonl", '{"A": "a.csv", "alpha": 1}', []),
        ("in.jsonl", '{"system": {"alpha": 1}, "Af": "a.csv"}', []),
        ("in.jsonl", '{"alpha": 1}', ["-A", "a.csv"]),
        ("in.toml", 'A = "a.csv"\nalpha = 1', []),
        ("in.toml", "alpha = 1", ["-A", "a.csv"]),
        ("in.m", "A = 'a.csv'; alpha = 1;", []),
    ],
)
def test_resume_sees_a_change_in_a_named_file(cli, tmp_path, monkeypatch, name, text, options):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(text)
    (tmp_path / "a.csv").write_text("-1")
    command = ["batch", name, *options, "-o", "out.csv", "--resume"]
    assert cli(*command)[0] == cli(*command)[0] == 0
    (tmp_path / "a.csv").write_text("1")
    status, _, err = cli(*command)
    assert status == 2
    assert "a file that it names has changed" in err


def test_resume_writes_the_proofs_of_kept_rows(cli, tmp_path):
    (tmp_path / "in.jsonl").write_text(json.dumps(STABLE))
    command = ["batch", tmp_path / "in.jsonl", "-o", tmp_path / "out.jsonl", "--resume"]
    assert cli(*command)[0] == 0
    for _ in range(2):
        assert cli(*command, "--proofs", tmp_path / "p")[0] == 0
        proof = tmp_path / "p" / json.loads((tmp_path / "out.jsonl").read_text())["proof"]
        assert es.check(proof).verdict == "stable"
        proof.unlink()


def test_rows_without_notes_are_kept_only_where_nothing_can_have_been_misread(cli, tmp_path):
    systems = [STABLE, {"A": "a.csv", "alpha": 1}, {"system": STABLE, "h": 3}, STABLE]
    lines = list(map(json.dumps, systems))
    (tmp_path / "a.csv").write_text("1")
    (tmp_path / "in.jsonl").write_text("\n".join(lines))
    old = "row,name,verdict,roots_outside,reason,error,proof,digest\n"
    for number, line in enumerate(lines[:3], 1):
        digest = hashlib.blake2b(line.encode(), digest_size=5).hexdigest()
        old += f"{number},kept,stable,0,,,,x{digest}\n"
    (tmp_path / "out.csv").write_text(old)
    for _ in range(2):
        assert cli("batch", tmp_path / "in.jsonl", "-o", tmp_path / "out.csv", "--resume")[0] == 0
        rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
        assert [row["verdict"] for row in rows] == ["stable", "unstable", "unstable", "stable"]
        assert (rows[0]["name"], rows[0]["notes"]) == ("kept", "")
