"""The claims `family` and `chart`: no interval can be widened, and no cell added or left out."""

import json
from functools import cache

import pytest

import exactstab as es
from tests.checker.families.support import found_family
from tests.checker.support import rejects, step_of, verify

NOT_WHOLE = "the whole box is not shown to be stable"


def lag(k):
    """Stable exactly for k > 0."""
    return found_family(characteristic="s + k", parameters={"k": k})


def with_interval(proof, low, high):
    proof["system"]["parameters"]["k"] = [low, high]
    return proof


def test_a_stable_family_says_what_it_leaves_out():
    """At k = 0 there is no system."""
    proof = found_family(tf="(1/k)/(s + 1)", parameters={"k": [-1, 2]})
    assert verify(proof).statement == (
        "Every member of the family is stable. Values at which there is no system are left out."
    )


def test_a_widened_interval_is_rejected():
    proof = with_interval(lag([1, 2]), "-1", "2")
    rejects(proof, NOT_WHOLE)
    step_of(proof, "boxes")[0]["box"]["k"] = ["-1", "2"]
    rejects(proof, "step 1 (boxes)")


def test_a_share_is_the_middle_of_each_interval():
    proof = with_interval(lag([1, 2]), "-0.5", "3.5")
    proof["claim"]["share"] = "0.25"
    assert "in the middle 0.25 of their intervals" in verify(proof).statement
    proof["claim"]["share"] = "0.26"
    rejects(proof, NOT_WHOLE)
    proof["claim"]["share"] = "0.25"
    rejects(with_interval(proof, "-0.6", "3.4"), "the box leaves the family")


@pytest.mark.parametrize("share", ["0", "-1", "1.5"])
def test_a_share_lies_between_0_and_1(share):
    proof = lag([1, 2])
    proof["claim"]["share"] = share
    rejects(proof, "the share is not above 0")


def test_a_clear_box_needs_its_seed():
    proof = lag([1, 2])
    del proof["steps"][1:]
    rejects(proof, NOT_WHOLE)


def test_an_arc_cannot_be_left_out():
    proof = lag([1, 2])
    cells = step_of(proof, "boxes")[0]["tree"][0][0]
    cells.pop()
    rejects(proof, "an arc has no entry")
    cells.append(None)
    rejects(proof, "an arc that is not passed")


def test_a_family_has_two_answers():
    proof = lag([1, 2])
    proof["claim"]["family"] = "marginal"
    rejects(proof, "stable or not_stable")


@pytest.mark.parametrize("steps", [None, 5, [], {}])
def test_a_family_needs_a_list_of_steps(steps):
    rejects(lag([1, 2]) | {"steps": steps}, "steps: ")


def test_a_witness_lies_in_the_family():
    proof = lag(["-1.2", "-0.8"])
    assert verify(proof).statement == (
        "The member with k = -1 belongs to the family, and is not stable."
    )
    verify(with_interval(proof, "-1", "1"))
    rejects(with_interval(proof, "-0.99", "1"), "the member lies outside the family")
    rejects(with_interval(proof, "-3", "-1.01"), "the member lies outside the family")


def test_a_witness_gives_each_interval_a_value_and_nothing_else():
    proof = lag(["-1.2", "-0.8"])
    proof["system"]["parameters"]["k"] = "1"
    rejects(proof, "unknown key")
    proof = lag(["-1.2", "-0.8"])
    proof["claim"]["member"] = {}
    rejects(proof, "claim: ")


def test_a_witness_is_a_system():
    proof = lag(["-1.2", "-0.8"])
    proof["system"]["characteristic"] = "(s + k)*(k + 1)"
    rejects(proof, "claim: ", "zero")


def test_a_family_of_one_has_the_verdict_of_its_member():
    stable, unstable = lag(1), lag(-1)
    assert verify(stable).claim == {"family": "stable"}
    assert verify(unstable).statement == "The family has one member, which is not stable."
    rejects(stable | {"claim": unstable["claim"]}, "the member is not shown to be not stable")
    rejects(unstable | {"claim": stable["claim"]}, "the system is not shown to be stable")


@pytest.mark.parametrize("memory", [{}, {"memory": 3}])
def test_an_improper_member_gains_no_root_from_an_operator_without_poles(memory):
    """The backward difference is bounded on the disc, and s + 1 has no root there."""
    keys = {"tf": "(k*s^2 + 1)/(s + 1)", "scheme": "backward", "parameters": {"k": [1, 2]}}
    assert verify(found_family(**keys, **memory)).claim == {"family": "stable"}


@cache
def _chart_text(second):
    system = es.system(tf="b/(s + a)", feedback=True, parameters={"a": 1, "b": 1})
    return es.chart(system, ("a", -3, 2), (second, 1, 2), undecided=0.2, workers=1).proof.to_json()


def chart(second="b"):
    """Stable exactly for a + b > 0."""
    return json.loads(_chart_text(second))


def test_a_chart_says_what_its_axes_are():
    assert "With its parameter a and its parameter b replaced" in verify(chart()).statement
    assert "The gain multiplies the open loop. Values at" in verify(chart("gain")).statement


@pytest.mark.parametrize("verdict", ["stable", "not_stable"])
def test_a_chart_holds_exactly_its_pieces(verdict):
    cells = chart()["claim"][verdict]
    widened = [["-3", "2", *cells[0][2:]], *cells[1:]]
    for changed in (cells[1:], widened, [*cells, ["-3", "2", "1", "2"]]):
        proof = chart()
        proof["claim"][verdict] = changed
        rejects(proof, f"the pieces are not the cells of '{verdict}'")


def test_a_chart_needs_every_box_of_its_tree():
    proof = chart()
    step_of(proof, "boxes")[0]["tree"].pop()
    rejects(proof, "step 1 (boxes)")


def test_the_axes_cannot_be_swapped_or_doubled():
    proof = chart()
    x, y = (proof["claim"]["chart"][axis] for axis in "xy")
    proof["claim"]["chart"] = {"x": y, "y": x}
    rejects(proof, "the pieces are not the cells")
    proof["claim"]["chart"] = {"x": x, "y": x}
    rejects(proof, "both axes have one parameter")


def test_a_chart_has_no_interval_beside_its_axes():
    proof = chart("gain")
    proof["system"]["parameters"]["b"] = ["-1", "1"]
    rejects(proof, "the system has further intervals")
