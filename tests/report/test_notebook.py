"""Results as tables in Jupyter."""

from dataclasses import replace
from xml.etree import ElementTree

import pytest

import exactstab as es

PLANT = {"A": "[-0.5 0.1; 0 -0.4]", "B": [1, 1], "C": [1, 0], "alpha": "0.5", "scheme": "forward"}
QUADRATIC = {"characteristic": "s^2 + a*s + b", "parameters": {"a": 1, "b": 1}}


def rows(result):
    page = ElementTree.fromstring(f"<div>{result._repr_html_().replace('<br>', ' ')}</div>")
    return [["".join(cell.itertext()) for cell in row] for row in page.iter("tr")]


@pytest.mark.parametrize(
    "ask",
    [
        lambda: es.certify(es.system(**PLANT)),
        lambda: es.roots(es.system(**PLANT)),
        lambda: es.zeros(es.system(**PLANT)),
        lambda: es.margin(es.system(**PLANT)),
        lambda: es.margin(es.system(tf="1/(s + 1)", feedback=True)),
        lambda: es.margin(es.system(tf="1/(s + 2)")),
        lambda: es.stable_range(es.system(**PLANT), "h", digits=2),
        lambda: es.robust(es.system(characteristic="s + (2 +/- 1)")),
        lambda: es.chart(es.system(**QUADRATIC), ("a", 1, 2), ("b", 1, 2)),
    ],
)
def test_a_result_is_a_table_that_starts_with_its_equation(ask):
    (label, equation), *others = rows(ask())
    assert (label, equation[0]) == ("Equation", "$")
    assert others


def test_poles_have_a_row_each():
    table = rows(es.certify(es.system(**PLANT)))
    assert ["f-pole", "side", "margin", "measured as"] in table
    assert [row[1] for row in table if len(row) == 4] == ["side", "stable", "stable"]


def test_names_and_nested_exponents_are_typeset():
    keys = {"characteristic": "s^(1/3) + k_p_1*exp(-tau*s) + sqrt(2)"}
    equation = rows(es.certify(es.system(**keys, parameters={"k_p_1": 1, "tau": 1})))[0][1]
    for piece in ("s^{1/3}", r"k_{p\_1}", r"\tau", r"\exp"):
        assert piece in equation


def test_a_note_is_neither_markup_nor_a_formula():
    note = "<script>x</script> & $a$"
    result = es.certify(replace(es.system(**PLANT), notes=(note,)))
    assert ["Note", note] in rows(result)
    assert "$a$" not in result._repr_html_()
