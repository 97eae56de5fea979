"""Add or change one number anywhere: the system changes, or is refused, or a note quotes it."""

import random
import re

import pytest

import exactstab as es
from tests.readers.tables.test_labels import DISCRETE_DISPLAY, OCTAVE, SHEET, SS_DISPLAY
from tests.readers.text.test_text import TABLES

ORDER = {"alpha": 0.5}
INPUTS = [
    *(("s.txt", text, ORDER) for text in TABLES),
    ("s.txt", "A = np.array([[0.5, 2], [3, 0.25]], dtype=float)\n", ORDER),
    ("s.txt", "A =\n Columns 1 through 2\n 1 2\n 3 4\n 5 6\n Column 3\n 7\n 8\n 9\n", ORDER),
    ("s.csv", "Plant 2,,\n,x1,x2\nx1,0.5,2\nx2,3,0.25\n", ORDER),
    ("s.csv", "0,1\n0.5,2\n3,0.25\n", ORDER),
    ("s.csv", SHEET, ORDER),
    ("s.txt", SS_DISPLAY, ORDER),
    ("s.txt", DISCRETE_DISPLAY, {}),
    ("s.txt", OCTAVE, {}),
    ("s.m", "clc\nA = [0.5 2; 3 0.25];\nB = [1; 2];\nalpha = 0.5; scheme = 'backward';\n", {}),
    ("s.toml", 'A = [[0.5, 2], [3, "1/4"]]\nC = "[4 5]"\nalpha = 0.5\nmemory = 20\n', {}),
    ("s.toml", 'tf = "G(s) = (s + 2)/(s^1.5 + 3s^0.5 + 4)"\n', {}),
    ("s.json", '{"A": [[0.5, 2], [3, 0.25]], "alpha": [0.5, 0.75], "h": 0.1}\n', {}),
]
NUMBER = re.compile(r"\d+(?:\.\d+)?")
COMMENT = re.compile(r"(?:#|%|//).*")
MARK = "73"  # In no clean input, so a note that holds it quotes the change.


def mutations(text, rng):
    """Every number changed, and a number added at random places with random separators."""
    comments = [comment.span() for comment in COMMENT.finditer(text)]
    edits = [(*number.span(), MARK) for number in NUMBER.finditer(text)]
    for at in rng.choices(range(len(text) + 1), k=60):
        gap = rng.choice(["", " ", ",", ";", "\t", "\n"])
        edits.append((at, at, rng.choice([gap + MARK, MARK + gap, gap + MARK + gap])))
    for start, end, new in edits:
        if not any(first <= start <= last for first, last in comments):
            yield text[:start] + new + text[end:]


def read(path, text, keys):
    path.write_text(text, encoding="utf-8")
    return es.load(path, **keys)


def is_accounted_for(clean, load):
    try:
        found = load()
    except es.InputError:
        return True
    return found != clean or any(MARK in note for note in found.notes)


@pytest.mark.parametrize("index", range(len(INPUTS)))
@pytest.mark.filterwarnings("ignore::exactstab.model.errors.InputWarning")
def test_no_number_of_a_file_is_lost(tmp_path, monkeypatch, index):
    name, text, keys = INPUTS[index]
    monkeypatch.chdir(tmp_path)  # Notes may name the file, and its folder may hold any digits.
    path = tmp_path.joinpath(name).relative_to(tmp_path)
    clean = read(path, text, keys)
    assert MARK not in text
    for changed in mutations(text, random.Random(index)):
        assert is_accounted_for(clean, lambda text=changed: read(path, text, keys)), changed


@pytest.mark.parametrize("index", range(len(TABLES)))
def test_no_number_of_a_matrix_of_free_shape_is_lost(index):
    def with_output(text):
        return es.system(A=[[1, 2], [3, 4]], C=text, **ORDER)

    clean = with_output(TABLES[index])
    for changed in mutations(TABLES[index], random.Random(index)):
        assert is_accounted_for(clean, lambda text=changed: with_output(text)), changed
