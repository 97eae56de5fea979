import json
from dataclasses import replace

import pytest

import exactstab as es
from exactstab.analysis.crosscheck.score import score
from exactstab.model.notes import note
from exactstab.readers import sources

SKIPPED = "skipped the title 'Plant'"
PLANT = {"A": "-1/4", "B": 1, "C": 2, "alpha": "1/2", "memory": 2, "scheme": "forward"}
OPTIONS = [text for key, value in PLANT.items() for text in (f"--{key}", value)]


@pytest.fixture(params=[False, True], ids=["quiet", "warned"])
def noting_reader(request, monkeypatch):
    build = sources.build_system

    def build_with_note(*arguments):
        note(SKIPPED, warn=request.param)
        return build(*arguments)

    monkeypatch.setattr(sources, "build_system", build_with_note)


@pytest.mark.usefixtures("noting_reader")
@pytest.mark.parametrize(
    "command", [["range", "--over", "h"], ["margin"], ["zeros"], ["crosscheck"]]
)
def test_reports_quote_the_notes(cli, command):
    assert f"Note      {SKIPPED}" in cli(*command, *OPTIONS)[1]
    assert SKIPPED in json.loads(cli(*command, *OPTIONS, "--json")[1])["notes"]


@pytest.mark.usefixtures("noting_reader")
@pytest.mark.parametrize(
    "command",
    [
        ["simulate"],
        ["map", "-x", "alpha=0.5,0.6", "-y", "h=1,2", "--workers", 1],
        ["plot", "--compare", "memory=2,3"],
        ["plot", "--kind", "roots"],
    ],
)
def test_commands_without_a_report_print_a_note_once(cli, command, tmp_path):
    output = tmp_path / ("out.svg" if command[0] == "plot" else "out.csv")
    assert cli(*command, *OPTIONS, "-o", output)[2].count(f"note: {SKIPPED}") == 1


@pytest.mark.parametrize("ask", [es.simulate, es.perfect_control, es.norm_condition])
def test_printed_results_quote_the_notes(ask):
    system = es.system(**PLANT)
    assert SKIPPED not in str(ask(system))
    assert f"Note      {SKIPPED}" in str(ask(replace(system, notes=(SKIPPED,))))


def test_a_score_says_which_system_a_note_is_on():
    noted = replace(es.system(**PLANT), notes=(SKIPPED,))
    total = score([{"name": "first", "system": PLANT}, noted])
    (text,) = total.to_dict()["notes"]
    assert text.endswith(f": {SKIPPED}")
    assert not text.startswith("first")
    assert SKIPPED in str(total)


def test_a_score_prints_a_shared_note_once():
    total = score([replace(es.system(**PLANT), notes=(SKIPPED,))] * 3)
    assert len(total.to_dict()["notes"]) == 3
    assert str(total).count(SKIPPED) == 1
    assert f"and 2 more: {SKIPPED}" in str(total)
