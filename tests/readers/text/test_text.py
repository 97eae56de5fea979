"""Text as people save and paste it gives the clean file's system, or says what is wrong."""

import io
import sys
from fractions import Fraction as F

import numpy as np
import pytest

import exactstab as es
from tests.support import EXAMPLE_6, ROOT

CLEAN = es.system(**EXAMPLE_6)
ARRAY = np.array([[0.6, -1.45], [1, -1]])

TABLES = [
    "0.6,-1.45\n1,-1\n",
    "0.6\t-1.45\n1\t-1\n",
    "  0.6   -1.45\n\n  1.0   -1.0\n\n",
    "0.6, -1.45;\n1, -1;\n",
    "0,6;-1,45\n1;-1\n",
    "0,6\t-1,45\n1\t-1\n",
    "0,6 -1,45\n1 -1\n",
    '"0,6","-1,45"\n1,-1\n',
    "sep=;\n0,6;-1,45\n1;-1\n",
    "0.6,-1.45,,\n1,-1,,\n,,,\n",
    "# saved by NumPy\n6.0e-01 -1.45e+00 # first row\n% done\n1 -1\n",
    "Example 6\n0.6 -1.45\n1 -1\n",
    "State matrix, fitted 2024,\nx1,x2\n0.6,-1.45\n1,-1\n",
    ",0,1\n0,0.6,-1.45\n1,1,-1\n",
    "2nd order plant\n0.6,-1.45\n1,-1\n",
    "0.6,\t-1.45\n1,\t-1\n",
    "0.6 -1.45 // first\n1 -1 // second\n",
    "# name: A\n# type: matrix\n# rows: 2\n# columns: 2\n 0.6 -1.45\n 1 -1\n",
    ">> A\n\nA =\n\n  2\u00d72 single matrix\n\n 1.0e+01 *\n 0.06 -0.145\n 0.1 -0.1\n\n>> ",
    "A = 1.0e+01 *\n 0.06 -0.145\n 0.1 -0.1\n",
    f">>> A\n{ARRAY!r}\n>>> ",
    f"Out[3]:\n{ARRAY!r}",
    '"","V1","V2"\n"1",0.6,-1.45\n"2",1,-1\n',
    "state;a;b\nx1;0,6;-1,45\nx2;1;-1\n",
    "     0     1\n0  0.6 -1.45\n1  1.0 -1.00\n",
    "0.6\u00a0\u22121.45\n1 \u22121\n",
    "6.0D-01 -1.45D+00\n1d0 -1d0\n",
    "A =\n\n    0.6000   -1.4500\n    1.0000   -1.0000\n",
    "ans =\n\n   1.0e+03 *\n\n    0.0006   -0.00145\n    0.0010   -0.0010\n",
    "A =\n  Column 1\n    0.6\n    1\n  Column 2\n   -1.45\n   -1\n",
    str(ARRAY),
    repr(ARRAY),
    repr(ARRAY.astype(np.float32)),
    str(ARRAY + 0j),
    repr(ARRAY + 0j),
    "Title\n0.6 -1.45\n1 -1",
    "[0.6 1; -1.45 -1]'",
    "Af = [0.6, -1.45\n      1, -1];",
]


@pytest.mark.parametrize("text", TABLES)
def test_tables_as_a_file_and_pasted(tmp_path, text):
    (tmp_path / "a.txt").write_text(text, encoding="utf-8")
    assert es.load(tmp_path / "a.txt", alpha=0.77) == CLEAN
    assert es.system(A=text, alpha=0.77) == CLEAN


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s.csv", "Größe,Maß\n0.6,-1.45\n1,-1\n"),
        ("s.toml", '# é\nAF = "[0.6 -1.45; 1 -1]"\nAlpha = 0.77\nSCHEME = "Forward"\n'),
        ("s.json", '```json\n// note\n{"a_f": [[0.6, -1.45], [1, -1]],\n"ALPHA": 0.77}\n```\n'),
        ("s.m", "% é\nA = [0.6 -1.45\n 1 -1];\n"),
    ],
)
def test_encodings_line_ends_and_letter_case(tmp_path, encoding, name, text):
    (tmp_path / name).write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert es.load(tmp_path / name, alpha=0.77) == CLEAN


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.6,\n1,-1\n", "row 1, column 2: the entry is empty"),
        (",-1.45\n1,-1\n", "row 1, column 1: the entry is empty"),
        ("0.6\t-1.45\n\t-1\n", "row 2, column 1: the entry is empty"),
        ("NaN,NaN\n1,-1\n", "row 1, column 1: 'NaN' is not a finite"),
        ("0.6 -1.45\n1 -Inf\n", "row 2, column 2: '-Inf' is not a finite"),
        ("0.6,#DIV/0!\n1,-1\n", "row 1, column 2"),
        ("O.6,-1.45\n1,-1\n", "row 1, column 1"),
        ("60%,-1.45\n1,-1\n", "row 1, column 1"),
        (str(np.ones((40, 40))), "row 1, column 4: '...' stands for entries"),
        ("[[1 2]\n ...\n [3 4]]", "row 2, column 1: '...'"),
        ("1,234\t2\n3\t4\n", "thousands separator"),
        ("0,6;1.450\n1;-1\n", "mix a comma and a point"),
        ("0.6,(1.45)\n1,(1)\n", "negative number"),
        ("0,6", "decimal commas"),
        ("5,0.6,-1.45\n7,1,-1\n", "must be square"),
        ("1e3 * [1 2; 3 4]", "square brackets"),
        ("[1j 2; 3 4]'", "conjugates"),
        ("x,y\n", "not a number"),
        ("x1,x2,x3\n0,1,0\n1,0,1\n", "must be square"),
        ("x,y\n1,0.5\n", "must be square"),
        ("1\n0.5\n", "must be square"),
        ("alpha,0.7\n0.6,-1.45\n1,-1\n", "may be a setting"),
        ("values x 1e-3\n600,-1450\n1000,-1000\n", "or a factor"),
        ("0,05\n1,25\n", "one number or two"),
        ("title\n%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 5\n2 2 7\n", "layout"),
        ("# name: A\n# type: sparse matrix\n1 1 5\n2 2 7\n3 3 9\n", "layout"),
    ],
)
def test_damaged_or_ambiguous_tables(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(es.InputError, match=r"a\.csv") as caught:
        es.load(tmp_path / "a.csv", alpha=0.5)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("text", "what"), [("0,1\n0.6,-1.45\n1,-1\n", "row"), ("1,0.6,-1.45\n2,1,-1\n", "column")]
)
def test_labels_that_only_the_shape_reveals_are_noted(text, what):
    with pytest.warns(UserWarning, match=f"first {what}"):
        assert es.system(A=text, alpha=0.77) == CLEAN


def test_one_column_of_quoted_decimal_commas():
    assert ((F(1, 2),), (F(5, 4),)) == es.system(**EXAMPLE_6, B='"0,5"\n"1,25"\n').B


@pytest.mark.parametrize("mark", "%#")
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_block_comments_nest(tmp_path, mark, end):
    lines = ["A = -1;", "%{", "%{", "A = 2;", "%}", "A = 3;", "%}", ""]
    (tmp_path / "s.m").write_bytes(end.join(lines).replace("%", mark).encode())
    assert es.load(tmp_path / "s.m", alpha=0.5).A == ((-1,),)


def test_a_counter_that_is_read_as_the_gain_is_noted(tmp_path):
    (tmp_path / "s.m").write_text("A = 1; B = 1; k = 2;")
    with pytest.warns(UserWarning, match="'k' as K"):
        assert es.load(tmp_path / "s.m", alpha=0.5).K == ((2,),)


def test_a_column_that_counts_up_is_data_unless_it_is_labelled_as_an_index():
    assert es.system(**EXAMPLE_6, B="1,5\n2,6\n").B == ((1, 5), (2, 6))
    assert es.system(**EXAMPLE_6, B=",u\n1,5\n2,6\n").B == ((5,), (6,))
    assert es.system(**EXAMPLE_6, C="0,1\n5,6\n").C == ((0, 1), (5, 6))


def test_a_script_of_plain_assignments(tmp_path):
    (tmp_path / "s.m").write_text(
        "clear all; clc\n%{\nA = 5;\n%}\nA = 0; t = 0:0.1:5; % replaced below\n"
        "A = [ 0.6, ... first row\n -1.45 % it's so\n 1 -1 ];\nB = [1 0]'; K = [];\n"
        "alpha = 77/100, scheme = 'Forward'; memory = 2e1; normalized = true;\n"
    )
    with pytest.warns(UserWarning, match="ignored the variables 't'"):
        found = es.load(tmp_path / "s.m")
    assert found == es.system(**EXAMPLE_6, B=[1, 0], memory=20, normalized=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A = 1;\nA(1,1) = rand(1);", "line 2"),
        ("A = 1;\nA = system('touch made')", "never run"),
        ("A = 2^-3^2;", "two ways"),
        ("A = 1;\n%{\nA = 2;", "line 2: a block comment"),
        ("A = 1; T_s = 0.1;", "'T_s' meant as h"),
        ("A = [[1, 2], [3, 4]];", "is 1 x 4"),
        ("A = [1 2", "not closed"),
        ("A = 1; Af = 0;", "ambiguous"),
        ("A = 1; Ts = 0.1;", "'Ts' meant as h"),
        ("A = 1; memroy = 5;", "meant as memory"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*ignored the variables")
def test_scripts_that_are_refused(tmp_path, text, message):
    (tmp_path / "s.m").write_text(text)
    with pytest.raises(es.InputError, match=message):
        es.load(tmp_path / "s.m", alpha=0.5)


def test_file_names_are_relative_to_the_system_file_and_options_to_the_folder(
    cli, tmp_path, monkeypatch
):
    (tmp_path / "models").mkdir()
    (tmp_path / "models/a.csv").write_text(TABLES[0])
    (tmp_path / "models/s.toml").write_text('A = "a.csv"\nalpha = 0.77')
    (tmp_path / "a.csv").write_text("1")
    monkeypatch.chdir(tmp_path)
    assert es.load("models/s.toml") == CLEAN
    assert ((F(1),),) == es.load("models/s.toml", A="a.csv").A
    proof = ROOT / "proofs/SL2-ex6-fd.json"
    assert cli("check", proof, "--system", "models/a.csv", "--alpha", "0.77")[0] == 0


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["-"], "A = [[0.6, -1.45], [1, -1]]\nalpha = 0.77"),
        (["-"], "A = [0.6 -1.45; 1 -1]; alpha = 0.77;"),
        (["-", "--alpha", "0.77"], TABLES[0]),
        (["-A", "-", "--alpha", "0.77"], TABLES[1]),
    ],
)
def test_stdin(cli, monkeypatch, arguments, text):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    assert cli("certify", *arguments)[:2] == (0, f"{es.certify(CLEAN)}\n")
