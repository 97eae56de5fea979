"""Titles, labels and named blocks: no line of data is skipped, and what is skipped is quoted."""

import pytest

import exactstab as es
from exactstab.readers.tables.blocks import named_blocks

ROWS = "0.5,2\n3,0.25\n"
A = [[0.5, 2], [3, 0.25]]
SS_DISPLAY = """sys =

  A =
        x1    x2
   x1  0.5     2
   x2    3  0.25

  B =
       u1
   x1   1
   x2   0

  C =
       x1  x2
   y1   4   5

  D =
       u1
   y1   6

"""
DISCRETE_DISPLAY = SS_DISPLAY + "Sample time: 0.1 seconds\nDiscrete-time state-space model.\n"
SHEET = "A,x1,x2\nx1,0.5,2\nx2,3,0.25\n,,\nB,u1,\nx1,1,\nx2,0,\n,,\nK,x1,x2\nu1,0.1,0.2\n"
OCTAVE = (
    "# Created by Octave\n# name: A\n# type: matrix\n# rows: 2\n# columns: 2\n 0.5 2\n 3 0.25\n\n\n"
    "# name: C\n# type: matrix\n# rows: 1\n# columns: 2\n 4 5\n\n\n"
    "# name: h\n# type: scalar\n0.5\n\n\n"
    "# name: scheme\n# type: sq_string\n# elements: 1\n# length: 8\ndiscrete\n\n\n"
)


def discrete(**keys):
    return es.system(scheme="discrete", **keys)


@pytest.mark.parametrize(
    "title",
    [
        "All values x 1000", "A x1000", "A (\u00d710\u00b3)", "A (\u00d710\u22123)", "A*100",
        "A/1000", "Here 1000 x A", "in thousands", "Millions,", "values in %", "A (%)", "x1 %,x2 %",
        "entries in % of nominal", "per cent", "scaled by 50", "scale,2", "A (000s)", "A x 2.5",
        "Ts,0.1", "J;8", "scheme,backward", "Scheme: Tustin", "Plant with alpha = 0.7", "h,2",
        "Sample time (s),0.1", "memory,inf", "normalized,true", "order,0.5", "dt: 1",
    ],
)  # fmt: skip
def test_a_title_with_a_factor_or_a_setting_is_refused(title):
    with pytest.raises(es.InputError, match="a setting or a factor"):
        discrete(A=f"{title}\n{ROWS}")


@pytest.mark.parametrize(
    "title",
    [
        "Example 6", "Table 3.1", "State matrix 2x2", "A (2 x 2)", "x1,x2",
        "alpha,q", "Large-scale plant 2", "Measured 2026-01-02 at 12:30", "Exported 1/2/2026",
        "Rates in 1/s", "speed (m/s),angle (rad)", "Smith et al. (2019)",
        "A rather long title that goes on for more than forty letters about reactor 17",
    ],
)  # fmt: skip
@pytest.mark.parametrize("key", ["A", "C"])
def test_a_harmless_title_is_skipped_and_quoted(title, key):
    text = f"{title}\n{ROWS}"
    found = discrete(**{"A": A, key: text})
    assert found == discrete(**{"A": A, key: A})
    assert found.notes == (f"skipped the line {title!r}",)


@pytest.mark.parametrize("line", ["Plant,6", "Date,2026-01-02"])
def test_a_title_as_wide_as_the_data_is_skipped_only_above_a_full_square(line):
    assert discrete(A=f"{line}\n{ROWS}") == discrete(A=A)
    with pytest.raises(es.InputError, match="row 1, column 1"):
        discrete(A=A, C=f"{line}\n{ROWS}")


def test_a_header_of_many_states_is_no_factor():
    header = ",".join(f"x{k}" for k in range(1, 12))
    assert len(discrete(A=header + ("\n" + ",".join("2" * 11)) * 11).A) == 11


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",x1,x2\nx1,2,1\nx2,0,3\nx3,0.1,0.2\n", "must be square"),
        (",x1,x2\nx1,2,1\nx2,0,3\n\n,u1\nx1,1\nx2,0.5\n", "row|line"),
        ("x1,2,1\n0,3\n4,5\n", "may be a row of data"),
        ("first row 2 1\n0 3\n4 5\n", "may be a row of data"),
        ("x1,x2\n0,1\n2,3\n4,5\n", "must be square"),
        (",x2,x1\nx1,2,1\nx2,0,3\n", "different orders"),
        ("speed angle\nAngle 2 1\nSpeed 0 3\n", "different orders"),
        (",x2,x1\ndx1/dt,2,1\ndx2/dt,0,3\n", "different orders"),
        (",0,1\n1,2,1\n0,0,3\n", "row 1|index"),
        ("Column 2\n1\n2\nColumn 1\n3\n4\n", "does not fit the columns"),
        ("A = np.array([[0.5, 0], [0, 0.2]], dtype=float)\nA = A + np.eye(2)\n", "follows"),
        ("np.array([[0.5, 0], [0, 0.2]], dtype=float) * (2)", "follows"),
        ("np.array([[0.5, 0], [0, 1.2]], dtype=int)", "would round"),
        (SS_DISPLAY, "row|line"),
        (SHEET, "row|line"),
    ],
)
def test_lines_of_data_are_not_dropped_or_misplaced(text, message):
    with pytest.raises(es.InputError, match=message):
        discrete(A=text)


@pytest.mark.parametrize(
    ("text", "message"),
    [("0,1\n1.0,0.0\n", "pandas"), (OCTAVE, "layout|several"), (",y\n3,5\n7,6\n", "index")],
)
def test_labels_and_variables_are_not_stacked_into_an_output_matrix(text, message):
    with pytest.raises(es.InputError, match=message):
        discrete(A=A, C=text)


def test_integers_under_a_counting_row_are_data_with_a_note():
    found = discrete(A=A, C="0,1\n1,0\n")
    assert found.C == ((0, 1), (1, 0))
    assert "'0,1' as data" in found.notes[0]


MODEL = {"A": A, "B": [1, 0], "C": [4, 5], "D": 6}


@pytest.mark.parametrize(
    ("text", "given", "expected"),
    [
        (DISCRETE_DISPLAY, {}, MODEL | {"scheme": "discrete", "h": 0.1}),
        (
            SS_DISPLAY + "Continuous-time state-space model.\nModel Properties\n",
            {},
            MODEL | {"scheme": "continuous", "alpha": 1},
        ),
        (SHEET, {"alpha": 0.5}, {"A": A, "B": [1, 0], "K": [0.1, 0.2], "alpha": 0.5}),
        (
            "My plant;\nA;\n0,5;2\n3;0,25\n;\nC;\n4;5\nalpha;\n0,5;\n",
            {},
            {"A": A, "C": [4, 5], "alpha": 0.5},
        ),
        (OCTAVE, {}, {"A": A, "C": [4, 5], "h": 0.5, "scheme": "discrete"}),
        ("A =\n\n 0.5 2\n 3 0.25\n\nalpha = 0.5\n", {}, {"A": A, "alpha": 0.5}),
        (
            "A =\n x1\n x1 0.5\n x2 3\n\n x2\n x1 2\n x2 0.25\n\nalpha =\n\n 0.5\n",
            {},
            {"A": A, "alpha": 0.5},
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:skipped the line")
def test_blocks_are_read_by_name(text, given, expected):
    assert es.system(**named_blocks(text), **given) == es.system(**expected)


@pytest.mark.parametrize(
    "text", [ROWS, "A,B\n" + ROWS, ",A,B\nA,1,2\nB,3,4\n", "A = 1\nB = 2\n", "A =\n 1 2\n 3 4\n"]
)
def test_a_table_or_a_script_is_not_taken_for_blocks(text):
    assert named_blocks(text) is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SHEET.replace("K,x1,x2", "K,x2,x1"), "different orders"),
        (SHEET.replace("x1,1,\nx2,0,", "x2,0,\nx1,1,"), "different orders"),
        (SHEET.replace("K,", "A,"), "given twice"),
        ("Ts,0.1\n" + SHEET, "a setting"),
        ("1,2\n" + SHEET, "above the first name"),
    ],
)
def test_blocks_that_are_refused(text, message):
    with pytest.raises(es.InputError, match=message):
        named_blocks(text)
