"""A range or a chart does not need the member that the system itself is."""

import json
import shlex
from fractions import Fraction

import pytest

import exactstab as es

# 1 + k G has the root s = (k + 2)/(k - 1), so it is stable for -2 < k < 1 and ill posed at 1.
PLANT = '--tf "(1 - s)/(s + 2)"'


@pytest.mark.parametrize(
    ("system", "question"),
    [
        (f"{PLANT} --feedback", "--over gain --within -5 5"),
        (f"{PLANT} --controller 1", "--over gain --within -5 5"),
        ('--num "[-1 1]" --den "[1 2]" --convention s --feedback', "--over gain --within -5 5"),
        (f"{PLANT} --controller k", "--over k --within -3 5"),
        (f"{PLANT} --controller k --set k=1", "--over k --within -3 5"),
        (f"{PLANT} --controller k --set k=-3..5", "--over k"),
    ],
)
def test_a_range_passes_by_a_loop_that_is_not_well_posed(cli, tmp_path, system, question):
    proof = tmp_path / "proof.json"
    options = shlex.split(f"{system} {question} --digits 2 --json")
    status, out, _ = cli("range", *options, "--proof", proof)
    ((low, high),) = (map(Fraction, span) for span in json.loads(out)["stable"])
    assert status == 0
    assert -2 < low < Fraction("-1.99") and Fraction("0.99") < high < 1
    assert cli("check", proof, *shlex.split(system))[0] == 0
    assert cli("explain", proof)[0] == 0


def test_a_chart_does_not_need_the_middle_of_its_rectangle():
    family = es.system(characteristic="s + 1/(a - b)", parameters={"a": [0, 1], "b": [0, 1]})
    found = es.chart(family, ("a", 0, 1), ("b", 0, 1), undecided=0.4, workers=1)
    assert found.stable and all(a > b for a, _, _, b in found.stable)
    assert es.check(found.proof)


def test_a_map_scales_the_gain_of_a_loop():
    loop = es.system(tf="(2 - 2s)/(s + 2)", feedback=True, scheme="tustin")
    found = es.stability_map(loop, ("gain", [0.25, 0.75]), ("h", [1]), workers=1)
    assert [cell.verdict for cell in found.cells] == ["stable", "unstable"]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"certify {PLANT} --feedback", "tf: the loop is not well posed"),
        (f"robust {PLANT} --controller k --set k=-3..5", "vanishes at infinity, at k = 1"),
        (f"range {PLANT} --controller k --set k=x --over k --within 0 1", "parameters: k: "),
        (
            "robust --characteristic s+1/a --set a=-1..1",
            "characteristic: division by zero, at a = 0",
        ),
        (
            'certify -A "[1 1/a; 0 b]" --alpha 0.5 --set a=0 --set b=1',
            "A: row 1, column 2: division by zero, at a = 0\n",
        ),
        ("certify --tf 1/(a*s+a) --set a=0", "is 0 for every s or z, at a = 0"),
        (
            "range --characteristic s+1+exp(-s) --scheme tustin --over h",
            "error: characteristic: the delay 1 must stay a whole multiple of the period h, ",
        ),
        ("chart -A -1 -x alpha=0..3 -y h=1..2", "between 0 and 2, not from 0 to 3"),
        ("range --characteristic s+a+b --set b=0..1 --over a --within 0 1", "; give it one value"),
    ],
)
def test_a_refusal_names_the_place_and_the_value(cli, command, words):
    status, _, error = cli(*shlex.split(command))
    assert status == 2
    assert words in error
