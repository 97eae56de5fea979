"""The side conditions of the rules and claims for ranges."""

import json

import pytest

import exactstab as es
from tests.checker.support import document, rejects, rejects_change
from tests.support import EXAMPLE_6

LOOP = EXAMPLE_6 | {"B": [1, 0], "K": [0.5, 0.3]}
QUESTIONS = {
    "order": (EXAMPLE_6, "alpha", (0.5, 1)),
    "sweep": (EXAMPLE_6 | {"memory": 5}, "alpha", (0.5, 1)),
    "memory": (EXAMPLE_6, "memory", None),
    "gain": (LOOP, "gain", (-0.5, 1)),
    "zero": ({"A": 0, "alpha": 0.5, "memory": 4}, "alpha", (0.5, 1.5)),
    "lengths": ({"A": "[0 0.3; 0.3 0]", "alpha": [0.5, 0.6], "memory": 2}, "memory", (1, 12)),
    "constant": ({"A": "-pi/10", "alpha": 0.5, "memory": 2}, "memory", (20, None)),
    "singular": (
        {"A": "[-1 1; 1 -1]", "alpha": [0.5, 0.6], "memory": 2, "normalized": True},
        "memory",
        None,
    ),
    "weight": ({"A": 0, "alpha": 1, "scheme": "al-alaoui", "weight": 0, "cfe": 1}, "weight", None),
    "period": ({"A": "[0 1; -1 0]", "alpha": 1, "scheme": "tustin", "cfe": 1}, "h", None),
}


def ranged(name):
    keys, over, within = QUESTIONS[name]
    return json.loads(es.stable_range(es.system(**keys), over, within, digits=2).proof.to_json())


def replaced(old, new):
    return lambda entries: [new if entry == old else entry for entry in entries]


@pytest.mark.parametrize(
    ("name", "rule", "change", "message"),
    [
        ("order", "cases", {"spans": lambda s: s[::-1]}, "overlap or leave"),
        ("order", "cases", {"spans": lambda s: [["0.4", s[0][1]], *s[1:]]}, "overlap or leave"),
        ("order", "cases", {"spans": [["0.6", "0.6"]]}, "a span is empty"),
        ("order", "cases", {"over": "h"}, "unknown key"),
        ("order", "cases", {"rule": "sweep", "bits": 64, "upper": []}, "not finite"),
        (
            "order",
            "cases",
            {"rule": "region", "bits": 64, "outside": 0, "spans": None},
            "not on that side",
        ),
        ("memory", "cases", {"rule": "sweep", "bits": 64, "upper": []}, "not continuous"),
        (
            "memory",
            "cases",
            {"rule": "roots", "bits": 64, "discs": [], "spans": None},
            "exact parameters",
        ),
        ("sweep", "sweep", {"spans": [["0.5", "1"]]}, "meets an open cell"),
        ("sweep", "sweep", {"upper": replaced("open", "clear")}, "may hold 0"),
        ("sweep", "sweep", {"upper": lambda cells: cells[:-1]}, "has no entry"),
        ("sweep", "sweep", {"upper": lambda cells: [*cells, "open"]}, "more entries than cells"),
        ("sweep", "sweep", {"upper": [["p", "1.5"], "open", "open"]}, "misses its cell"),
        (
            "sweep",
            "sweep",
            {"upper": [["x", "0"], ["x", "1"], "open", "open", "open"]},
            "misses its cell",
        ),
        ("sweep", "sweep", {"upper": [["p", "0.25"], "open", "open"]}, "misses its cell"),
        ("sweep", "sweep", {"lower": None}, "lower half"),
        ("gain", "gain", {"fixed": [[0, "1"], [1, "1"]]}, "does not divide"),
        ("gain", "gain", {"rule": "characteristic", "fixed": None}, "does not apply"),
        ("gain", "factor", {"rule": "cases", "factors": None, "spans": []}, "does not depend"),
        ("gain", "isolate", {"system": {"K": [["5", "3"]]}}, "does not fit"),
        (
            "gain",
            "isolate",
            {"rule": "factor", "factors": [], "bits": None, "discs": None},
            "does not apply",
        ),
        ("zero", "cases", {"rule": "origin", "spans": None}, "include 1"),
        ("weight", "cases", {"steady": 1}, "not true or false"),
        ("weight", "cases", {"system": {"alpha": "0.5"}}, "may vary"),
        ("weight", "cases", {"system": {"A": [["1"]]}}, "may vary"),
        ("period", "cases", {"system": {"alpha": "0.5"}}, "may vary"),
        ("period", "cases", {"system": {"scheme": "al-alaoui", "weight": "0.5"}}, "may vary"),
        ("singular", "cases", {"system": {"normalized": None}}, "may vary"),
        ("singular", "cases", {"system": {"A": [["-1", "1"], ["1", "-2"]]}}, "may vary"),
        ("singular", "cases", {"system": {"A": [["-1", "1"], ["1", "-pi"]]}}, "may vary"),
        ("lengths", "cases", {"steady": True}, "may vary"),
        ("lengths", "cases", {"spans": [[1, 13]]}, "overlap or leave"),
        ("lengths", "cases", {"rule": "minors", "spans": None}, "does not apply"),
        (
            "constant",
            "function",
            {"rule": "divide", "factor": [[0, "1"], [1, "1"]]}
            | dict.fromkeys(["bits", "terms", "upper"]),
            "not one length",
        ),
    ],
)
def test_side_conditions(name, rule, change, message):
    rejects_change(ranged(name), rule, change, message)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("order", {"stable": [["0.5", "0.78"]]}, "set 'stable'"),
        ("order", {"undecided": []}, "set 'undecided'"),
        ("order", {"not_stable": []}, "set 'not_stable'"),
        ("order", {"within": ["0.4", "1"]}, "set 'undecided'"),
        ("order", {"within": ["0.5", "2.5"]}, "no such range"),
        ("order", {"over": "weight"}, "no such range"),
        ("order", {"over": "colour"}, "no such range"),
        ("order", {"over": "gain"}, "no such range"),
        ("order", {"verdict": "stable"}, "unknown key"),
        ("memory", {"stable": [[4, None]]}, "set 'stable'"),
    ],
)
def test_the_pieces_must_cover_what_is_claimed(name, change, message):
    proof = ranged(name)
    rejects(proof | {"claim": proof["claim"] | change}, "claim", message)


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_dropped_piece_leaves_a_hole_and_the_whole_is_explained(name, tmp_path):
    proof = ranged(name)
    (tmp_path / "p.json").write_text(json.dumps(proof))
    assert "stable range" in es.explain(tmp_path / "p.json", "latex")
    rejects(
        proof | {"steps": proof["steps"][:-2] or [proof["steps"][0] | {"spans": []}]},
        "do not add up",
    )


def test_range_rules_need_a_claim_about_a_range():
    change = {"rule": "cases", "spans": [], "outside": None, "bits": None}
    rejects_change(document(EXAMPLE_6), "region", change, "not about a range")


def split_square(span):
    """Goals 2 and 3 are conjugate squares over the orders 0.5 to 1, and 4 is 2 on the span."""
    squares = document(EXAMPLE_6)["steps"][:2]
    return ranged("order") | {"steps": [*squares, {"rule": "cases", "goal": 2, "spans": [span]}]}


def test_a_mirror_cannot_borrow_the_count_of_a_part_of_its_range():
    proof = split_square(["0.5", "0.6"])
    proof["steps"] += [
        {"rule": "region", "goal": 4, "bits": 64, "outside": 0},
        {"rule": "mirror", "goal": 3, "of": 4},
    ]
    rejects(proof, "step 5 (mirror)", "not a mirror image")


def test_two_mirrors_cannot_rest_on_each_other():
    proof = split_square(["0.5", "1"])
    proof["steps"] += [
        {"rule": "mirror", "goal": 3, "of": 2},
        {"rule": "mirror", "goal": 4, "of": 3},
    ]
    rejects(proof, "step 5 (mirror)", "rests on this goal")


@pytest.mark.parametrize("name", ["lengths", "weight"])
def test_lengths_without_f_poles_and_steady_counts_need_version_2(name):
    proof = ranged(name)
    assert proof["version"] == 2
    rejects(proof | {"version": 1}, "needs version 2")


def test_a_run_is_enclosed_for_all_its_lengths():
    """The cut series at z = 1 falls under π/30 at the length 29."""
    system = es.system(A="pi/30", alpha=0.5, memory=2)
    proof = json.loads(es.stable_range(system, "memory", (2, 3)).proof.to_json())
    assert proof["steps"][0]["spans"] == [[2, 3]]
    proof["steps"][0]["spans"] = [[2, 40]]
    proof["claim"] |= {"within": [2, 40], "stable": [[2, 40]]}
    rejects(proof, "step 2 (function)", "may hold 0")


def test_a_range_over_lengths_needs_a_memory():
    proof = ranged("lengths")
    del proof["system"]["memory"]
    rejects(proof, "claim", "no such range")
