import json
import shlex
import sys
from fractions import Fraction as F

import numpy as np
import pytest

import exactstab as es
from exactstab.analysis.crosscheck.floats import rounded
from exactstab.analysis.crosscheck.methods import matched_point
from tests.support import EXAMPLE_6, ROOT, cases

BORDERLINE = ROOT / "examples/borderline.toml"
NEAR = ROOT / "tests/cases/near.jsonl"


def python(code):
    return [sys.executable, "-c", code]


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", cases("papers")[::3] + cases("orders")[5::3] + cases("transfer")[:3]
)
def test_the_methods_are_right_where_margins_are_clear(case):
    found = es.crosscheck(es.system(**case["system"]))
    assert found.comparisons
    assert {c.verdict for c in found.comparisons} == {case["verdict"]}


@pytest.mark.parametrize(
    ("normalized", "printed"),
    [(True, (0.9099, 0.91142, 0.92195)), (False, (0.9380, 1.2082, 1.2042))],
)
def test_the_minimisation_reproduces_example_6(normalized, printed):
    operator = es.system(**EXAMPLE_6, memory=20, normalized=normalized).operator
    assert matched_point(-0.2 + 0.9j, operator) == pytest.approx(printed, abs=5e-4)


def test_rounding_is_that_of_python_floats():
    values = [F(1, 10), F(-29, 20), F(1, 3), F(2**53 + 1), F(10**30 + 1, 10**40), F(0), F(4)]
    system = rounded(es.system(A=np.diag(values), alpha="0.77"))
    assert [system.A[i][i] for i in range(7)] == [F(float(value)) for value in values]
    assert system.operator.alpha == F(0.77)


def test_a_difference_is_put_down_to_rounding_or_to_the_method():
    lost = es.crosscheck(es.system(A="1 - 1e-20", scheme="discrete"))
    by_name = {c.method: (c.outcome, c.cause, c.rounded_verdict) for c in lost.comparisons}
    assert by_name["block companion"] == ("wrongly unstable", "rounding", "marginal")
    assert by_name["mpmath"] == ("right", None, None)
    assert "changed the system" in " ".join(str(lost).split())
    (erred,) = es.crosscheck(es.system(A=2, scheme="discrete"), lambda keys: True).comparisons
    assert (erred.outcome, erred.cause) == ("wrongly stable", "method")


@pytest.mark.slow
def test_errors_on_the_near_cases_are_found_and_counted(cli, tmp_path):
    status, out, _ = cli("crosscheck", NEAR, "--json", "--failing", tmp_path / "bad.json")
    methods = json.loads(out)["methods"]
    assert status == 1
    assert methods["closed formula"]["tried"] + methods["block companion"]["tried"] == 40
    for method in methods.values():
        wrong = method["wrongly_stable"] + method["wrongly_unstable"]
        assert wrong == sum(method["causes"].values()) > 0
    assert cli("crosscheck", tmp_path / "bad.json")[0] == 1


def test_a_tool_that_always_says_stable_is_scored_by_the_references():
    rows = [case.values[0] for case in cases("near")]
    found = es.score(rows, lambda keys: "stable")
    assert found.total("tool", "wrongly stable") == sum(
        row["verdict"] == "unstable" for row in rows
    )
    assert found.total("tool", "wrongly unstable") == 0
    assert len(found.smallest_failure.A) == 2


def test_generated_cases_are_seeded_hard_and_cover_every_operator():
    rows = list(es.hard_cases(52, seed=3))
    assert rows[:5] == list(es.hard_cases(5, seed=3)) != list(es.hard_cases(5, seed=4))
    assert len({row["system"]["scheme"] for row in rows}) == 7
    assert {"memory", "normalized", "cfe", "muir"} <= {key for row in rows for key in row["system"]}
    for row in rows:
        result = es.certify(es.system(**row["system"]))
        assert es.check(result.proof).claim == {
            key: row[key] for key in ("verdict", "roots_outside")
        }
        assert bool(result.to_dict()["boundary_roots"]) == row["name"].startswith("on")


@pytest.mark.parametrize(
    ("tool", "outcome"),
    [
        (
            python(
                "import json, sys; print('noise'); print(json.load(sys.stdin)['alpha'] == '0.77')"
            ),
            "right",
        ),
        (python('print(\'{"verdict": "unstable"}\')'), "wrongly unstable"),
        (python("raise SystemExit('no licence')"), "crashed"),
        (python("print('perhaps')"), "no verdict"),
        (lambda keys: 1 / 0, "crashed"),
    ],
)
def test_outside_tools(tool, outcome):
    (found,) = es.crosscheck(es.system(**EXAMPLE_6), tool).comparisons
    assert found.outcome == outcome


def test_a_tool_runs_without_a_shell_and_with_a_time_limit(cli, tmp_path):
    slow = shlex.join(python("import time; time.sleep(60)"))
    status, out, _ = cli("crosscheck", BORDERLINE, "--tool", slow, "--tool-timeout", 0.3)
    assert (status, "timed out" in out) == (1, True)
    chained = shlex.join(python("print('stable')")) + f" > {tmp_path}/made"
    assert cli("crosscheck", BORDERLINE, "--tool", chained)[0] == 0
    assert not (tmp_path / "made").exists()
    assert cli("crosscheck", BORDERLINE, "--tool", tmp_path / "missing")[0] == 2


@pytest.mark.parametrize(
    "text",
    [
        "Name;Verdict\r\na;stable\r\nb;Stable\r\n",
        '{"name": "a", "verdict": "stable"}\n{"name": "b", "verdict": true}',
        '{"a": "stable", "b": "stable"}',
    ],
)
def test_a_file_of_claimed_verdicts(cli, tmp_path, text):
    (tmp_path / "claims").write_text(text)
    rows = [{"name": name, "A": a, "alpha": 0.5} for name, a in (("a", -1), ("b", 1))]
    (tmp_path / "in.jsonl").write_text("\n".join(map(json.dumps, rows)))
    status, out, _ = cli(
        "crosscheck", tmp_path / "in.jsonl", "--claims", tmp_path / "claims", "--json"
    )
    assert (status, json.loads(out)["methods"]["claim"]["wrongly_stable"]) == (1, 1)
    assert cli("crosscheck", NEAR, "--claims", tmp_path / "claims")[0] == 2


def test_the_python_control_example(cli):
    tool = shlex.join([sys.executable, str(ROOT / "examples/python_control_tool.py")])
    assert (
        cli("crosscheck", "-A", "[0.5 1; 0 -1/3]", "--scheme", "discrete", "--tool", tool)[0] == 0
    )
    found = json.loads(
        cli("crosscheck", "-A", "1-1e-20", "--scheme", "discrete", "--tool", tool, "--json")[1]
    )
    assert (found["verdict"], found["methods"][0]["outcome"]) == ("stable", "wrongly unstable")
