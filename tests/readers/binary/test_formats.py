import gzip
import pickle
import re
import sys
import zipfile
from fractions import Fraction as F

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
from openpyxl.workbook.defined_name import DefinedName

import exactstab as es

A = [[0.6, -1.45], [1, -1]]
CLEAN = es.system(A=A, alpha=0.5)
M = np.array([[1.5, 0, 2], [-3, 4, 0], [0, 0.25, -6]])


@pytest.mark.parametrize("kind", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize("matrix", [M, M + M.T, M - M.T, (1 + 1j) * M + (1 - 1j) * M.T, 1j * M])
def test_matrix_market_as_scipy_writes_it(tmp_path, kind, matrix):
    scipy.io.mmwrite(tmp_path / "a.mtx", kind(matrix))
    assert es.system(A=f"{tmp_path}/a.mtx", alpha=1) == es.system(A=matrix, alpha=1)


def market(folder, text):
    (folder / "a.mtx").write_text(f"%%MatrixMarket matrix {text}\n")
    return es.load(folder / "a.mtx", alpha=1)


def test_matrix_market_keeps_every_digit(tmp_path):
    digits = "0.1000000000000000000000001"
    assert market(tmp_path, f"array real general\n1 1\n{digits}").A[0][0] == F(digits)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("coordinate real general\n2 2 2\n1 1 5", "should have 2 entries"),
        ("coordinate real general\n2 2 1\n0 1 5", "line 3"),
        ("coordinate real general\n2 2 1\n1 1 5 6", "line 3: expected 3"),
        ("coordinate real symmetric\n2 2 2\n2 1 5\n1 2 6", "given twice"),
        ("coordinate real skew-symmetric\n2 2 1\n1 1 5", "diagonal"),
        ("coordinate real general\n99999 99999 0", "more than 1,000"),
        ("array real general\n1 1\n1,5", "not a number"),
    ],
)
def test_bad_matrix_market(tmp_path, text, message):
    with pytest.raises(es.InputError, match=message):
        market(tmp_path, text)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_sparse_npz(tmp_path, layout):
    scipy.sparse.save_npz(tmp_path / "a.npz", scipy.sparse.coo_matrix(A).asformat(layout))
    assert es.load(tmp_path / "a.npz", alpha=0.5) == CLEAN


@pytest.mark.parametrize(("shape", "message"), [((1, 1), "not a valid"), ((1, 10**9), "more than")])
def test_bad_sparse_npz(tmp_path, shape, message):
    np.savez(tmp_path / "a", format=b"csr", shape=shape, data=[1.0], indices=[7], indptr=[0, 1])
    with pytest.raises(es.InputError, match=message):
        es.load(tmp_path / "a.npz", alpha=0.5)


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "b.xlsx")
    return folder / "b.xlsx"


@pytest.mark.parametrize(
    "sheets",
    [
        {"Data": A},
        {"Data": [[], [None, *A[0]], [None, *A[1]]]},
        {"Data": [["My plant"], [None, "x1", "x2"], ["x1", *A[0]], ["x2", *A[1]]]},
        {"Data": [["A"], *A, [], ["alpha"], [0.5]]},
        {"A": A, "alpha": [[0.5]]},
    ],
)
def test_workbooks(tmp_path, sheets):
    assert es.load(workbook(tmp_path, **sheets), alpha=0.5) == CLEAN


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"One": A, "Two": A}, "'One', 'Two'; choose"),
        ({"Data": [[1, None], [2, 3]]}, "empty"),
        ({"Data": [[1], ["=A1*2"]]}, "A2 has no saved value"),
        ({"Data": [[1], ["#DIV/0!"]]}, "A2 holds the error"),
        ({"Data": [["in thousands"], *A]}, "thousands"),
        ({}, "empty"),
    ],
)
def test_bad_workbooks(tmp_path, sheets, message):
    with pytest.raises(es.InputError, match=message):
        es.load(workbook(tmp_path, **sheets), alpha=0.5)


def test_a_workbook_names_its_extra(tmp_path, monkeypatch):
    path = workbook(tmp_path, Data=A)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(es.InputError, match=r"\.\[xlsx\]"):
        es.load(path, alpha=0.5)


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.xls", b"\xd0\xcf\x11\xe0\0\0", "Excel 97-2003.*xlsx"),
        ("a.ods", b"PK\x03\x04\x14\0", "OpenDocument.*xlsx"),
        ("a.slx", b"PK\x03\x04\x14\0", "Simulink.*linmod"),
        ("a.mdl", b"Model {\n}", "Simulink"),
        ("a.mlx", b"PK\x03\x04\x14\0", "live script"),
        ("a.fig", b"MATLAB 5.0 MAT-file\0", "figure"),
        ("a.pkl", pickle.dumps(A, 0), "pickle.*savez"),
        ("a.h5", b"\x89HDF\r\n", "HDF5"),
        ("a.pdf", b"%PDF-1.4\n1 2\n3 4", "PDF"),
        ("a.csv", b"\x89PNG\r\n", "image"),
        ("a.parquet", b"PAR1\x15\x04", "Parquet.*csv"),
        ("a.mtx.gz", gzip.compress(b"1", mtime=0), "unpack"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, name, data, message):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(es.InputError, match=message):
        es.system(A=str(tmp_path / name), alpha=0.5)


def test_a_table_under_another_name_is_still_read(tmp_path):
    (tmp_path / "a.xls").write_text("0.6\t-1.45\n1\t-1\n")
    assert es.load(tmp_path / "a.xls", alpha=0.5) == CLEAN


@pytest.mark.parametrize("part", ["My plant!B2:C3", "'My plant'!$b$2:$c$3", "Gains"])
def test_a_sheet_and_a_range(tmp_path, part):
    rows = [[9, 9, 9, 9], [9, *A[0], "#REF!"], [9, *A[1], 9]]
    path = workbook(tmp_path, **{"Other": [[1]], "My plant": rows})
    book = openpyxl.load_workbook(path)
    book.defined_names.add(DefinedName("Gains", attr_text="'My plant'!$B$2:$C$3"))
    book.save(path)
    assert es.system(A=f"{path}:{part}", alpha=0.5) == CLEAN
    assert es.load(f"{path}:{part}", alpha=0.5) == CLEAN
    with pytest.raises(es.InputError, match="empty"):
        es.system(A=f"{path}:Other!A1:B2", alpha=0.5)
    with pytest.raises(es.InputError, match="choose FILE:SHEET"):
        es.system(A=f"{path}:B2:C3", alpha=0.5)


def with_saved_formula(folder, value, calculation):
    """The matrix (1 0; 0 x), where x is a formula with this saved value."""
    with zipfile.ZipFile(workbook(folder, Data=[[1, 0], [0, "=3/2"]])) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(folder / "b.xlsx", "w") as archive:
        for name, text in parts.items():
            text = re.sub("<v ?/>|<v></v>", f"<v>{value}</v>", text)
            archive.writestr(name, re.sub("<calcPr[^>]*>", f"<calcPr {calculation}/>", text))
    return es.load(folder / "b.xlsx", scheme="discrete")


def test_the_zero_that_stands_in_for_a_formula_is_no_value(tmp_path):
    assert with_saved_formula(tmp_path, 0, "").A[1][1] == 0
    assert with_saved_formula(tmp_path, 1.5, 'fullCalcOnLoad="1"').A[1][1] == F(3, 2)
    with pytest.raises(es.InputError, match="B2 has no saved value"):
        with_saved_formula(tmp_path, 0, 'fullCalcOnLoad="1"')


def test_manual_calculation_is_noted(tmp_path):
    assert "out of date" in with_saved_formula(tmp_path, 1, 'calcMode="manual"').notes[0]


def test_what_a_sheet_does_not_show_is_noted(tmp_path):
    path = workbook(tmp_path, Data=[["#1", 7, 8], ["x1", *A[0]], ["x2", *A[1]]])
    notes = " ".join(es.load(path, alpha=0.5).notes)
    assert "'#1 7 8'" in notes and "hidden" not in notes
    book = openpyxl.load_workbook(path)
    book["Data"].row_dimensions[2].hidden = True
    book.save(path)
    assert "hidden rows" in es.load(path, alpha=0.5).notes[0]
