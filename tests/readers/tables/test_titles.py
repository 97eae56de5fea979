"""Titles and headers that may change the system are refused, and harmless ones are skipped."""

import pytest

import exactstab as es

ROWS = "0.5,2\n3,0.25\n"
A = ((0.5, 2), (3, 0.25))


@pytest.mark.parametrize("below", [ROWS, f"A\n{ROWS}B\n1\n0\n"])
@pytest.mark.parametrize(
    "title", ["Continuous-time model", "Plant (continuous)", "Tustin", "Backward difference"]
)
def test_a_title_that_names_a_scheme_needs_the_key(tmp_path, title, below):
    path = tmp_path / "plant.csv"
    path.write_text(f"{title}\n{below}")
    with pytest.raises(es.InputError, match="names a time base"):
        es.load(path, alpha=0.5)
    assert es.load(path, alpha=0.5, scheme="continuous").A == A


@pytest.mark.parametrize(
    "title",
    [
        "Continuous stirred tank",
        "Discretised from the continuous model",
        "# Continuous-time model",
        "Heat model, 2 states",
        "Model at 50% load",
        "x10,x11",
    ],
)
def test_harmless_titles_are_skipped(title):
    assert es.system(A=f"{title}\n{ROWS}", alpha=0.5).A == A


@pytest.mark.parametrize("title", ["Sampled at 100 Hz", "Sampled every 0.1 s", "order,1"])
def test_settings_in_words_are_refused(title):
    with pytest.raises(es.InputError, match="may be a setting"):
        es.system(A=f"{title}\n{ROWS}", alpha=0.5)


def test_a_string_that_names_a_scheme_is_not_ignored(tmp_path):
    path = tmp_path / "plant.m"
    path.write_text("A = [0.5 2; 3 0.25]; alpha = 0.5; domain = 'continuous';")
    with pytest.raises(es.InputError, match="'domain' meant as scheme"):
        es.load(path)


@pytest.mark.parametrize("text", ["0,1\n1,0\n", "0\t1\n1\t0.5\n", '"0","1"\r\n1,0\r\n'])
def test_a_counting_row_of_the_output_matrix_is_refused(tmp_path, text):
    path = tmp_path / "c.csv"
    path.write_text(text)
    with pytest.raises(es.InputError, match="pandas' header"):
        es.system(A=ROWS, C=path, alpha=0.5)


@pytest.mark.parametrize("text", ["0.0,1.0\n1,0\n", "[0,1\n1,0]", "0 1\n1 0"])
def test_an_output_matrix_may_begin_with_zero_and_one(tmp_path, text):
    path = tmp_path / "c.csv"
    path.write_text(text)
    assert es.system(A=ROWS, C=path, alpha=0.5).C == ((0, 1), (1, 0))
