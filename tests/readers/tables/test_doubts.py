"""Entries that may be meant otherwise than they are read are refused, or quoted in a note."""

import pandas as pd
import pytest

import exactstab as es


@pytest.mark.parametrize(
    ("den", "read", "quote"),
    [
        ("[1 \u2212 1.5 0.7]", [-0.5, 0.7], "'1-1.5'"),
        ("0.5-100\n1", [-99.5, 1], "'0.5-100'"),
        ("1.5*10-3, 1", [12, 1], "'1.5*10-3'"),
        ("(1 -2)", [-1], "'(1 -2)'"),
        ("[1 0,5]", [1, 0, 5], "'0,5'"),
    ],
)
def test_a_doubtful_entry_is_quoted(den, read, quote):
    found = es.system(num=1, den=den, scheme="continuous")
    assert found == es.system(num=1, den=read, scheme="continuous")
    assert any(quote in text for text in found.notes)


@pytest.mark.parametrize("text", ["[1,2; 3,4]", "[1e-3 -2; 1-2j 4]", "[[1,2], [3,4]]", "A =\n 1"])
def test_plain_entries_get_no_note(text):
    assert not es.system(A=text, scheme="discrete").notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0.523(12) 0\n0 1", "uncertainty"),
        ("0.5 (0.01),0\n0,1", "uncertainty"),
        ("[-1. +2.j -1. -2.j]", "one complex number"),
        ("1 000.5\n2 000.5", "thousands"),
        ("[1 050; 2 3]", "thousands"),
        ("1,2,1,1,-1.6,0.7\n" * 6, "second-order sections"),
    ],
)
def test_refusals(tmp_path, text, cause):
    (tmp_path / "a.txt").write_text(text)
    with pytest.raises(es.InputError, match=cause):
        es.load(tmp_path / "a.txt", scheme="discrete")


@pytest.mark.parametrize("text", ["B =\n 2", "B = {{2}}", r"B = \begin{bmatrix}2\end{bmatrix}"])
def test_another_matrix_that_is_read_as_a_is_named(text):
    assert "'B" in es.system(A=text, scheme="discrete").notes[0]
    assert not es.system(A=1, B=text, scheme="discrete").notes


def test_the_labels_of_a_data_frame_count_as_those_of_a_table():
    rows = [[1, 2], [3, 4]]
    assert not es.system(A=pd.DataFrame(rows), scheme="discrete").notes
    labelled = pd.DataFrame(rows, index=["v", "x"], columns=["v", "x"])
    assert es.system(A=labelled, scheme="discrete").notes == ("skipped the labels 'v, x'",)
    with pytest.raises(es.InputError, match="different orders"):
        es.system(A=labelled.sort_index(ascending=False), scheme="discrete")


def test_a_setting_that_may_be_a_range_or_a_power_is_quoted():
    assert "'10-3'" in es.system(A=1, scheme="discrete", h="10-3").notes[0]
    assert "'1-2'" in es.system(tf="1/(s + k)", parameters="k=1-2").notes[0]
