"""The rule `boxes`: its tree, its tests, its links and seeds, and the claim about a range."""

import pytest

from tests.checker.families.support import PART, found_range, leaf, written
from tests.checker.support import rejects, verify

LAG = "(s + k)"
"""Stable exactly for k > 0."""
COVER = [["-3"], "0", ["3"], ["0"], ["-1"], "0", "0", ["1"], ["1/2"], "0", "1", ["2"], "1"]
COVER += [["5/2"], "1", "1", "0"]
OPEN, CLEAR = [[], "open"], [[], "clear"]


def quartered(**step):
    """s + k from 1 to 2 in the pieces: clear, open, clear, open."""
    cuts = [[COVER, "cut", "k", "1.5"], [[], "cut", "k", "1.25"], CLEAR, OPEN]
    proof = written(LAG, (1, 2), [*cuts, [[], "cut", "k", "1.75"], CLEAR, OPEN], **step)
    proof["claim"] |= {"not_stable": [], "undecided": [["1", "2"]]}
    return proof


def seeded(value):
    """The seed's root is -k, so the square round it depends on the seed."""
    proof = written(LAG, (1, 2), [[COVER, "clear"]], seeds=[[0, {"k": value}]])
    proof["claim"] |= {"stable": [["1", "2"]], "not_stable": []}
    proof["steps"] += [
        {"rule": "isolate", "goal": 1, "bits": 64, "discs": [["-1.5", "0", "0.01"]]},
        {"rule": "region", "goal": 2, "bits": 64, "outside": 0},
    ]
    return proof


def test_one_seed_speaks_for_a_clear_box():
    assert verify(seeded("1.5")).statement == (
        "With its parameter k replaced, the system is stable for every k from 1 to 2. Values at "
        "which there is no system are left out. Nothing is claimed for other values."
    )


def test_a_moved_seed_is_rejected():
    rejects(seeded("2.01"), "a seed lies outside")
    rejects(seeded("1.25"), "step 2 (isolate)")


def test_a_seed_that_is_not_counted_proves_nothing():
    proof = seeded("1.5")
    del proof["steps"][-1]
    rejects(proof, "do not add up to the set 'stable'")


def test_a_widened_range_is_rejected():
    proof = seeded("1.5")
    proof["claim"] |= {"within": ["-1", "2"], "stable": [["-1", "2"]]}
    rejects(proof, "do not add up to the set 'stable'")
    proof["steps"][0]["box"] = {"k": ["-1", "2"]}
    rejects(proof, "may hold 0")


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ({"box": {"k": ["0.9", "2"]}}, "the box leaves the family"),
        ({"seeds": [[1, {"k": "1.3"}]]}, "a seed lies outside its clear piece"),
        ({"links": [[0, 1]]}, "a link joins a piece that is not clear"),
        ({"links": [[0, 2]]}, "a link has a gap"),
        ({"links": [[2, 0]]}, "a link has a gap"),
    ],
)
def test_links_and_seeds_keep_to_clear_pieces(step, message):
    verify(quartered())
    rejects(quartered(**step), message)


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        ([CLEAR], "an arc that is not passed"),
        ([[[*COVER[:-1], None], "clear"]], "an arc that is not passed"),
        ([[COVER[:-1], "clear"]], "an arc has no entry"),
        ([[[*COVER, "0"], "clear"]], "malformed"),
        ([[[["0"], ["1"], None, None, None], "open"]], "a cut misses its arc"),
        ([[[["0"], None, ["-1"], None, None], "open"]], "a cut misses its arc"),
        ([[[], "cut", "k", "1.5"], OPEN], "a list of another length"),
        ([[[], "cut", "k", "2"], OPEN, OPEN], "a cut misses its box"),
        ([[[], "cut", "k", "1.5"], [COVER, "clear"], CLEAR], "an arc that is not passed"),
        ([OPEN, OPEN], "more entries than boxes"),
        ([OPEN, None], "more entries than boxes"),
        ([[[], "open", 0]], "too many entries"),
    ],
)
def test_the_tree_leaves_nothing_out(tree, message):
    rejects(written(LAG, (1, 2), tree), message)


def test_a_complex_part_needs_both_halves():
    rejects(written("(s + k + 0.001*1j)", (1, 2), [[COVER, "clear"]]), "an arc has no entry")


def test_a_root_at_an_end_is_not_clear():
    near = [[["-3"], "0", None], "open"]
    rejects(written("(s^2 + k*s)", (1, 2), [near]), "a root may lie at an end")


def on_inner_arc(text, within, start, stop, hint):
    return written(text, within, [[[[start], None, [stop], hint, None], "open"]])


def test_a_power_with_a_name_is_divided_out():
    """s^k + 1 has the root i at k = 2, and far above that it is nearly s^k."""
    hint = {"order": ["0", {"k": "1"}]}
    rejects(on_inner_arc("(s^k + 1)", (1, 3), "5", "9", hint), "do not add up")
    rejects(on_inner_arc("(s^k + 1)", (1, 3), "5", "9", "2"), "may hold 0")
    rejects(on_inner_arc("(s^k + 1)", (1, 3), "-1/100", "1/100", hint), "may hold 0")
    rejects(
        on_inner_arc("(s^k + 1)", (1, 3), "5", "9", {"order": ["0", {"j": "1"}]}), "unknown key"
    )


def test_a_series_serves_on_its_own_arc_only():
    """Near 0 this is k + s²/2, which has a root next to the axis at √(2k)."""
    text, within = "(s - 1 + k + exp(-s))", ("1/1000000000", "1/500000000")
    rejects(on_inner_arc(text, within, "-9", "-44/5", "0"), "may hold 0")
    for start, stop, reach, message in [
        ("-9", "-44/5", "-8", "do not add up"),
        ("-9", "-44/5", "-9", "does not reach"),
        ("-10", "-49/5", "-8", "may hold 0"),
    ]:
        rejects(on_inner_arc(text, within, start, stop, {"series": [reach, 5]}), message)


def test_terms_that_cancel_at_minus_one_are_not_clear():
    """Under Tustin's rule this has the factor z + 1, except at k = 0."""
    system = {"characteristic": "(k*s + k*s*exp(-s) + 5)", "scheme": "tustin", "h": "1"}
    rejects(written(system, (0, 1), [[[["5"], None, "0"], "open"]]), "a root may lie at z = -1")


def test_terms_that_cancel_under_a_root_are_not_clear():
    """At k = 1 the bracket is multiplied out, and the factor z + 1 is plain to see."""
    system = {"characteristic": "(5 + (3 + s + s*exp(-2*s))^k)", "scheme": "tustin", "h": "2"}
    tree = [[[["5"], None, "0"], "open"]]
    proof = written(system, ("0.9", 1), tree, parts=[{"terms": [2, 2]}])
    rejects(proof, "a root may lie at z = -1")


def test_no_rewriting_hides_the_terms_that_cancel_at_minus_one():
    text = "(2 + exp(-2*s) + k*s + k*s*exp(-2*s))"
    system = {"characteristic": text, "scheme": "tustin", "h": "2"}
    parts = [PART | {"rewrite": ["sigma"]}]
    rejects(leaf(system, (0, "0.1"), "open", parts=parts), "an unbounded part is rewritten")


def test_a_numerator_must_not_outgrow_the_denominator():
    system = {"tf": "(s^k)/((s + 1))", "scheme": "continuous"}
    far = [[None, ["3"], None, 2], "open"]
    rejects(written(system, ("0.5", 1), [far]), "do not add up")
    rejects(written(system, ("0.5", "1.01"), [far]), "the numerator may outgrow")


def test_a_large_matrix_is_not_expanded():
    system = {"A": [["k"] * 30] * 30, "scheme": "discrete"}
    parts = [PART | {"rewrite": ["minors"]}]
    rejects(leaf(system, (1, 2), "open", parts=parts), "out of work")


@pytest.mark.parametrize("over", ["memory", "h", "gain", "weight", "alpha"])
def test_a_range_is_over_something_that_the_system_has(over):
    proof = leaf(LAG, (1, 2), "open")
    proof["claim"]["over"] = over
    rejects(proof, "the system has no such range")


def test_other_parameters_have_one_value():
    proof = seeded("1.5")
    proof["system"]["parameters"]["c"] = ["0", "1"]
    rejects(proof, "further intervals")


def test_a_claim_has_no_spare_keys():
    proof = seeded("1.5")
    proof["claim"]["verdict"] = "stable"
    rejects(proof, "unknown key 'verdict'")


def test_the_weight_stays_under_1_with_infinite_memory():
    system = {"A": [["-1"]], "alpha": "0.5", "scheme": "al-alaoui", "weight": "k"}
    rejects(leaf(system, (0, 1), "open"), "the weight may be 1")


def test_a_found_range_holds_and_cannot_be_turned_round():
    proof = found_range("s + k", (-1, 1))
    claim = verify(proof).claim
    assert claim["stable"][0][1] == "1" and claim["not_stable"][0][0] == "-1"
    proof["claim"] |= {"stable": claim["not_stable"], "not_stable": claim["stable"]}
    rejects(proof, "do not add up")


def test_a_gain_is_told_from_a_parameter_of_that_name():
    system = {"tf": "(2)/((s))", "feedback": True, "scheme": "continuous"}
    proof = seeded("0.75")
    proof["system"], within = system, ["0.5", "1"]
    proof["claim"] |= {"over": "gain", "within": within, "stable": [within]}
    proof["steps"][0] |= {"box": {"[gain]": within}, "seeds": [[0, {"[gain]": "0.75"}]]}
    proof["steps"][0]["tree"] = [[[*COVER, ["3"], 2, 2], "clear"]]  # The numerator has a test too.
    assert "The gain multiplies" in verify(proof).statement
    system["parameters"] = {"gain": "1"}
    rejects(proof, "missing key 'gain'")
