"""The manual's table of questions against models, filled by asking each of each."""

import json
import shlex

import pytest

from tests.support import ROOT

STATES = {"A": "[-0.5 0.1; 0.1 -k*g]", "B": [1, 1], "C": [1, 0], "alpha": "0.5", "h": "0.5"}
STATES |= {"scheme": "backward", "parameters": {"k": 1, "g": 1}}
MODELS = {
    "states": STATES,
    "order per state": STATES | {"alpha": ["0.5", "0.75"]},
    "states, delays": STATES | {"delays": [{"tau": 1, "A": "[0.1 0; 0 0]"}]},
    "states, constants": STATES | {"A": "[-pi 0.1; 0.1 -k*g]", "E": "[2 0; 0 1]"},
    "tf": {"tf": "(z - 0.2)/(z^2 - 0.5k*g)", "parameters": {"k": 1, "g": 1}},
    "loop, delay": {"tf": "exp(-s)/(2s + 1)", "controller": "k*g", "parameters": {"k": 1, "g": 1}},
    "characteristic": {"characteristic": "z^2 - 0.1pi*k*g", "parameters": {"k": 1, "g": 1}},
    "family": STATES | {"A": "[-0.5+/-0.01 0.1; 0.1 -k*g]"},
}
QUESTIONS = {
    "certify": "",
    "roots": "--stable 1",
    "zeros": "",
    "margin": "--digits 2",
    "range": "--over k --within 0.9 1.1 --digits 2",
    "robust": "",
    "chart": "-x k=0.9..1.1 -y g=0.9..1.1",
    "simulate": "--steps 3 --input step",
    "plot": "-o picture.svg",
    "plot --kind roots": "-o picture.svg",
    "plot --kind nyquist": "-o picture.svg",
    "plot --kind bode": "-o picture.svg",
    "plot --kind region": "-o picture.svg",
}
REASONS = {
    "no recurrence": "no recurrence",
    "has no one answer": "no one answer",
    "it has no input": "no input",
    "no f-poles": "no f-poles",
}


def cell(status, error):
    """A refusal must give one of the reasons that the manual explains."""
    reasons = [reason for words, reason in REASONS.items() if status == 2 and words in error]
    return "yes" if status == 0 else next(iter(reasons), f"status {status}: {error}")


def line(cells):
    return f"| {' | '.join(cells)} |"


@pytest.mark.slow
@pytest.mark.parametrize("question", QUESTIONS)
def test_the_manual_has_the_row_that_running_gives(question, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = []
    for keys in MODELS.values():
        (tmp_path / "model.json").write_text(json.dumps(keys))
        status, _, error = cli(*shlex.split(f"{question} model.json {QUESTIONS[question]}"))
        cells.append(cell(status, error))
    manual = (ROOT / "docs/questions.md").read_text("utf-8").splitlines()
    assert line(["question", *MODELS]) in manual
    row = line([f"`{question}`", *cells])
    assert row in manual, f"docs/questions.md lacks the row\n{row}"
